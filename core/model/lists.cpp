#include "model/lists.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace episolve {
namespace {

/// What is known of one axis of a value. It may have no labels, and a length of 0 is any.
struct ListAxis {
    std::size_t length = 0;
    std::span<const std::string> labels{};
};

std::string size_in_words(std::span<const ListAxis> axes) {
    if (axes.size() == 1) {
        return fmt::format("a vector of {}", axes[0].length);
    }
    std::vector<std::string> lengths;
    for (const ListAxis& axis : axes) {
        lengths.push_back(std::to_string(axis.length));
    }
    return axes[0].length == 0 ? "a matrix"
                               : fmt::format("a {} {}", join(lengths, " by "),
                                             axes.size() == 2 ? "matrix" : "array");
}

std::string misfit(const Dimensions& dimensions, std::span<const ListAxis> axes,
                   const Shape& candidates) {
    const std::string given = size_in_words(axes);
    if (dimensions.empty()) {
        return fmt::format("this is {}, but a model without 'groups' takes a single number; a "
                           "parameter that changes with time is a table with 'time' or 'times'",
                           given);
    }
    if (dimensions.size() == 1 && axes.size() <= 2) {
        return fmt::format("this is {}, but the model's {} groups need {}", given,
                           dimensions.length(0), dimensions.in_words(Shape(axes.size(), 0)));
    }
    std::vector<std::string> lengths;
    for (const DimensionId id : candidates) {
        lengths.push_back(fmt::format("{} has {}", dimensions[id].name, dimensions.length(id)));
    }
    return fmt::format("this is {}, which does not fit the dimensions: {}", given, join(lengths));
}

/// Finds the dimension of each axis of a value.
class ShapeFinder {
public:
    /// The items of the value have the dimensions `within`.
    ShapeFinder(const Dimensions& dimensions, const Shape* hint, Shape within = {})
        : dimensions_(dimensions), hint_(hint != nullptr ? *hint : Shape()),
          within_(std::move(within)) {}

    [[nodiscard]] Shape find(std::span<const ListAxis> axes,
                             const std::function<Place()>& place) const {
        Shape wanted = hint_;
        std::erase_if(wanted, [&](DimensionId id) { return has_dimension(within_, id); });
        if (std::ranges::equal(axes, wanted, [&](const ListAxis& axis, DimensionId id) {
                return fits(axis, id);
            })) {
            return wanted;
        }
        Shape shape;
        for (const ListAxis& axis : axes) {
            const Shape found = candidates(axis);
            if (found.size() == 1) {
                shape.push_back(found[0]);
            } else if (found.empty()) {
                throw InputError(place(), why_none_fits(axes, axis));
            } else {
                throw InputError(place(),
                                 fmt::format("this is {}, which could run along {}; give it a name "
                                             "under 'parameters', and say which under 'shapes'",
                                             size_in_words(axes),
                                             join(dimensions_.names(found), " or ")));
            }
        }
        return shape;
    }

private:
    [[nodiscard]] bool fits(const ListAxis& axis, DimensionId id) const {
        return (axis.length == 0 || axis.length == dimensions_.length(id)) &&
               std::ranges::all_of(axis.labels, [&](const std::string& label) {
                   return dimensions_[id].find(label).has_value();
               });
    }

    /// Those that fit. If several do, those that are wanted, and that the items lack.
    [[nodiscard]] Shape candidates(const ListAxis& axis) const {
        Shape found = dimensions_.all();
        std::erase_if(found, [&](DimensionId id) { return !fits(axis, id); });
        const auto prefer = [&](const Shape& set, bool inside) {
            Shape kept = found;
            std::erase_if(kept, [&](DimensionId id) { return has_dimension(set, id) != inside; });
            found = kept.empty() ? found : kept;
        };
        prefer(hint_, true);
        prefer(within_, false);
        return found;
    }

    [[nodiscard]] std::string why_none_fits(std::span<const ListAxis> axes,
                                            const ListAxis& axis) const {
        Shape likely = hint_;
        std::ranges::copy(dimensions_.all(), std::back_inserter(likely));
        for (const DimensionId id : likely) {
            for (const std::string& label : axis.labels) {
                if (fits({axis.length}, id) && !dimensions_[id].find(label)) {
                    return "labels are matched by name, and " + dimensions_[id].unknown(label);
                }
            }
        }
        return misfit(dimensions_, axes, dimensions_.all());
    }

