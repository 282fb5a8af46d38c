#include "study/stability/subsystem.hpp"

#include "base/interrupt.hpp"
#include "numerics/norms.hpp"
#include "numerics/spectra.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {

Subsystem::Subsystem(FrozenModel& model, std::span<const std::uint32_t> absent)
    : model_(model), absent_(absent.begin(), absent.end()), position_(model.size()),
      sum_of_(model.size()) {
    std::ranges::sort(absent_);
    std::vector<std::size_t> members;
    for (const StateArray& array : model.model().state_arrays) {
        for (std::size_t i = array.first; i < array.state(0, array.stages); ++i) {
            if (!std::ranges::binary_search(absent_, i)) {
                (array.is_count && !model.is_read(i) ? counters_ : members).push_back(i);
            }
        }
    }
    sums_ = conserved_sums(model, members);
    std::vector<bool> is_held(model.size());
    for (std::size_t k = 0; k < sums_.size(); ++k) {
        sum_of_[sums_[k].pivot] = k;
        for (const ConservedSum::Term& term : sums_[k].terms) {
            is_held[term.state] = true;
        }
    }
    for (const std::size_t state : members) {
        if (model.is_read(state) || is_held[state]) {
            position_[state] = moving_.size();
            moving_.push_back(state);
        } else {
            counters_.push_back(state);
        }
    }
}

Subsystem::Linearised Subsystem::linearise(const SparseMatrix& jacobian, std::span<const double> y,
                                           double shift) const {
    SparseMatrix matrix = std::move(jacobian.parts({moving_}).front());
    if (shift != 0) {
        matrix = matrix.plus(-shift, SparseMatrix::identity(matrix.size));
    }
    std::erase_if(matrix.entries,
                  [&](const auto& e) { return sum_of_[moving_[e.row]].has_value(); });
    for (const ConservedSum& sum : sums_) {
        for (const ConservedSum::Term& term : sum.terms) {
            matrix.entries.push_back(
                {position_[sum.pivot].value_or(0), position_[term.state].value_or(0), term.weight});
        }
    }
    Vector scales = Vector::Zero(moving_.size());
    for (const SparseMatrix::Entry& entry : matrix.entries) {
        scales[entry.row] +=
            std::abs(entry.value) * (std::abs(y[moving_[entry.column]]) + 1e-6 * model_.scale());
    }
    for (double& scale : scales) {
        scale = scale > 0 ? 1 / scale : 1;
    }
    for (SparseMatrix::Entry& entry : matrix.entries) {
        entry.value *= scales[entry.row];
    }
    return {std::move(matrix), std::move(scales)};
}

Vector Subsystem::imbalance_of(std::span<const double> rates,
                               std::span<const double> excess) const {
    Vector values(moving_.size());
    for (std::size_t i = 0; i < moving_.size(); ++i) {
        const std::optional<std::size_t> sum = sum_of_[moving_[i]];
        values[i] = sum ? sums_[*sum].of(excess) : rates[moving_[i]];
    }
    return values;
}

Vector Subsystem::imbalance(std::span<const double> y, std::span<const double> totals_from) {
    const Vector excess = as_vector(y) - as_vector(totals_from);
    return imbalance_of(model_.rates(y), as_span(excess));
}

std::vector<double> Subsystem::step(const Linearised& system, const LinearSolver& solver,
                                    const Vector& imbalance) const {
    const Vector solution = solver.solve(system.row_scales.cwiseProduct(imbalance));
    std::vector<double> change(model_.size());
    for (std::size_t i = 0; i < moving_.size(); ++i) {
        change[moving_[i]] = -solution[i];
    }
    return change;
}

bool Subsystem::is_finite(const SparseMatrix& jacobian, std::span<const double> rates) const {
    return std::ranges::all_of(moving_, [&](std::size_t i) { return std::isfinite(rates[i]); }) &&
           std::ranges::all_of(jacobian.entries, [&](const SparseMatrix::Entry& entry) {
               return std::isfinite(entry.value) || !position_[entry.row] ||
                      !position_[entry.column];
           });
}

bool Subsystem::is_at_rest(std::span<const double> y, double tolerance) {
    const std::vector<double> rates = model_.rates(y);
    const SparseMatrix jacobian = model_.jacobian(y);
    std::vector<double> terms(y.size());
    for (const SparseMatrix::Entry& entry : jacobian.entries) {
        terms[entry.row] += position_[entry.column] ? std::abs(entry.value * y[entry.column]) : 0;
    }
    return is_finite(jacobian, rates) && std::ranges::all_of(moving_, [&](std::size_t i) {
               return std::abs(rates[i]) <= tolerance * terms[i];
           });
}

void Subsystem::blank_growing_counters(std::span<double> y) {
    const std::vector<double> rates = model_.rates(y);
    for (const std::size_t counter : counters_) {
        y[counter] = rates[counter] == 0 ? y[counter] : std::nan("");
    }
}

