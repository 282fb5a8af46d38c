#include "study/stability/subsystem.hpp"

#include "base/interrupt.hpp"
#include "numerics/norms.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {

Subsystem::Subsystem(FrozenModel& model, Members members) : model_(model), sum_of_(model.size()) {
    std::vector<std::size_t> states;
    for (std::size_t state = 0; state < model.size(); ++state) {
        if (members == Members::all || !model.is_infected(state)) {
            states.push_back(state);
        }
    }
    sums_ = conserved_sums(model, states);
    for (std::size_t k = 0; k < sums_.size(); ++k) {
        sum_of_[sums_[k].pivot] = k;
    }
    for (const std::size_t state : states) {
        const auto holds = [&](const ConservedSum& sum) { return sum.weights[state] != 0; };
        (model.is_read(state) || std::ranges::any_of(sums_, holds) ? moving_ : counters_)
            .push_back(state);
    }
}

Subsystem::Linearised Subsystem::linearise(const Matrix& jacobian, std::span<const double> y,
                                           double shift) const {
    const std::size_t n = moving_.size();
    Linearised system{zero_matrix(n, n), std::vector<double>(n)};
    for (std::size_t i = 0; i < n; ++i) {
        const std::optional<std::size_t> sum = sum_of_[moving_[i]];
        double size = 0;
        for (std::size_t j = 0; j < n; ++j) {
            const double entry = sum ? sums_[*sum].weights[moving_[j]]
                                     : jacobian(moving_[i], moving_[j]) - (i == j ? shift : 0);
            system.matrix(i, j) = entry;
            size += std::abs(entry) * (std::abs(y[moving_[j]]) + 1e-6 * model_.scale());
        }
        system.row_scales[i] = size > 0 ? 1 / size : 1;
        system.matrix.row(i) *= system.row_scales[i];
    }
    return system;
}

std::vector<double> Subsystem::step(const Linearised& system, const Factorisation& factors,
                                    std::span<const double> rates,
                                    std::span<const double> gap) const {
    Vector right(moving_.size());
    for (std::size_t i = 0; i < moving_.size(); ++i) {
        const std::optional<std::size_t> sum = sum_of_[moving_[i]];
        right[i] = system.row_scales[i] *
                   (sum ? as_vector(sums_[*sum].weights).dot(as_vector(gap)) : -rates[moving_[i]]);
    }
    const Vector solution = factors.solve(right);
    std::vector<double> change(model_.size());
    for (std::size_t i = 0; i < moving_.size(); ++i) {
        change[moving_[i]] = solution[i];
    }
    return change;
}

bool Subsystem::is_finite(const Matrix& jacobian, std::span<const double> rates) const {
    return std::ranges::all_of(moving_, [&](std::size_t i) {
        return std::isfinite(rates[i]) && std::ranges::all_of(moving_, [&](std::size_t j) {
                   return std::isfinite(jacobian(i, j));
               });
    });
}

// Each rate is measured against the size of its own terms, so that units do not matter.
bool Subsystem::is_at_rest(std::span<const double> y, double tolerance) {
    const std::vector<double> rates = model_.rates(y);
    const Matrix jacobian = model_.jacobian(y);
    return is_finite(jacobian, rates) && std::ranges::all_of(moving_, [&](std::size_t i) {
               double terms = 0;
               for (const std::size_t j : moving_) {
                   terms += std::abs(jacobian(i, j) * y[j]);
               }
               return std::abs(rates[i]) <= tolerance * terms;
           });
}