    const Dimensions& dimensions_;
    Shape hint_, within_;
};

/// A square matrix that is labelled on one side has the same order on the other.
std::vector<ListAxis> axes_of(const LabelledArray& array) {
    if (array.columns == 1) {
        return {{array.rows, array.row_labels}};
    }
    const bool is_square = array.rows == array.columns;
    const auto& down =
        array.row_labels.empty() && is_square ? array.column_labels : array.row_labels;
    const auto& across = array.column_labels.empty() && is_square ? down : array.column_labels;
    return {{array.rows, down}, {array.columns, across}};
}

std::vector<ListAxis> axes_of(const PairList& pairs) {
    return {{0, pairs.rows}, {0, pairs.columns}};
}

/// For each place along the axis, its group.
std::vector<std::size_t> groups_along(const Dimension& dimension, const ListAxis& axis,
                                      const Place& place) {
    std::vector<std::size_t> groups(axis.length);
    std::iota(groups.begin(), groups.end(), 0);
    std::vector<bool> seen(axis.length);
    for (std::size_t i = 0; i < axis.labels.size(); ++i) {
        groups[i] = dimension.find(axis.labels[i]).value_or(0);
        if (seen[groups[i]]) {
            throw InputError(place,
                             fmt::format("group '{}' is given twice", dimension.labels[groups[i]]));
        }
        seen[groups[i]] = true;
    }
    return groups;
}

Tensor lower_array(Draft& draft, const LabelledArray& array, const Shape* hint) {
    const Dimensions& dimensions = draft.dimensions();
    const std::vector<ListAxis> axes = axes_of(array);
    Tensor tensor{ShapeFinder(dimensions, hint).find(axes, [&] { return array.place; }),
                  std::vector<NodeId>(array.values.size())};
    const std::vector<std::size_t> rows =
        groups_along(dimensions[tensor.shape[0]], axes[0], array.place);
    const std::vector<std::size_t> columns =
        axes.size() == 1 ? std::vector<std::size_t>{0}
                         : groups_along(dimensions[tensor.shape[1]], axes[1], array.place);
    draft.spend(static_cast<double>(array.values.size()), array.place);
    for (std::size_t k = 0; k < array.values.size(); ++k) {
        tensor.nodes[rows[k / array.columns] * array.columns + columns[k % array.columns]] =
            draft.model.graph.constant(array.values[k]);
    }
    return tensor;
}

Tensor lower_pairs(Draft& draft, const PairList& pairs, const Shape* hint) {
    const Dimensions& dimensions = draft.dimensions();
    Graph& graph = draft.model.graph;
    Tensor tensor{ShapeFinder(dimensions, hint).find(axes_of(pairs), [&] { return pairs.place; }),
                  {},
                  graph.constant(0)};
    const Dimension& down = dimensions[tensor.shape[0]];
    const Dimension& across = dimensions[tensor.shape[1]];
    draft.spend(static_cast<double>(pairs.values.size()), pairs.place);
    std::vector<std::pair<std::size_t, double>> entries;
    entries.reserve(pairs.values.size());
    for (std::size_t k = 0; k < pairs.values.size(); ++k) {
        entries.emplace_back(down.find(pairs.rows[k]).value_or(0) * across.labels.size() +
                                 across.find(pairs.columns[k]).value_or(0),
                             pairs.values[k]);
    }
    std::ranges::sort(entries);
    for (const auto& [position, value] : entries) {
        if (!tensor.positions.empty() && tensor.positions.back() == position) {
            throw InputError(pairs.place,
                             fmt::format("the pair {} is given twice",
                                         dimensions.element_name("", tensor.shape, position)));
        }
        tensor.positions.push_back(position);
        tensor.nodes.push_back(graph.constant(value));
    }
    return tensor;
}

/// The rows of a list, which has one, or of a matrix; and the length at each depth.
std::span<const WrittenList> rows_of(const Value& value, std::vector<std::size_t>& lengths) {
    if (const auto* list = std::get_if<WrittenList>(&value)) {
        lengths = {list->size()};
        return {list, 1};
    }
    const auto* matrix = std::get_if<WrittenMatrix>(&value);
    if (matrix == nullptr) {
        return {};
    }
    lengths = {matrix->size(), matrix->empty() ? 0 : matrix->front().size()};
    return *matrix;
}

std::vector<ListAxis> axes_of(std::span<const std::size_t> lengths) {
    std::vector<ListAxis> axes;
    for (const std::size_t length : lengths) {
        axes.push_back({length});
    }
    return axes;
}

} // namespace

