#include "model/selection.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

/// The dimensions that have this label.
Shape dimensions_with(const Dimensions& dimensions, std::string_view label) {
    Shape found = dimensions.all();
    std::erase_if(found, [&](DimensionId id) { return !dimensions[id].find(label); });
    return found;
}

/// The dimension of "dose=one". A label may itself hold '=', as ">=75" does.
std::optional<DimensionId> dimension_before_label(const Dimensions& dimensions,
                                                  const Written& written, const Syntax& label) {
    const std::size_t sign = label.text.find('=');
    const std::string_view name = trim(std::string_view(label.text).substr(0, sign));
    if (sign == std::string::npos || !is_name(name) ||
        !dimensions_with(dimensions, label.text).empty()) {
        return std::nullopt;
    }
    const std::optional<DimensionId> known = dimensions.find(name);
    return known ? *known
                 : dimensions.named({std::string(name), place_within(written, label.begin)});
}

DimensionId dimension_of_label(const Dimensions& dimensions, const Written& written,
                               const Syntax& label) {
    const Shape found =
        dimensions.size() == 1 ? dimensions.all() : dimensions_with(dimensions, label.text);
    if (found.size() == 1) {
        return found[0];
    }
    const std::string text = shortened(label.text);
    throw InputError(
        place_within(written, label.begin),
        dimensions.empty()
            ? fmt::format("'[{}]' names a group, but the model has no 'groups'", text)
        : found.empty()
            ? fmt::format("'{}' is not a label of any dimension ({})", text,
                          join(dimensions.names(dimensions.all())))
            : fmt::format("'{0}' is a label of {1}; write [{2}={0}], or say which under 'shapes'",
                          text, join(dimensions.names(found), " and of "),
                          dimensions[found[0]].name));
}

} // namespace

Selection::Selection(const Dimensions& dimensions, const Written& written, const Syntax& part,
                     Shape shape, bool can_grow)
    : dimensions_(&dimensions), whole_(std::move(shape)), picks_(whole_.size()) {
    const bool takes_any_labels = whole_.empty() && (can_grow || dimensions.empty());
    std::vector<const Syntax*> plain;
    for (const Syntax& label : part.operands) {
        if (const auto dimension = dimension_before_label(dimensions, written, label)) {
            pick_by_dimension(written, label, *dimension, can_grow);
        } else if (takes_any_labels) {
            whole_.push_back(dimension_of_label(dimensions, written, label));
            picks_.emplace_back();
            pick(written, label, label.text, whole_.size() - 1);
        } else {
            plain.push_back(&label);
        }
    }
    const auto open =
        static_cast<std::size_t>(std::ranges::count(picks_, std::optional<std::size_t>()));
    if (!plain.empty() && plain.size() != open) {
        const std::string slice =
            plain.size() < open && !square_dimension(whole_)
                ? fmt::format("; a slice names its dimension, as in {}[{}={}]", part.text,
                              dimensions[whole_[0]].name, dimensions[whole_[0]].labels[0])
                : "";
        throw InputError(place_within(written, part.begin),
                         fmt::format("'{}' takes {} label{}, not {}: it is {}{}", part.text, open,
                                     open == 1 ? "" : "s", plain.size(),
                                     dimensions.in_words(whole_), slice));
    }
    auto label = plain.begin();
    for (std::size_t axis = 0; axis < whole_.size(); ++axis) {
        if (!picks_[axis] && label != plain.end()) {
            pick(written, **label, (*label)->text, axis);
            ++label;
        } else if (!picks_[axis]) {
            shape_.push_back(whole_[axis]);
        }
    }
}

void Selection::pick_by_dimension(const Written& written, const Syntax& label,
                                  DimensionId dimension, bool can_grow) {
    if (can_grow && !has_dimension(whole_, dimension)) {
        const auto after =
            std::ranges::find_if(whole_, [&](DimensionId id) { return id > dimension; });
        picks_.emplace(picks_.begin() + (after - whole_.begin()));
        whole_.insert(after, dimension);
    }
    const auto axis =
        static_cast<std::size_t>(std::ranges::find(whole_, dimension) - whole_.begin());
    if (std::ranges::count(whole_, dimension) != 1 || picks_[axis]) {
        throw InputError(place_within(written, label.begin),
                         fmt::format("'{}' does not pick along just one axis of {}", label.text,
                                     dimensions_->in_words(whole_)));
    }
    pick(written, label, trim(std::string_view(label.text).substr(label.text.find('=') + 1)), axis);
}

void Selection::pick(const Written& written, const Syntax& label, std::string_view text,
                     std::size_t axis) {
    const Dimension& dimension = (*dimensions_)[whole_[axis]];
    picks_[axis] = dimension.find(text);
    if (!picks_[axis]) {
        throw InputError(place_within(written, label.begin), dimension.unknown(text));
    }
}

std::size_t Selection::operator[](std::size_t element) const {
    std::size_t position = 0;
    std::size_t stride = 1;
    for (std::size_t axis = whole_.size(); axis-- > 0;) {
        const std::size_t length = dimensions_->length(whole_[axis]);
        position += stride * picks_[axis].value_or(element % length);
        element /= picks_[axis] ? 1 : length;
        stride *= length;
    }
    return position;
}

std::optional<std::size_t> Selection::find(std::size_t position) const {
    std::size_t element = 0;
    for (std::size_t axis = 0; axis < whole_.size(); ++axis) {
        const std::size_t index = dimensions_->index(whole_, position, axis);
        if (!picks_[axis]) {
            element = element * dimensions_->length(whole_[axis]) + index;
        } else if (picks_[axis] != index) {
            return std::nullopt;
        }
    }
    return element;
}

} // namespace episolve