std::optional<std::vector<double>>
Subsystem::find_rest(std::vector<double> y, std::span<const double> totals_from, bool endemic) {
    const std::vector<std::uint32_t>& infected = model_.model().infected;
    for (int iteration = 0; iteration < 60; ++iteration) {
        throw_if_interrupted();
        const std::vector<double> rates = model_.rates(y);
        SparseMatrix jacobian = model_.jacobian(y);
        if (endemic) {
            double total = 0;
            for (const std::uint32_t i : infected) {
                total += y[i];
            }
            for (const std::uint32_t i : infected) {
                for (const std::uint32_t j : infected) {
                    jacobian.entries.push_back({i, j, -rates[i] / total});
                }
            }
        }
        if (!is_finite(jacobian, rates)) {
            return std::nullopt;
        }
        const Linearised system = linearise(jacobian, y);
        const std::vector<double> change =
            step(system, LinearSolver(system.matrix), imbalance(y, totals_from));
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
            const bool keeps_sums = std::ranges::all_of(sums_, [&](const ConservedSum& sum) {
                return std::abs(sum.of(y) - sum.of(totals_from)) <=
                       1e4 * noise * static_cast<double>(sum.terms.size());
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
    const std::vector<double> no_excess(y.size());
    double fastest = 0;
    for (const SparseMatrix::Entry& entry : model_.jacobian(y).entries) {
        fastest = std::max(fastest, std::abs(entry.value));
    }
    double h = fastest > 0 && std::isfinite(fastest) ? 0.1 / fastest : 1;
    for (int attempt = 0; attempt < 1000 && max_norm(y) < 1e15 * model_.scale(); ++attempt) {
        throw_if_interrupted();
        const std::vector<double> rates = model_.rates(y);
        const SparseMatrix jacobian = model_.jacobian(y);
        if (!is_finite(jacobian, rates)) {
            return std::nullopt;
        }
        const Linearised system = linearise(jacobian, y, 1 / h);
        const std::vector<double> change =
            step(system, LinearSolver(system.matrix), imbalance_of(rates, no_excess));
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
        h *= movement < 0.01 ? 4 : movement < 0.2 ? 2 : 1;
        if (is_at_rest(y, 1e-12) || (movement < 1e-9 && h * fastest > 1e9)) {
            return find_rest(y, start, false);
        }
    }
    return std::nullopt;
}

std::optional<Spectrum> Subsystem::delayed_roots(std::span<const double> y) {
    std::optional<Spectrum> roots = model_.roots_among(moving_, y);
    const std::optional<Spectrum> of_absent = model_.roots_among(absent_, y);
    if (!roots || !of_absent) {
        return std::nullopt;
    }
    for (std::size_t k = 0; k < sums_.size() && !roots->empty(); ++k) {
        roots->erase(std::ranges::min_element(
            *roots, {}, [](std::complex<double> root) { return std::abs(root); }));
    }
    roots->insert(roots->end(), of_absent->begin(), of_absent->end());
    sort_spectrum(*roots);
    return roots;
}

// Nothing feeds the absent states, so the Jacobian is block triangular.
std::optional<Spectrum> Subsystem::eigenvalues(std::span<const double> y) {
    if (model_.is_delayed() && model_.order()) {
        return delayed_roots(y);
    }
    std::vector<std::size_t> free;
    std::ranges::copy_if(moving_, std::back_inserter(free),
                         [&](std::size_t state) { return !sum_of_[state]; });
    const SparseMatrix jacobian = model_.jacobian(y);
    SparseMatrix reduced = jacobian;
    for (const SparseMatrix::Entry& entry : jacobian.entries) {
        const std::optional<std::size_t> sum = sum_of_[entry.column];
        if (!sum || !position_[entry.row]) {
            continue;
        }
        if (sums_[*sum].terms.size() > most_rows_for_spectrum) {
            return std::nullopt;
        }
        for (const ConservedSum::Term& term : sums_[*sum].terms) {
            reduced.entries.push_back({entry.row, term.state, -entry.value * term.weight});
        }
    }
    Spectrum all;
    for (const SparseMatrix& part : reduced.parts({free, absent_})) {
        const std::optional<Spectrum> values = eigenvalues_by_blocks(part);
        if (!values) {
            return std::nullopt;
        }
        all.insert(all.end(), values->begin(), values->end());
    }
    sort_spectrum(all);
    return all;
}

bool Subsystem::is_isolated(std::span<const double> y) {
    return LinearSolver(linearise(model_.jacobian(y), y).matrix, 1e-11).is_regular();
}

Matrix Subsystem::shifts(std::span<const double> y, const Matrix& rate_changes,
                         const Matrix& start_changes) {
    const Linearised system = linearise(model_.jacobian(y), y);
    const LinearSolver solver(system.matrix);
    Matrix result(y.size(), rate_changes.cols());
    for (Eigen::Index k = 0; k < result.cols(); ++k) {
        const Vector excess = -start_changes.col(k);
        result.col(k) = as_vector(
            step(system, solver, imbalance_of(as_span(rate_changes.col(k)), as_span(excess))));
    }
    return result;
}

} // namespace episolve
