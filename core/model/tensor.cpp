#include "model/tensor.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <tuple>

namespace episolve {
namespace {

/// The first or the last axis along a dimension, or the number of axes if there is none.
std::size_t axis_along(const Shape& shape, DimensionId dimension, bool last) {
    std::size_t found = shape.size();
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        found = shape[axis] == dimension && (last || found == shape.size()) ? axis : found;
    }
    return found;
}

Shape without_axis(Shape shape, std::size_t axis) {
    if (axis < shape.size()) {
        shape.erase(shape.begin() + static_cast<std::ptrdiff_t>(axis));
    }
    return shape;
}

} // namespace

std::optional<std::size_t> Tensor::entry(std::size_t element) const {
    if (!absent) {
        return element;
    }
    const auto found = std::ranges::lower_bound(positions, element);
    return found != positions.end() && *found == element
               ? std::optional(static_cast<std::size_t>(found - positions.begin()))
               : std::nullopt;
}

NodeId Tensor::sparse_at(std::size_t element) const {
    const std::optional<std::size_t> found = entry(element);
    return found ? nodes[*found] : absent.value_or(0);
}

void Tensor::set(std::size_t element, NodeId node) {
    if (const std::optional<std::size_t> found = entry(element)) {
        nodes[*found] = node;
        return;
    }
    const auto after = std::ranges::lower_bound(positions, element);
    nodes.insert(nodes.begin() + (after - positions.begin()), node);
    positions.insert(after, element);
}

std::vector<std::pair<std::size_t, std::size_t>> Tensor::entries(const Selection& selection) const {
    std::vector<std::pair<std::size_t, std::size_t>> found;
    if (selection.size() <= nodes.size()) {
        for (std::size_t element = 0; element < selection.size(); ++element) {
            if (const std::optional<std::size_t> stored = entry(selection[element])) {
                found.emplace_back(*stored, element);
            }
        }
        return found;
    }
    for (std::size_t stored = 0; stored < nodes.size(); ++stored) {
        if (const std::optional<std::size_t> element = selection.find(position(stored))) {
            found.emplace_back(stored, *element);
        }
    }
    return found;
}

NodeId weighted_sum(Graph& graph, std::span<const NodeId> pairs) {
    // The derivatives of a chain of n additions take n^2 work.
    constexpr std::size_t longest_chain = 32;
    if (pairs.size() > 2 * longest_chain) {
        return graph.make(Op::dot, pairs);
    }
    NodeId sum = graph.constant(0);
    for (; !pairs.empty(); pairs = pairs.subspan(2)) {
        const bool is_negative = graph.constant_value(pairs[0]) < 0.0;
        const NodeId amount = is_negative ? graph.make(Op::negate, pairs[0]) : pairs[0];
        const NodeId term = graph.make(Op::multiply, amount, pairs[1]);
        sum = graph.make(is_negative ? Op::subtract : Op::add, sum, term);
    }
    return sum;
}

Tensor transposed(const Dimensions& dimensions, const Tensor& matrix) {
    const Shape& shape = matrix.shape;
    const std::optional<DimensionId> square = square_dimension(shape);
    const std::size_t first = square ? axis_along(shape, *square, false) : shape.size() - 2;
    const std::size_t second = square ? axis_along(shape, *square, true) : shape.size() - 1;
    Tensor result = matrix;
    std::swap(result.shape[first], result.shape[second]);
    std::vector<std::pair<std::size_t, NodeId>> moved;
    moved.reserve(matrix.nodes.size());
    for (std::size_t entry = 0; entry < matrix.nodes.size(); ++entry) {
        std::size_t position = 0;
        for (std::size_t axis = 0; axis < shape.size(); ++axis) {
            const std::size_t source = axis == first ? second : axis == second ? first : axis;
            position = position * dimensions.length(shape[source]) +
                       dimensions.index(shape, matrix.position(entry), source);
        }
        moved.emplace_back(position, matrix.nodes[entry]);
    }
    std::ranges::sort(moved);
    for (std::size_t entry = 0; entry < moved.size(); ++entry) {
        result.nodes[entry] = moved[entry].second;
        if (result.absent) {
            result.positions[entry] = moved[entry].first;
        }
    }
    return result;
}

