#include "model/tensor_operations.hpp"

#include "base/text.hpp"
#include "expr/builtins.hpp"
#include "expr/exponentials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace episolve {
namespace {

/// The factor that every element of `beta*C` has, if there is one, taken out of the elements.
/// It then costs one product a row, and the matrix stays constant when the factor is not.
std::optional<NodeId> take_common_factor(const Graph& graph, Tensor& matrix) {
    for (std::size_t side = 0; side < 2 && matrix.nodes.size() > 1; ++side) {
        const NodeId first = matrix.nodes[0];
        if (std::ranges::all_of(matrix.nodes, [&](NodeId node) {
                return graph.op(node) == Op::multiply &&
                       graph.operands(node)[side] == graph.operands(first)[side];
            })) {
            for (NodeId& node : matrix.nodes) {
                node = graph.operands(node)[1 - side];
            }
            return graph.operands(first)[side];
        }
    }
    return std::nullopt;
}

/// That of a square matrix, or else the last that both have, or else the one nearest to the '@'.
std::optional<DimensionId> product_dimension(const Shape& a, const Shape& b) {
    if (square_dimension(a) || square_dimension(b)) {
        return square_dimension(square_dimension(a) ? a : b);
    }
    const auto shared =
        std::find_if(a.rbegin(), a.rend(), [&](DimensionId id) { return has_dimension(b, id); });
    if (shared != a.rend()) {
        return *shared;
    }
    if (a.empty() != b.empty()) {
        return a.empty() ? b.front() : a.back();
    }
    return std::nullopt;
}

} // namespace

void TensorOperations::fail(const Syntax& part, const std::string& message) const {
    throw InputError(place_within(written_, part.begin), message);
}

std::string TensorOperations::text_of(const Syntax& part) const {
    return shortened(std::string_view(written_.text).substr(part.begin, part.end - part.begin));
}

Shape TensorOperations::common_shape(const Syntax& part, std::span<const Tensor> operands) const {
    Shape shape;
    for (const Tensor& operand : operands) {
        std::optional<Shape> both = combined_shape(shape, operand.shape);
        if (!both) {
            fail(part, fmt::format("'{}' combines {} with {} element by element; the matrix "
                                   "product is '@', as in S*(C @ I)",
                                   text_of(part), draft_.dimensions().in_words(shape),
                                   draft_.dimensions().in_words(operand.shape)));
        }
        shape = std::move(*both);
    }
    return shape;
}

Tensor TensorOperations::filled(const Syntax& part, Tensor result, std::span<const Tensor> operands,
                                const MakeElement& make) {
    const Dimensions& dimensions = draft_.dimensions();
    const Graph& graph = draft_.model.graph;
    const std::size_t count =
        result.absent ? result.positions.size() : dimensions.elements(result.shape);
    draft_.spend(static_cast<double>(count), written_.place);
    std::vector<Projection> projections;
    projections.reserve(operands.size());
    for (const Tensor& operand : operands) {
        projections.emplace_back(dimensions, result.shape, operand.shape);
    }
    std::vector<NodeId> arguments(operands.size());
    result.nodes.resize(count);
    for (std::size_t entry = 0; entry < count; ++entry) {
        const std::size_t element = result.position(entry);
        for (std::size_t k = 0; k < operands.size(); ++k) {
            arguments[k] = operands[k].at(projections[k](element));
        }
        const auto first_new = static_cast<NodeId>(graph.size());
        result.nodes[entry] = make(arguments);
        if (checks_numbers) {
            check_finite(graph, result.nodes[entry], written_, part);
        }
        if (graph.size() > first_new + 1) {
            draft_.spend(static_cast<double>(graph.size() - first_new - 1), written_.place);
        }
        for (NodeId node = first_new; node < graph.size(); ++node) {
            if (is_comparison(graph.op(node)) || graph.op(node) == Op::floor) {
                const std::string text = text_of(part) + (result.is_number() ? "" : " ");
                draft_.switch_origins[node] = {dimensions.element_name(text, result.shape, element),
                                               &written_, part.begin};
            }
        }
    }
    return result;
}