std::string ragged_row(std::size_t length, std::size_t first_length) {
    return fmt::format("this row has length {}, but the first has length {}", length, first_length);
}

Tensor stacked(Draft& draft, const NestedList& list, const Shape* hint,
               const std::function<Place()>& place) {
    if (list.items.empty()) {
        throw InputError(place(), "this list is empty");
    }
    const Dimensions& dimensions = draft.dimensions();
    Shape within;
    for (const Tensor& item : list.items) {
        const std::optional<Shape> both = combined_shape(within, item.shape);
        if (!both) {
            throw InputError(place(), fmt::format("this list holds both {} and {}",
                                                  dimensions.in_words(within),
                                                  dimensions.in_words(item.shape)));
        }
        within = *both;
    }
    Tensor result{ShapeFinder(dimensions, hint, within).find(axes_of(list.lengths), place)};
    std::ranges::copy(within, std::back_inserter(result.shape));
    if (std::ranges::any_of(result.shape, [&](DimensionId id) {
            return std::ranges::count(result.shape, id) > 2;
        })) {
        throw InputError(place(), "a value can have a dimension at most twice, but this list is " +
                                      dimensions.in_words(result.shape));
    }
    draft.spend(static_cast<double>(dimensions.elements(result.shape)), draft.spec.place);
    for (const Tensor& item : list.items) {
        const Projection own(dimensions, within, item.shape);
        for (std::size_t element = 0; element < dimensions.elements(within); ++element) {
            result.nodes.push_back(item.at(own(element)));
        }
    }
    return result;
}

Tensor lower_value(Draft& draft, const NamedValue& value, const Shape* hint) {
    if (const auto* written = std::get_if<Written>(&value.value)) {
        return lower_expression(draft, *written, {.hint = hint, .is_declared = true});
    }
    if (const auto* number = std::get_if<double>(&value.value)) {
        return Tensor::number(draft.model.graph.constant(*number));
    }
    if (const auto* array = std::get_if<LabelledArray>(&value.value)) {
        return lower_array(draft, *array, hint);
    }
    if (const auto* pairs = std::get_if<PairList>(&value.value)) {
        return lower_pairs(draft, *pairs, hint);
    }
    NestedList list;
    const std::span<const WrittenList> rows = rows_of(value.value, list.lengths);
    if (list.lengths.empty()) {
        throw InputError(value.name.place, "only a whole parameter can be a table in time; "
                                           "declare the table as one, and use its name here");
    }
    // Lists that lie deeper than a matrix's are written in its items.
    const auto depth = static_cast<std::ptrdiff_t>(list.lengths.size());
    const Shape deeper = hint != nullptr && std::ssize(*hint) > depth
                             ? Shape(hint->begin() + depth, hint->end())
                             : Shape();
    for (const WrittenList& row : rows) {
        if (row.size() != list.lengths.back()) {
            throw InputError(row.empty() ? value.name.place : row[0].place,
                             ragged_row(row.size(), list.lengths.back()));
        }
        for (const Written& item : row) {
            list.items.push_back(
                lower_expression(draft, item, {.hint = &deeper, .is_declared = true}));
        }
    }
    return stacked(draft, list, hint, [&] { return value.name.place; });
}

Shape listed_shape(const Draft& draft, const NamedValue& value) {
    std::vector<std::size_t> lengths;
    rows_of(value.value, lengths);
    const auto* array = std::get_if<LabelledArray>(&value.value);
    return ShapeFinder(draft.dimensions(), nullptr)
        .find(array != nullptr ? axes_of(*array) : axes_of(lengths),
              [&] { return value.name.place; });
}

} // namespace episolve
