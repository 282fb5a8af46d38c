// A model's dimensions: their labels, and the shapes that they give to values.
#pragma once

#include "model/spec.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

using DimensionId = std::uint32_t;

/// The dimension of each axis of a value. Elements lie in order with the last axis running
/// fastest. A single number has no axis, and a square matrix has one dimension twice.
using Shape = std::vector<DimensionId>;

/// The shape that both can be broadcast to. There is none where one has a dimension once and the
/// other twice, as that could mean rows or columns.
std::optional<Shape> combined_shape(const Shape& a, const Shape& b);
/// Whether a value of shape `part` can be broadcast to `whole`.
bool broadcasts_to(const Shape& part, const Shape& whole);
/// The first dimension that the shape has twice.
std::optional<DimensionId> square_dimension(const Shape& shape);
bool has_dimension(const Shape& shape, DimensionId dimension);

/// What can fail here throws InputError.
class Dimension {
public:
    explicit Dimension(const DimensionSpec& spec);

    std::string name;
    std::vector<std::string> labels;

    /// Letter case, spaces and the kind of dash matter only if labels differ in nothing else.
    [[nodiscard]] std::optional<std::size_t> find(std::string_view label) const;
    /// The message for a label that `find` does not know.
    [[nodiscard]] std::string unknown(std::string_view label) const;

private:
    /// Both are empty if the labels are 1, 2, 3 and so on.
    std::map<std::string, std::size_t, std::less<>> exact_;
    std::map<std::string, std::optional<std::size_t>> loose_;
};

class Dimensions {
public:
    Dimensions() = default;
    explicit Dimensions(std::span<const DimensionSpec> specs);

    [[nodiscard]] bool empty() const { return dimensions_.empty(); }
    [[nodiscard]] std::size_t size() const { return dimensions_.size(); }
    [[nodiscard]] const Dimension& operator[](DimensionId id) const { return dimensions_[id]; }
    [[nodiscard]] std::size_t length(DimensionId id) const { return dimensions_[id].labels.size(); }
    [[nodiscard]] std::optional<DimensionId> find(std::string_view name) const;
    /// Throws InputError if there is none.
    [[nodiscard]] DimensionId named(const Written& name) const;

    /// False if there are none, or only that of a plain list of groups.
    [[nodiscard]] bool are_named() const {
        return size() > 1 || (!empty() && dimensions_[0].name != plain_dimension);
    }

    /// Every dimension, once.
    [[nodiscard]] Shape all() const;
    /// It saturates far beyond every limit, and so cannot overflow.
    [[nodiscard]] std::size_t elements(const Shape& shape) const;
    /// How far apart the neighbours along an axis lie.
    [[nodiscard]] std::size_t stride(const Shape& shape, std::size_t axis) const;
    /// Where an element lies along an axis.
    [[nodiscard]] std::size_t index(const Shape& shape, std::size_t element,
                                    std::size_t axis) const {
        return element / stride(shape, axis) % length(shape[axis]);
    }

    /// "beta", "I[child]" or "C[child,adult]".
    [[nodiscard]] std::string element_name(std::string_view name, const Shape& shape,
                                           std::size_t element) const;
    [[nodiscard]] std::vector<std::string> names(const Shape& shape) const;
    /// "a vector of 3" or "a 3 by 3 matrix"; with named dimensions, "an array over [age, dose]".
    [[nodiscard]] std::string in_words(const Shape& shape) const;

private:
    std::vector<Dimension> dimensions_;
};

/// Takes an element of `whole` to the element of `part` that has the same labels. So it both
/// broadcasts a part and sums into one. The second axis of a dimension goes with the second.
class Projection {
public:
    Projection(const Dimensions& dimensions, const Shape& whole, const Shape& part);

    [[nodiscard]] std::size_t operator()(std::size_t element) const {
        std::size_t projected = is_identity_ ? element : 0;
        for (const Axis& axis : axes_) {
            projected += element / axis.whole_stride % axis.length * axis.part_stride;
        }
        return projected;
    }

private:
    struct Axis {
        std::size_t length, whole_stride, part_stride;
    };
    bool is_identity_;
    std::vector<Axis> axes_;
};

} // namespace episolve
