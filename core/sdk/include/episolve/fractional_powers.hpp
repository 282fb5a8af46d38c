// The powers of time in which the series of an ordinary or a fractional problem is written.
#pragma once

#include "pieces.hpp"
#include "series.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace episolve {

/// Series in x = (t - from)^exponent, for the largest exponent of which every order is a whole
/// multiple. If the equations hold t, then 1 must be a multiple too. Integration then leads from
/// one power of x to another. An ordinary problem has the exponent 1.
class FractionalPowers {
public:
    /// The highest power of x that the host takes.
    static constexpr std::size_t highest = 1000;

    /// Throws `Failure` if the problem is fractional and is to be solved in several pieces: a
    /// series about a later time would know nothing of the past.
    FractionalPowers(const Problem& problem, int pieces) : strides_(problem.dimension(), 1) {
        std::vector<double> orders = problem.orders();
        if (std::ranges::all_of(orders, [](double order) { return order == 1; })) {
            return;
        }
        if (pieces > 1 || problem.from() != problem.run_from()) {
            throw Failure(problem.from(),
                          std::string("a fractional series holds only from the start of the run, "
                                      "since a later one would forget the past; so ") +
                              (pieces > 1 ? "`pieces` must be 1"
                                          : "it cannot go on after an event, a switch or a delay"));
        }
        const episolve_graph& graph = problem.graph();
        holds_time_ = std::ranges::any_of(
            std::span(graph.nodes, graph.node_count),
            [](const episolve_node& node) { return node.op == EPISOLVE_OP_TIME; });
        if (holds_time_) {
            orders.push_back(1);
        }
        exponent_ = common_measure(orders, problem.from());
        for (std::size_t i = 0; i < strides_.size(); ++i) {
            strides_[i] = static_cast<std::size_t>(std::lround(orders[i] / exponent_));
        }
        widest_ = *std::ranges::max_element(strides_);
    }

    [[nodiscard]] bool is_fractional() const { return exponent_ != 1; }
    [[nodiscard]] double exponent() const { return exponent_; }
    /// Whether x is t^alpha itself, for the one order of all states, and the equations lack t.
    [[nodiscard]] bool is_simple() const { return widest_ == 1 && !holds_time_; }
    /// The power of x that a state's integral adds.
    [[nodiscard]] std::size_t stride(std::size_t state) const { return strides_[state]; }
    /// The power of x that a degree stands for: it counts multiples of the largest order.
    [[nodiscard]] std::size_t power_of_degree(std::size_t degree) const { return degree * widest_; }

    /// The time, as a series.
    [[nodiscard]] CappedSeries time(double from, std::size_t cap) const {
        std::vector<double> c(holds_time_ ? std::lround(1 / exponent_) + 1 : 2);
        c.front() = from;
        c.back() = 1;
        return {std::move(c), cap};
    }

    /// The derivative of x^(k + stride), of the state's order, is this times x^k.
    double divisor(std::size_t state, std::size_t k) {
        const std::size_t raised = k + strides_[state];
        if (!is_fractional()) {
            return static_cast<double>(raised);
        }
        // Long double holds the gamma function far beyond the highest power.
        while (gammas_.size() <= raised) {
            gammas_.push_back(
                std::tgamma(static_cast<long double>(exponent_) * gammas_.size() + 1));
        }
        return static_cast<double>(gammas_[raised] / gammas_[k]);
    }

    /// The integral from the start, of the state's order: Riemann and Liouville's.
    CappedSeries integral(std::size_t state, const CappedSeries& rate) {
        return rate.raised(strides_[state], [&](std::size_t k) { return divisor(state, k); });
    }

    [[nodiscard]] Polynomials polynomials(std::span<const CappedSeries> states) const {
        const std::size_t n = states.size();
        Polynomials piece{Basis::powers, n, std::vector<double>(n), exponent_};
        for (std::size_t i = 0; i < n; ++i) {
            const std::vector<double>& c = states[i].coefficients();
            piece.coefficients.resize(std::max(piece.coefficients.size(), c.size() * n));
            for (std::size_t k = 0; k < c.size(); ++k) {
                piece.coefficients[k * n + i] = c[k];
            }
        }
        return piece;
    }

private:
    static double common_measure(const std::vector<double>& orders, double from) {
        constexpr int most_parts = 200;
        const double largest = *std::ranges::max_element(orders);
        for (int parts = 1; parts <= most_parts; ++parts) {
            const double measure = largest / parts;
            if (std::ranges::all_of(orders, [&](double order) {
                    return std::abs(std::remainder(order, measure)) <= 1e-12 * order;
                })) {
                return measure;
            }
        }
        throw Failure(from, "unequal orders, or equations that hold t, need a series in a power of "
                            "time that divides them all, and these have none above 1/200 of the "
                            "largest; round the orders to two decimals");
    }

    double exponent_ = 1;
    bool holds_time_ = false;
    std::vector<std::size_t> strides_;
    std::size_t widest_ = 1;
    std::vector<long double> gammas_;
};

/// Each state's value, as a series that keeps the powers up to `cap`.
inline std::vector<CappedSeries> constant_series(std::span<const double> values, std::size_t cap) {
    std::vector<CappedSeries> series;
    series.reserve(values.size());
    for (const double value : values) {
        series.emplace_back(std::vector{value}, cap);
    }
    return series;
}

} // namespace episolve
