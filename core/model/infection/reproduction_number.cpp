#include "model/infection/reproduction_number.hpp"

#include "expr/scalar.hpp"
#include "model/infection/generation_blocks.hpp"

#include <fmt/core.h>

#include <limits>
#include <vector>

namespace episolve {
namespace {

using NodeMatrix = std::vector<std::vector<NodeId>>;

constexpr std::size_t squarings = 32;
constexpr std::size_t most_eliminations = 1'000'000;
/// The products that the squarings of all blocks may take.
constexpr std::size_t most_products =
    squarings * most_coupled_forces * most_coupled_forces * most_coupled_forces;
/// Keeps a root and a quotient smooth where all entries vanish.
constexpr double almost_nothing = 1e-300;

/// Divides the matrix by its Frobenius norm, and returns that.
Scalar normalise(Graph& graph, NodeMatrix& a) {
    std::vector<NodeId> pairs;
    for (const std::vector<NodeId>& row : a) {
        for (const NodeId entry : row) {
            pairs.insert(pairs.end(), {entry, entry});
        }
    }
    const Scalar norm = sqrt(Scalar(graph, graph.make(Op::dot, pairs)) + almost_nothing);
    const Scalar inverse = 1 / norm;
    for (std::vector<NodeId>& row : a) {
        for (NodeId& entry : row) {
            entry = graph.make(Op::multiply, entry, inverse.node());
        }
    }
    return norm;
}

NodeMatrix squared(Graph& graph, const NodeMatrix& a) {
    NodeMatrix square = a;
    std::vector<NodeId> pairs(2 * a.size());
    for (std::size_t i = 0; i < a.size(); ++i) {
        for (std::size_t j = 0; j < a.size(); ++j) {
            for (std::size_t k = 0; k < a.size(); ++k) {
                pairs[2 * k] = a[i][k];
                pairs[2 * k + 1] = a[k][j];
            }
            square[i][j] = graph.make(Op::dot, pairs);
        }
    }
    return square;
}

// Gelfand's formula: the radius is the limit of |A^n|^(1/n), here with n = 2^32. It takes no
// branches, and unlike the power method it holds for periodic, reducible and badly scaled matrices
// too. The error is at worst log(|A^n| / radius^n) / n, or about 1e-9. Where one eigenvalue
// dominates, the norms of the last squares agree; carrying that on for ever leaves only rounding.
Scalar radius_by_squaring(Graph& graph, NodeMatrix a) {
    std::vector<Scalar> norms{normalise(graph, a)};
    while (norms.size() <= squarings) {
        a = squared(graph, a);
        norms.push_back(normalise(graph, a));
    }
    Scalar tail = norms.back();
    for (std::size_t k = squarings; k > 0; --k) {
        tail = sqrt(norms[k] * tail);
    }
    return norms.front() * tail;
}

Scalar spectral_radius(Graph& graph, const NodeMatrix& a) {
    const auto at = [&](std::size_t i, std::size_t j) { return Scalar(graph, a[i][j]); };
    if (a.size() == 1) {
        return at(0, 0);
    }
    if (a.size() > 2) {
        return radius_by_squaring(graph, a);
    }
    // The product is negative only by rounding, in a group that has run out.
    const Scalar product = at(0, 1) * at(1, 0);
    const Scalar gap = (at(0, 0) - at(1, 1)) / 2;
    const Scalar discriminant = gap * gap + product;
    return (at(0, 0) + at(1, 1)) / 2 + sqrt(sqrt(discriminant * discriminant + almost_nothing));
}

} // namespace

NodeId effective_reproduction_number(Model& model) {
    Graph& graph = model.graph;
    const GenerationBlocks generation =
        generation_blocks(model, graph, find_infections(model, graph), most_eliminations);
    std::size_t products = 0;
    for (const GenerationBlock& block : generation.blocks) {
        const std::size_t n = block.matrix.size();
        if (n > 2 && (products += squarings * n * n * n) > most_products) {
            throw NoThreshold(fmt::format("too many groups infect each other: the limit is one set "
                                          "of {} forces of infection, or as much work in smaller "
                                          "sets. `analyze` gives R0 for larger models",
                                          most_coupled_forces));
        }
    }
    Scalar largest(graph, graph.constant(0));
    for (const GenerationBlock& block : generation.blocks) {
        const Scalar radius = spectral_radius(graph, block.matrix);
        // The difference is zero, but passes a NaN on.
        largest = largest.is(0)
                      ? radius
                      : select(less(radius, largest), largest, radius + (largest - largest));
    }
    for (const NodeId pivot : generation.pivots) {
        largest = select(less(largest.number(0), {graph, pivot}), largest,
                         largest.number(std::numeric_limits<double>::quiet_NaN()));
    }
    return largest.node();
}

} // namespace episolve
