// The value of an expression in a model with dimensions: a node for each element.
#pragma once

#include "expr/graph.hpp"
#include "model/dimensions.hpp"
#include "model/selection.hpp"

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// A sparse one stores only some of its elements, its *entries*. A dense one stores them all.
struct Tensor {
    Shape shape{};
    /// Of the entries.
    std::vector<NodeId> nodes{};
    /// If it is sparse: the constant 0, and the element that each entry is, in rising order.
    std::optional<NodeId> absent{};
    std::vector<std::size_t> positions{};

    static Tensor number(NodeId node) { return {{}, {node}}; }

    [[nodiscard]] bool is_number() const { return shape.empty(); }
    [[nodiscard]] std::size_t position(std::size_t entry) const {
        return absent ? positions[entry] : entry;
    }
    [[nodiscard]] std::optional<std::size_t> entry(std::size_t element) const;
    [[nodiscard]] NodeId at(std::size_t element) const {
        return absent ? sparse_at(element) : nodes[element];
    }
    /// An absent element becomes an entry.
    void set(std::size_t element, NodeId node);
    /// The entries that a selection picks, each with its element in the selection.
    [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>>
    entries(const Selection& selection) const;

private:
    [[nodiscard]] NodeId sparse_at(std::size_t element) const;
};

/// The sum of amounts times nodes, given as such pairs. A long one is a single operation.
NodeId weighted_sum(Graph& graph, std::span<const NodeId> pairs);

/// With its last two axes, or the two of its square dimension, exchanged.
Tensor transposed(const Dimensions& dimensions, const Tensor& matrix);

/// The sum over one dimension of a's last axis along it times b's first. Either may lack it, and is
/// then the same all along it. The other dimensions are broadcast.
class Contraction {
public:
    Contraction(const Dimensions& dimensions, const Tensor& a, const Tensor& b, DimensionId along);

    /// Nothing if the other dimensions do not combine.
    [[nodiscard]] const std::optional<Shape>& shape() const { return shape_; }
    /// About how many products it takes.
    [[nodiscard]] double cost() const;
    [[nodiscard]] Tensor make(Graph& graph) const;

private:
    class Side;

    const Dimensions& dimensions_;
    const Tensor &a_, &b_;
    DimensionId along_;
    std::optional<Shape> shape_;
};

} // namespace episolve