Tensor TensorOperations::by_element(const Syntax& part, std::span<const Tensor> operands,
                                    const MakeElement& make) {
    Tensor result{common_shape(part, operands)};
    const auto is_sparse_or_number = [&](const Tensor& operand) {
        return operand.is_number() || (operand.absent && operand.shape == result.shape);
    };
    if (!result.is_number() && std::ranges::all_of(operands, is_sparse_or_number)) {
        std::vector<Tensor> where_absent;
        for (const Tensor& operand : operands) {
            where_absent.push_back(
                Tensor::number(operand.absent ? *operand.absent : operand.nodes[0]));
        }
        const NodeId there = filled(part, {}, where_absent, make).nodes[0];
        if (draft_.model.graph.constant_value(there) == 0.0) {
            result.absent = there;
            for (const Tensor& operand : operands) {
                std::ranges::copy(operand.positions, std::back_inserter(result.positions));
            }
            std::ranges::sort(result.positions);
            result.positions.erase(std::unique(result.positions.begin(), result.positions.end()),
                                   result.positions.end());
        }
    }
    return filled(part, std::move(result), operands, make);
}

Tensor TensorOperations::binary(const Syntax& part, Operator op, Tensor a, Tensor b) {
    if (op == Operator::matrix_product) {
        return matrix_product(part, std::move(a), b);
    }
    const std::array operands{std::move(a), std::move(b)};
    const MakeElement make = [&](std::span<const NodeId> x) {
        return make_binary(draft_.model.graph, op, x[0], x[1]);
    };
    // What is absent from a factor or a dividend is absent from the result.
    const std::size_t keepers = op == Operator::multiply ? 2 : op == Operator::divide ? 1 : 0;
    for (const Tensor& keeper : std::span(operands).first(keepers)) {
        if (keeper.absent && keeper.shape == common_shape(part, operands)) {
            return filled(part, {keeper.shape, {}, keeper.absent, keeper.positions}, operands,
                          make);
        }
    }
    return by_element(part, operands, make);
}

Tensor TensorOperations::contracted(const Syntax& part, const Tensor& a, const Tensor& b,
                                    DimensionId along) {
    const Contraction contraction(draft_.dimensions(), a, b, along);
    if (!contraction.shape()) {
        fail(part, fmt::format("'{}' cannot multiply {} by {}", text_of(part),
                               draft_.dimensions().in_words(a.shape),
                               draft_.dimensions().in_words(b.shape)));
    }
    draft_.spend(contraction.cost(), written_.place);
    Tensor result = contraction.make(draft_.model.graph);
    for (std::size_t k = 0; checks_numbers && k < result.nodes.size(); ++k) {
        check_finite(draft_.model.graph, result.nodes[k], written_, part);
    }
    return result;
}

Tensor TensorOperations::matrix_product(const Syntax& part, Tensor a, const Tensor& b) {
    const Dimensions& dimensions = draft_.dimensions();
    const std::optional<DimensionId> along = product_dimension(a.shape, b.shape);
    const auto runs_along = [&](const Tensor& x) {
        return x.is_number() || has_dimension(x.shape, along.value_or(0));
    };
    if (!along || !runs_along(a) || !runs_along(b)) {
        const bool of_matrices = square_dimension(a.shape) && square_dimension(b.shape);
        fail(part,
             dimensions.empty()
                 ? "'@' is the matrix product, and needs 'groups'"
                 : fmt::format("'@' needs a dimension to run along, and finds none for {} and "
                               "{}{}",
                               dimensions.in_words(a.shape), dimensions.in_words(b.shape),
                               of_matrices ? "; apply one at a time, as in C @ (M @ x)" : ""));
    }
    Graph& graph = draft_.model.graph;
    const std::optional<NodeId> factor =
        square_dimension(a.shape) ? take_common_factor(graph, a) : std::nullopt;
    Tensor result = contracted(part, a, b, *along);
    for (NodeId& node : result.nodes) {
        node = factor ? graph.make(Op::multiply, *factor, node) : node;
    }
    return result;
}

Tensor TensorOperations::sum(const Syntax& part, Tensor x, const Shape& over) {
    const Tensor one = Tensor::number(draft_.model.graph.constant(1));
    for (const DimensionId along : over) {
        if (std::ranges::count(x.shape, along) > 1) {
            fail(part,
                 "'sum' adds a vector over the groups; a matrix's row sums are C @ 1, and its "
                 "column sums are 1 @ C");
        }
        if (std::ranges::count(over, along) > 1) {
            fail(part, fmt::format("this sums over '{}' twice", draft_.dimensions()[along].name));
        }
        x = contracted(part, one, x, along);
    }
    return x;
}

} // namespace episolve
