#include "optimal_hbar.hpp"

#include <episolve/chebyshev.hpp>

#include <numbers>

namespace episolve {
namespace {

/// For any hbar, each term is a combination of those for hbar = -1, and so is their sum. These are
/// the sum's weights: the recursion of the terms, run on the combinations.
std::vector<double> term_weights(double hbar, std::size_t count) {
    std::vector<double> term(count);
    term[0] = 1;
    std::vector<double> sum = term;
    for (std::size_t m = 1; m < count; ++m) {
        for (std::size_t k = m; k > 0; --k) {
            term[k] = (1 + hbar) * term[k] - hbar * term[k - 1];
            sum[k] += term[k];
        }
        term[0] = 0;
    }
    return sum;
}

/// The squared residual as a function of hbar, by Gauss quadrature in the series' own variable.
class SquaredResidual {
public:
    SquaredResidual(const Problem& problem, FractionalPowers& powers, const Interval& interval,
                    const std::vector<std::vector<CappedSeries>>& terms)
        : problem_(problem), count_(terms.size()) {
        const Quadrature rule = gauss_legendre(2 * count_ + 48);
        const double root = 1 / powers.exponent();
        for (std::size_t q = 0; q < rule.points.size(); ++q) {
            const double share = (rule.points[q] + 1) / 2;
            const double elapsed = interval.length() * std::pow(share, root);
            const double x = share * std::pow(interval.length(), powers.exponent());
            Node& node = nodes_.emplace_back(
                Node{interval.from + elapsed, rule.weights[q] / 2 * root * elapsed / share});
            for (const std::vector<CappedSeries>& term : terms) {
                for (std::size_t i = 0; i < term.size(); ++i) {
                    const std::vector<double>& c = term[i].coefficients();
                    double& value = node.values.emplace_back();
                    double& derivative = node.derivatives.emplace_back();
                    for (std::size_t k = c.size(); k-- > 0;) {
                        value = value * x + c[k];
                        if (k >= powers.stride(i)) {
                            derivative =
                                derivative * x + c[k] * powers.divisor(i, k - powers.stride(i));
                        }
                    }
                }
            }
        }
    }

    /// Infinite where the sum leaves the equations' domain.
    OptimalHbar operator()(double hbar) const {
        check_for_stop(problem_);
        const std::vector<double> weights = term_weights(hbar, count_);
        const std::size_t n = problem_.dimension();
        const auto combined = [&](const std::vector<double>& parts, std::size_t i) {
            double sum = 0;
            for (std::size_t k = count_; k-- > 0;) {
                sum += weights[k] * parts[k * n + i];
            }
            return sum;
        };
        std::vector<double> y(n);
        std::vector<double> f(n);
        double total = 0;
        for (const Node& node : nodes_) {
            for (std::size_t i = 0; i < n; ++i) {
                y[i] = combined(node.values, i);
            }
            if (!problem_.rhs(node.t, y.data(), f.data())) {
                return {hbar, unbounded};
            }
            for (std::size_t i = 0; i < n; ++i) {
                const double residual = combined(node.derivatives, i) - f[i];
                total += node.weight * residual * residual;
            }
        }
        return {hbar, std::isnan(total) ? unbounded : total};
    }

private:
    /// Term k of state i is at [k * dimension + i].
    struct Node {
        double t = 0;
        double weight = 0;
        std::vector<double> values{}, derivatives{};
    };

    const Problem& problem_;
    std::size_t count_;
    std::vector<Node> nodes_;
};

/// Golden section, from a point that is no higher than those `width` to either side.
OptimalHbar refined(const SquaredResidual& at, OptimalHbar best, double width) {
    double low = std::max(-2.0, best.hbar - width);
    double high = std::min(0.0, best.hbar + width);
    while (high - low > 1e-10) {
        const double far = high - best.hbar > best.hbar - low ? high : low;
        OptimalHbar trial = at(std::lerp(best.hbar, far, 2 - std::numbers::phi));
        if (trial.squared_residual < best.squared_residual) {
            std::swap(trial, best);
        }
        (trial.hbar < best.hbar ? low : high) = trial.hbar;
    }
    return best;
}

} // namespace

OptimalHbar optimal_hbar(const Problem& problem, FractionalPowers& powers, const Interval& interval,
                         const std::vector<std::vector<CappedSeries>>& terms) {
    // There are often several valleys, and the deepest may be narrow.
    constexpr std::size_t gaps = 200;
    constexpr std::size_t most_valleys = 5;
    const SquaredResidual at(problem, powers, interval, terms);
    std::vector<OptimalHbar> scan(gaps + 1);
    for (std::size_t j = 0; j <= gaps; ++j) {
        scan[j] = at(2 * static_cast<double>(j) / gaps - 2);
    }
    std::vector<OptimalHbar> valleys;
    for (std::size_t j = 0; j <= gaps; ++j) {
        const double here = scan[j].squared_residual;
        if ((j == 0 || here < scan[j - 1].squared_residual) &&
            (j == gaps || here <= scan[j + 1].squared_residual)) {
            valleys.push_back(scan[j]);
        }
    }
    std::ranges::sort(valleys, {}, &OptimalHbar::squared_residual);
    valleys.resize(std::min(valleys.size(), most_valleys));
    OptimalHbar best = scan[gaps / 2];
    for (const OptimalHbar& valley : valleys) {
        best = std::ranges::min(best, refined(at, valley, 2.0 / gaps), {},
                                &OptimalHbar::squared_residual);
    }
    return best;
}

} // namespace episolve