std::optional<std::vector<double>>
Subsystem::find_rest(std::vector<double> y, std::span<const double> totals_from, bool endemic) {
    const std::vector<std::uint32_t>& infected = model_.model().infected;
    for (int iteration = 0; iteration < 60; ++iteration) {
        throw_if_interrupted();
        const std::vector<double> rates = model_.rates(y);
        Matrix jacobian = model_.jacobian(y);
        if (endemic) {
            double total = 0;
            for (const std::uint32_t i : infected) {
                total += y[i];
            }
            for (const std::uint32_t i : infected) {
                for (const std::uint32_t j : infected) {
                    jacobian(i, j) -= rates[i] / total;
                }
            }
        }
        if (!is_finite(jacobian, rates)) {
            return std::nullopt;
        }
        std::vector<double> gap(y.size());
        std::ranges::transform(totals_from, y, gap.begin(), std::minus());
        const Linearised system = linearise(jacobian, y, 0);
        const std::vector<double> change = step(system, Factorisation(system.matrix), rates, gap);
        const double noise = 1e-14 * std::max(model_.scale(), max_norm(y));
        bool converged = true;
        for (const std::size_t i : moving_) {
            converged = converged && std::abs(change[i]) <= 1e-10 * std::abs(y[i]) + noise;
            // An endemic state is positive, and a step past zero would only lead away from it.
            y[i] = endemic ? std::max(y[i] + change[i], y[i] / 20) : y[i] + change[i];
        }
        if (converged) {
            for (const std::size_t i : moving_) {
                y[i] = std::abs(y[i]) <= 10 * noise ? 0 : y[i];
            }
            std::ranges::transform(totals_from, y, gap.begin(), std::minus());
            const bool keeps_sums = std::ranges::all_of(sums_, [&](const ConservedSum& sum) {
                return std::abs(as_vector(sum.weights).dot(as_vector(gap))) <= 1e4 * noise;
            });
            return keeps_sums && is_at_rest(y, 1e-9) ? std::optional(y) : std::nullopt;
        }
    }
    return std::nullopt;
}

// Linearly implicit Euler steps under a loose error control. They grow without bound near a stable
// equilibrium, and stay short near an unstable one, to which Newton's method would be drawn.
std::optional<std::vector<double>> Subsystem::settle(std::span<const double> start) {
    std::vector<double> y(start.begin(), start.end());
    if (is_at_rest(y, 1e-14)) {
        return y;
    }
    const std::vector<double> no_gap(y.size());
    const double fastest = max_norm(as_span(model_.jacobian(y)));
    double h = fastest > 0 && std::isfinite(fastest) ? 0.1 / fastest : 1;
    for (int attempt = 0; attempt < 1000 && max_norm(y) < 1e15 * model_.scale(); ++attempt) {
        throw_if_interrupted();
        const std::vector<double> rates = model_.rates(y);
        const Matrix jacobian = model_.jacobian(y);
        if (!is_finite(jacobian, rates)) {
            return std::nullopt;
        }
        const Linearised system = linearise(jacobian, y, 1 / h);
        const std::vector<double> change =
            step(system, Factorisation(system.matrix), rates, no_gap);
        double movement = 0;
        bool overshoots = false;
        for (const std::size_t i : moving_) {
            const double size = std::abs(y[i]) + 1e-3 * model_.scale();
            movement = std::max(movement, std::abs(change[i]) / size);
            overshoots = overshoots || (y[i] >= 0 && y[i] + change[i] < -1e-14 * model_.scale());
        }
        if (movement > 0.5 || overshoots) {
            h /= 4;
            continue;
        }
        std::ranges::transform(y, change, y.begin(), std::plus());
        h *= movement < 0.2 ? 2 : 1;
        if (is_at_rest(y, 1e-12) || (movement < 1e-9 && h * fastest > 1e9)) {
            return find_rest(y, start, false);
        }
    }
    return std::nullopt;
}

Spectrum Subsystem::eigenvalues(std::span<const double> y) {
    std::vector<std::size_t> free;
    std::ranges::copy_if(moving_, std::back_inserter(free),
                         [&](std::size_t state) { return !sum_of_[state]; });
    const Matrix jacobian = model_.jacobian(y);
    Matrix reduced = jacobian(free, free);
    for (std::size_t j = 0; j < free.size(); ++j) {
        for (const ConservedSum& sum : sums_) {
            const double weight = sum.weights[free[j]];
            for (std::size_t i = 0; weight != 0 && i < free.size(); ++i) {
                reduced(i, j) -= jacobian(free[i], sum.pivot) * weight;
            }
        }
    }
    return eigenvalues_of(std::move(reduced));
}

bool Subsystem::is_isolated(std::span<const double> y) {
    return Factorisation(linearise(model_.jacobian(y), y, 0).matrix, 1e-11).rank() ==
           moving_.size();
}

Matrix Subsystem::shifts(std::span<const double> y, const Matrix& rate_changes,
                         const Matrix& start_changes) {
    const Linearised system = linearise(model_.jacobian(y), y, 0);
    const Factorisation factors(system.matrix);
    Matrix result(y.size(), rate_changes.cols());
    for (Eigen::Index k = 0; k < result.cols(); ++k) {
        result.col(k) = as_vector(
            step(system, factors, as_span(rate_changes.col(k)), as_span(start_changes.col(k))));
    }
    return result;
}

} // namespace episolve
