// Series arithmetic over a model's equations.
#pragma once

#include "series.hpp"

#include <optional>
#include <span>

namespace episolve {

/// Expands f(t, u_0 + p u_1 + p^2 u_2 + ...) in powers of p, where each u_k is a polynomial in
/// t - from. The coefficients A_0, A_1, ... are the Adomian polynomials, which are also He's.
/// The first is f(t, u_0) itself.
class AdomianPolynomials {
public:
    /// Powers of t - from above `cap` are dropped.
    AdomianPolynomials(const episolve_graph& graph, std::size_t dimension, double from,
                       std::size_t cap)
        : AdomianPolynomials(graph, dimension, CappedSeries({from, 1}, cap)) {}

    /// For polynomials in any other variable, in which `time` is the series of t.
    AdomianPolynomials(const episolve_graph& graph, std::size_t dimension, CappedSeries time)
        : steps_(dimension) {
        time_ = add({.first = std::move(time)});
        std::vector<std::size_t> step_of(graph.node_count);
        const std::vector<bool> needed = needed_nodes(graph, dimension);
        for (std::size_t id = 0; id < graph.node_count; ++id) {
            if (needed[id]) {
                step_of[id] = add_node(graph, graph.nodes[id], step_of);
            }
        }
        for (const std::uint32_t rate : std::span(graph.rates, dimension)) {
            rates_.push_back(step_of[rate]);
        }
    }

    /// The memory in use grows as this, times the number of terms, times their degree.
    [[nodiscard]] std::size_t operations() const { return steps_.size(); }

    /// Call k takes u_k and gives A_k, one for each state.
    std::vector<CappedSeries> next(std::span<const CappedSeries> term) {
        const std::size_t k = steps_[time_].terms.size();
        for (std::size_t s = 0; s < steps_.size(); ++s) {
            steps_[s].terms.push_back(s < term.size() ? term[s] : term_of(steps_[s], k));
        }
        std::vector<CappedSeries> rates;
        rates.reserve(rates_.size());
        for (const std::size_t rate : rates_) {
            rates.push_back(steps_[rate].terms[k]);
        }
        return rates;
    }

private:
    enum class Kind { given, sum, difference, product, function };

    /// The states come first. Each later step reads the steps a and b.
    struct Step {
        Kind kind = Kind::given;
        std::size_t a = 0;
        std::size_t b = 0;
        CappedSeries first{};
        std::optional<FunctionSeries<CappedSeries>> function{};
        std::vector<CappedSeries> terms{};
    };

    static std::span<const std::uint32_t> live_operands(const episolve_graph& graph,
                                                        const episolve_node& node) {
        const std::span operands(node.operands, node.varies != 0 ? node.operand_count : 0);
        if (node.op == EPISOLVE_OP_SELECT && !operands.empty()) {
            return operands.subspan(graph.nodes[operands[0]].value != 0 ? 1 : 2, 1);
        }
        return operands;
    }

    static std::vector<bool> needed_nodes(const episolve_graph& graph, std::size_t dimension) {
        std::vector<bool> needed(graph.node_count);
        for (const std::uint32_t rate : std::span(graph.rates, dimension)) {
            needed[rate] = true;
        }
        for (std::size_t id = graph.node_count; id-- > 0;) {
            for (const std::uint32_t operand : live_operands(graph, graph.nodes[id])) {
                needed[operand] = needed[operand] || needed[id];
            }
        }
        return needed;
    }

    std::size_t add(Step step) {
        steps_.push_back(std::move(step));
        return steps_.size() - 1;
    }
    std::size_t add_constant(double value) { return add({.first = CappedSeries(value)}); }
    std::size_t add_function(const Elementary& function, std::size_t a) {
        return add(
            {.kind = Kind::function, .a = a, .function = FunctionSeries<CappedSeries>(function)});
    }

    /// Whole powers are products, which stay polynomials and allow a base of zero.
    std::size_t add_power(std::size_t base, double exponent) {
        if (exponent < 0 || exponent != std::floor(exponent) || !std::isfinite(exponent)) {
            return add_function({EPISOLVE_OP_POWER, exponent}, base);
        }
        if (exponent < 2) {
            return exponent == 1 ? base : add_constant(1);
        }
        const std::size_t half = add_power(base, std::floor(exponent / 2));
        const std::size_t square = add({Kind::product, half, half});
        return std::fmod(exponent, 2) == 0 ? square : add({Kind::product, square, base});
    }

    std::size_t add_node(const episolve_graph& graph, const episolve_node& node,
                         const std::vector<std::size_t>& step_of) {
        if (node.varies == 0) {
            return add_constant(node.value);
        }
        const auto operands = live_operands(graph, node);
        const auto operand = [&](std::size_t j) { return step_of[operands[j]]; };
        switch (node.op) {
        case EPISOLVE_OP_TIME: return time_;
        case EPISOLVE_OP_STATE: return node.index;
        case EPISOLVE_OP_SELECT: return operand(0);
        case EPISOLVE_OP_ADD: return add({Kind::sum, operand(0), operand(1)});
        case EPISOLVE_OP_SUBTRACT: return add({Kind::difference, operand(0), operand(1)});
        case EPISOLVE_OP_NEGATE: return add({Kind::difference, add_constant(0), operand(0)});
        case EPISOLVE_OP_MULTIPLY: return add({Kind::product, operand(0), operand(1)});
        case EPISOLVE_OP_DIVIDE: return add({Kind::product, operand(0), add_power(operand(1), -1)});
        case EPISOLVE_OP_POWER: return add_power(operand(0), graph.nodes[operands[1]].value);
        case EPISOLVE_OP_DOT: {
            std::size_t sum = add_constant(0);
            for (std::size_t j = 0; j < operands.size(); j += 2) {
                sum = add({Kind::sum, sum, add({Kind::product, operand(j), operand(j + 1)})});
            }
            return sum;
        }
        default: return add_function({node.op}, operand(0));
        }
    }

    CappedSeries term_of(Step& step, std::size_t k) {
        const std::vector<CappedSeries>& a = steps_[step.a].terms;
        const std::vector<CappedSeries>& b = steps_[step.b].terms;
        if (step.function) {
            return step.function->next(a);
        }
        switch (step.kind) {
        case Kind::sum: return a[k] + b[k];
        case Kind::difference: return a[k] + b[k] * -1.0;
        case Kind::product: return product_term(a, b, k);
        default: return k == 0 ? step.first : CappedSeries();
        }
    }

    std::vector<Step> steps_;
    std::vector<std::size_t> rates_;
    std::size_t time_ = 0;
};

} // namespace episolve