/// One operand as a family of lines along the dimension: a line for each element of the result.
class Contraction::Side {
public:
    Side(const Contraction& whole, const Tensor& tensor, bool is_left, const Shape& result)
        : tensor_(tensor), length_(whole.dimensions_.length(whole.along_)) {
        const Dimensions& dimensions = whole.dimensions_;
        const std::size_t summed = axis_along(tensor.shape, whole.along_, is_left);
        step_ = summed < tensor.shape.size() ? dimensions.stride(tensor.shape, summed) : 0;
        Shape unmatched = result;
        for (std::size_t axis = 0; axis < tensor.shape.size(); ++axis) {
            if (axis != summed) {
                // Rows come from the left operand, and columns from the right.
                const DimensionId id = tensor.shape[axis];
                const std::size_t partner =
                    axis_along(unmatched, id, id == whole.along_ && !is_left);
                unmatched[partner] = static_cast<DimensionId>(dimensions.size());
                axes_.push_back({dimensions.length(id), dimensions.stride(result, partner),
                                 dimensions.stride(tensor.shape, axis)});
            }
        }
        for (std::size_t entry = 0; is_sparse() && entry < tensor.nodes.size(); ++entry) {
            const std::size_t index = tensor.positions[entry] / step_ % length_;
            stored_.emplace_back(tensor.positions[entry] - index * step_, index);
        }
        std::ranges::sort(stored_);
    }

    [[nodiscard]] bool is_sparse() const { return tensor_.absent && step_ != 0; }

    void go_to(std::size_t result_element) {
        start_ = 0;
        for (const auto& [length, result_stride, own_stride] : axes_) {
            start_ += result_element / result_stride % length * own_stride;
        }
    }
    [[nodiscard]] NodeId at(std::size_t index) const { return tensor_.at(start_ + index * step_); }

    /// Calls `visit` with each index at which the present line has an entry.
    template <class Visit> void for_entries(Visit visit) const {
        for (std::size_t index = 0; !is_sparse() && index < length_; ++index) {
            visit(index);
        }
        for (auto entry = std::ranges::lower_bound(stored_, std::pair(start_, std::size_t{0}));
             entry != stored_.end() && entry->first == start_; ++entry) {
            visit(entry->second);
        }
    }

private:
    const Tensor& tensor_;
    std::size_t length_;
    std::size_t step_ = 0;
    std::size_t start_ = 0;
    std::vector<std::tuple<std::size_t, std::size_t, std::size_t>> axes_;
    /// For each entry of a sparse operand, the start of its line and its index in that.
    std::vector<std::pair<std::size_t, std::size_t>> stored_;
};

Contraction::Contraction(const Dimensions& dimensions, const Tensor& a, const Tensor& b,
                         DimensionId along)
    : dimensions_(dimensions), a_(a), b_(b), along_(along) {
    const Shape left = without_axis(a.shape, axis_along(a.shape, along, true));
    const Shape right = without_axis(b.shape, axis_along(b.shape, along, false));
    shape_ = combined_shape(left, right);
    if (shape_ && has_dimension(left, along) && has_dimension(right, along)) {
        shape_->insert(std::ranges::find(*shape_, along), along);
    }
}

double Contraction::cost() const {
    double share = 1;
    for (const Tensor* side : {&a_, &b_}) {
        if (side->absent && has_dimension(side->shape, along_)) {
            share = static_cast<double>(side->nodes.size()) /
                    static_cast<double>(dimensions_.elements(side->shape));
            break;
        }
    }
    return static_cast<double>(dimensions_.elements(shape_.value_or(Shape()))) *
           std::max(1.0, share * static_cast<double>(dimensions_.length(along_)));
}

Tensor Contraction::make(Graph& graph) const {
    Tensor result{shape_.value_or(Shape())};
    Side left(*this, a_, true, result.shape);
    Side right(*this, b_, false, result.shape);
    const Side& sparser = left.is_sparse() ? left : right;
    std::vector<NodeId> pairs;
    result.nodes.resize(dimensions_.elements(result.shape));
    for (std::size_t element = 0; element < result.nodes.size(); ++element) {
        throw_if_interrupted();
        left.go_to(element);
        right.go_to(element);
        pairs.clear();
        sparser.for_entries([&](std::size_t index) {
            pairs.push_back(left.at(index));
            pairs.push_back(right.at(index));
        });
        result.nodes[element] = graph.make(Op::dot, pairs);
    }
    return result;
}

} // namespace episolve
