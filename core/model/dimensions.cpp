#include "model/dimensions.hpp"

#include "base/limits.hpp"
#include "base/spelling.hpp"
#include "base/text.hpp"
#include "expr/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace episolve {
namespace {

/// The position that a label such as "17" has among 1, 2, 3 and so on.
std::optional<std::size_t> position_by_number(std::string_view label) {
    std::size_t number = 0;
    const char* end = label.data() + label.size();
    const bool is_number = std::from_chars(label.data(), end, number).ptr == end;
    return is_number && number > 0 && label[0] != '0' ? std::optional(number - 1) : std::nullopt;
}

} // namespace

bool has_dimension(const Shape& shape, DimensionId dimension) {
    return std::ranges::find(shape, dimension) != shape.end();
}

bool broadcasts_to(const Shape& part, const Shape& whole) {
    return std::ranges::all_of(part, [&](DimensionId id) {
        return std::ranges::count(part, id) == std::ranges::count(whole, id);
    });
}

std::optional<Shape> combined_shape(const Shape& a, const Shape& b) {
    if (broadcasts_to(b, a)) {
        return a;
    }
    if (broadcasts_to(a, b)) {
        return b;
    }
    Shape both = a;
    std::ranges::copy_if(b, std::back_inserter(both),
                         [&](DimensionId id) { return !has_dimension(a, id); });
    std::ranges::sort(both);
    return broadcasts_to(b, both) ? std::optional(both) : std::nullopt;
}

std::optional<DimensionId> square_dimension(const Shape& shape) {
    const auto found = std::ranges::find_if(
        shape, [&](DimensionId id) { return std::ranges::count(shape, id) > 1; });
    return found == shape.end() ? std::nullopt : std::optional(*found);
}

Dimension::Dimension(const DimensionSpec& spec) : name(spec.name.text) {
    if (!is_name(name) || spec.labels.empty()) {
        throw InputError(spec.name.place,
                         fmt::format("a dimension needs a name of letters, digits and '_', and at "
                                     "least one label; '{}' has not",
                                     shortened(name)));
    }
    limits::check(static_cast<double>(spec.labels.size()), limits::groups, "groups",
                  spec.name.place);
    bool is_numbered = true;
    for (const Written& label : spec.labels) {
        is_numbered = is_numbered && position_by_number(label.text) == labels.size();
        labels.push_back(label.text);
    }
    for (std::size_t i = 0; !is_numbered && i < labels.size(); ++i) {
        const Written& label = spec.labels[i];
        limits::check(static_cast<double>(label.text.size()), limits::id_bytes,
                      "bytes in a group's label", label.place);
        if (trim(label.text).empty() || label.text.find_first_of("[],") != std::string::npos) {
            throw InputError(label.place, "a group's label cannot be empty or hold [ ] or a comma");
        }
        if (!exact_.emplace(label.text, i).second) {
            throw InputError(label.place, fmt::format("group '{}' is listed twice", label.text));
        }
        const auto [entry, is_new] = loose_.emplace(loose_spelling(label.text), i);
        if (!is_new) {
            entry->second.reset();
        }
    }
}

std::optional<std::size_t> Dimension::find(std::string_view label) const {
    if (exact_.empty()) {
        const std::optional<std::size_t> position = position_by_number(trim(label));
        return position < labels.size() ? position : std::nullopt;
    }
    if (const auto found = exact_.find(label); found != exact_.end()) {
        return found->second;
    }
    const auto found = loose_.find(loose_spelling(label));
    return found == loose_.end() ? std::nullopt : found->second;
}

std::string Dimension::unknown(std::string_view label) const {
    return fmt::format("'{}' is not one of the groups{} ({}){}", shortened(label),
                       name == plain_dimension ? "" : " of " + name, listed(labels),
                       exact_.empty() ? "" : suggestion(label, labels));
}

Dimensions::Dimensions(std::span<const DimensionSpec> specs) {
    for (const DimensionSpec& spec : specs) {
        limits::check(static_cast<double>(specs.size()), limits::dimensions, "dimensions",
                      spec.name.place);
        if (find(spec.name.text)) {
            throw InputError(spec.name.place,
                             fmt::format("dimension '{}' is declared twice", spec.name.text));
        }
        dimensions_.emplace_back(spec);
    }
}

std::optional<DimensionId> Dimensions::find(std::string_view name) const {
    const auto found = std::ranges::find(dimensions_, name, &Dimension::name);
    return found == dimensions_.end()
               ? std::nullopt
               : std::optional(static_cast<DimensionId>(found - dimensions_.begin()));
}

DimensionId Dimensions::named(const Written& name) const {
    if (const std::optional<DimensionId> id = find(name.text)) {
        return *id;
    }
    throw InputError(name.place, fmt::format("'{}' is not a dimension{}", shortened(name.text),
                                             empty() ? ": the model has no 'groups'"
                                                     : suggestion_or_list(name.text, names(all()),
                                                                          "the dimensions are")));
}

Shape Dimensions::all() const {
    Shape shape(size());
    std::iota(shape.begin(), shape.end(), 0);
    return shape;
}

std::size_t Dimensions::elements(const Shape& shape) const {
    constexpr std::size_t most = std::size_t{1} << 42U;
    std::size_t count = 1;
    for (const DimensionId id : shape) {
        count = std::min(most, count * length(id));
    }
    return count;
}

std::size_t Dimensions::stride(const Shape& shape, std::size_t axis) const {
    std::size_t step = 1;
    while (++axis < shape.size()) {
        step *= length(shape[axis]);
    }
    return step;
}

std::string Dimensions::element_name(std::string_view name, const Shape& shape,
                                     std::size_t element) const {
    std::string full(name);
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        full += axis == 0 ? '[' : ',';
        full += dimensions_[shape[axis]].labels[index(shape, element, axis)];
    }
    return shape.empty() ? full : full + ']';
}

std::vector<std::string> Dimensions::names(const Shape& shape) const {
    std::vector<std::string> found(shape.size());
    std::ranges::transform(shape, found.begin(),
                           [&](DimensionId id) { return dimensions_[id].name; });
    return found;
}

std::string Dimensions::in_words(const Shape& shape) const {
    if (shape.empty()) {
        return "a single number";
    }
    if (!are_named() && shape.size() <= 2) {
        return shape.size() == 1 ? fmt::format("a vector of {}", length(0))
                                 : fmt::format("a {0} by {0} matrix", length(0));
    }
    const char* kind = shape.size() == 1         ? "a vector"
                       : square_dimension(shape) ? "a matrix"
                                                 : "an array";
    return fmt::format("{} over [{}]", kind, join(names(shape)));
}

Projection::Projection(const Dimensions& dimensions, const Shape& whole, const Shape& part)
    : is_identity_(whole == part) {
    std::vector<bool> matched(is_identity_ ? 0 : whole.size());
    for (std::size_t axis = 0; !is_identity_ && axis < part.size(); ++axis) {
        std::size_t partner = 0;
        while (whole.at(partner) != part[axis] || matched[partner]) {
            ++partner;
        }
        matched[partner] = true;
        axes_.push_back({dimensions.length(part[axis]), dimensions.stride(whole, partner),
                         dimensions.stride(part, axis)});
    }
}

} // namespace episolve
