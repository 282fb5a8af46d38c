// The part of a value that labels pick: an element, I[child,one], or a slice, I[dose=one].
#pragma once

#include "expr/syntax.hpp"
#include "model/dimensions.hpp"

#include <cstddef>
#include <optional>
#include <vector>

namespace episolve {

class Selection {
public:
    /// What `part`, a name with or without labels, picks from a value of this shape. A value that
    /// `can_grow` is the same along any dimension that it lacks, so labels may add to its shape.
    /// Throws InputError.
    Selection(const Dimensions& dimensions, const Written& written, const Syntax& part, Shape shape,
              bool can_grow);

    /// Of the value that it picks from, with any dimensions that the labels have added.
    [[nodiscard]] const Shape& whole() const { return whole_; }
    /// Of what it picks.
    [[nodiscard]] const Shape& shape() const { return shape_; }
    [[nodiscard]] std::size_t size() const { return dimensions_->elements(shape_); }

    /// Where one of the picked elements lies in the whole.
    [[nodiscard]] std::size_t operator[](std::size_t element) const;
    /// Where an element of the whole lies among those picked, if it is one of them.
    [[nodiscard]] std::optional<std::size_t> find(std::size_t position) const;

private:
    void pick_by_dimension(const Written& written, const Syntax& label, DimensionId dimension,
                           bool can_grow);
    void pick(const Written& written, const Syntax& label, std::string_view text, std::size_t axis);

    const Dimensions* dimensions_;
    Shape whole_, shape_;
    /// For each axis of the whole.
    std::vector<std::optional<std::size_t>> picks_;
};

} // namespace episolve
