#include "solve/feature_guard.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

/// Below this power, a rise from zero shows in every method's error estimate.
constexpr double least_steep_power = 4;
/// Below this exponent, a function underflows.
constexpr double least_exponent = -745;
/// A limit may be passed by this much, so that it need not be located closely.
constexpr double leeway = 2;

/// The most that an exponent may become in a step from w. A first look at e^-24 of a pulse's
/// height is near the default tolerance, and from there each step halves the distance.
double next_exponent(double w) {
    return w < 0 ? std::max({-24.0, w / 2, w + 4}) : std::max(1.5 * w, w + 4);
}

ValueRange logarithms(ValueRange x) {
    const ValueRange size = magnitudes(x);
    return {std::log(size.low), std::log(size.high)};
}

/// Bounds a polynomial on [a, b], by its series about the middle.
ValueRange range_on(std::vector<double> c, double a, double b) {
    const double middle = (a + b) / 2;
    for (std::size_t k = 0; k + 1 < c.size(); ++k) {
        for (std::size_t j = c.size() - 1; j > k; --j) {
            c[j - 1] += middle * c[j];
        }
    }
    double radius = 0;
    for (std::size_t k = c.size() - 1; k > 0; --k) {
        radius = (radius + std::abs(c[k])) * (b - middle);
    }
    return {c[0] - radius, c[0] + radius};
}

} // namespace

FeatureGuard::FeatureGuard(const Graph& graph, std::span<const NodeId> expressions)
    : enclosure_(graph, find_features(graph, expressions)), states_(enclosure_.states().size()),
      highest_(features_.size()) {}

std::vector<NodeId> FeatureGuard::find_features(const Graph& graph,
                                                std::span<const NodeId> expressions) {
    std::vector<NodeId> operands;
    std::vector<bool> holds_power(graph.size());
    for (const NodeId node : graph.reachable(expressions)) {
        const Op op = graph.op(node);
        std::span<const NodeId> x = graph.operands(node);
        if (x.empty() || !graph.varies(node)) {
            continue;
        }
        const std::optional<double> p = graph.constant_value(x.back());
        const bool is_power = op == Op::power && (!p || std::abs(*p) >= least_steep_power ||
                                                  (*p < 0 && graph.uses_time(node)));
        holds_power[node] =
            is_power || std::ranges::any_of(x, [&](NodeId one) { return holds_power[one]; });
        // The usual divisor is a plain total of states, which hides nothing.
        const bool is_quotient = op == Op::divide && (holds_power[x[1]] || graph.uses_time(x[1])) &&
                                 (graph.op(x[1]) == Op::add || graph.op(x[1]) == Op::subtract);
        if (op == Op::exp || op == Op::tanh || is_power || is_quotient) {
            x = is_quotient ? graph.operands(x[1]) : x;
            features_.push_back({op});
            operands.insert(operands.end(), {x.front(), x.back()});
        }
    }
    return operands;
}

void FeatureGuard::enclose(double a, double b) {
    for (std::size_t k = 0; k < states_.size(); ++k) {
        const std::size_t state = enclosure_.states()[k] * stride_;
        if (a == b) {
            states_[k].low = states_[k].high = piece_->value(state, a);
        } else if (a == piece_->from() && b == piece_->to()) {
            states_[k] = piece_->bounds(state);
        } else {
            if (powers_.size() == k) {
                powers_.push_back(piece_->powers(state));
            }
            states_[k] = range_on(powers_[k], piece_->power_variable(a), piece_->power_variable(b));
        }
    }
    enclosure_.evaluate({a, b}, states_);
}

ValueRange FeatureGuard::exponent(std::size_t feature) const {
    const ValueRange x = enclosure_[2 * feature];
    const ValueRange y = enclosure_[2 * feature + 1];
    const Op op = features_[feature].op;
    if (op == Op::exp || op == Op::tanh) {
        return op == Op::exp ? x : ValueRange{2 * x.low, 2 * x.high};
    }
    const ValueRange log_x = logarithms(x);
    if (op == Op::power) {
        const double p = y.low;
        return p > 0 ? ValueRange{p * log_x.low, p * log_x.high}
                     : ValueRange{p * log_x.high, p * log_x.low};
    }
    const ValueRange log_y = logarithms(y);
    return {log_y.low - log_x.high, log_y.high - log_x.low};
}

// A NaN, as in a branch that is not taken, passes no limit.
double FeatureGuard::excess() const {
    double most = 0;
    for (std::size_t k = 0; k < features_.size(); ++k) {
        const ValueRange w = exponent(k);
        most = std::max(most, (features_[k].sign > 0 ? w.high : -w.low) - features_[k].limit);
    }
    return most;
}

// Marches over cells that are halved until their bounds are within the limits. Where the bounds
// stay too wide for that, the ends of short cells decide.
double FeatureGuard::first_excess(double a, double b) {
    constexpr int careful_tries = 400;
    const double least =
        std::max(1e-12 * (std::abs(a) + std::abs(b)), std::numeric_limits<double>::min());
    double h = (b - a) / 2;
    double t = a;
    for (int tries = 0; t < b; ++tries) {
        const double next = std::min(t + std::max(h, least), b);
        enclose(t, next);
        const double bound = excess();
        if (bound > leeway && h > std::max(least, tries < careful_tries ? 0 : (b - a) / 1024)) {
            h /= 2;
            continue;
        }
        t = next;
        h *= 2;
        if (bound > 0) {
            enclose(t, t);
            if (excess() > 0) {
                break;
            }
        }
    }
    return b - t > 2 * least ? t : b;
}

double FeatureGuard::safe_end(const Piece* piece, double a, double b, std::size_t stride) {
    if (empty()) {
        return b;
    }
    piece_ = piece;
    stride_ = stride;
    powers_.clear();
    enclose(a, a);
    for (std::size_t k = 0; k < features_.size(); ++k) {
        Feature& feature = features_[k];
        feature.start = exponent(k).high;
        feature.sign = feature.is_ramp() && feature.start > 0 ? -1 : 1;
        feature.limit = next_exponent(feature.sign * feature.start);
        // A ramp that is under way is seen already.
        feature.limit = feature.is_ramp() && feature.limit > 0 ? HUGE_VAL : feature.limit;
    }
    enclose(a, b);
    bool may_peak = false;
    for (std::size_t k = 0; k < features_.size(); ++k) {
        highest_[k] = exponent(k).high;
        may_peak =
            may_peak || (!features_[k].is_ramp() &&
                         highest_[k] > std::max(features_[k].start, least_exponent) + leeway);
    }
    const double end = excess() > leeway ? first_excess(a, b) : b;
    if (!may_peak) {
        return end;
    }

    enclose(end, end);
    may_peak = false;
    for (std::size_t k = 0; k < features_.size(); ++k) {
        Feature& feature = features_[k];
        feature.limit = feature.is_ramp()
                            ? HUGE_VAL
                            : std::max({feature.start, exponent(k).high, least_exponent}) + 1;
        may_peak = may_peak || highest_[k] > feature.limit + leeway;
    }
    return may_peak ? first_excess(a, end) : end;
}

} // namespace episolve
