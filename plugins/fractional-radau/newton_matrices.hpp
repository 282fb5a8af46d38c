// The matrices I - G J of Newton's iteration, where G holds each state's complex gain.
#pragma once

#include <episolve/fractional.hpp>
#include <episolve/problem.hpp>
#include <episolve/sparse_lu.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace fractional_radau {

using episolve::FractionalIntegral;
using Complex = FractionalIntegral::Complex;

/// One for each pair of eigenvalues. Each is factored as a real matrix of twice the size, with a
/// state's real and imaginary parts side by side.
class NewtonMatrices {
public:
    explicit NewtonMatrices(const episolve::Problem& problem) : n_(problem.dimension()) {
        find_pattern(problem);
        for (std::size_t row = 0; row < 2 * n_; ++row) {
            for (std::size_t e = starts_[row / 2]; e < starts_[row / 2 + 1]; ++e) {
                real_columns_.insert(real_columns_.end(), {2 * columns_[e], 2 * columns_[e] + 1});
            }
            real_starts_.push_back(static_cast<std::uint32_t>(real_columns_.size()));
        }
        jacobian_.resize(columns_.size());
        damping_.resize(n_);
        factors_.assign(FractionalIntegral::pairs,
                        episolve::SparseLu({real_starts_, real_columns_}));
    }
    NewtonMatrices(const NewtonMatrices&) = delete;
    NewtonMatrices& operator=(const NewtonMatrices&) = delete;

    void update_jacobian(const episolve::Problem& problem, double t, const double* y) {
        if (const episolve_sparse_jacobian* sparse = problem.sparse_jacobian()) {
            sparse->values(sparse->host, t, y, jacobian_.data());
        } else {
            problem.jacobian(t, y, jacobian_.data());
        }
        for (std::size_t i = 0; i < n_; ++i) {
            for (std::size_t e = starts_[i]; e < starts_[i + 1]; ++e) {
                // A rough matrix will do, and a root's slope at zero is infinite.
                jacobian_[e] = std::isfinite(jacobian_[e]) ? jacobian_[e] : 0;
                damping_[i] = columns_[e] == i ? std::abs(jacobian_[e]) : damping_[i];
            }
        }
    }

    /// False if one is singular.
    bool factor(const FractionalIntegral& integral) {
        for (std::size_t k = 0; k < factors_.size(); ++k) {
            entries_.clear();
            for (std::size_t row = 0; row < 2 * n_; ++row) {
                const Complex gain = integral.gain(k, row / 2);
                const Complex part =
                    row % 2 == 0 ? std::conj(gain) : Complex(gain.imag(), gain.real());
                for (std::size_t e = starts_[row / 2]; e < starts_[row / 2 + 1]; ++e) {
                    entries_.push_back(part.real() * jacobian_[e]);
                    entries_.push_back(part.imag() * jacobian_[e]);
                }
            }
            if (!factors_[k].factor(1, entries_)) {
                return false;
            }
        }
        return true;
    }

    /// Replaces the components, [k * size + i], with the solutions.
    void solve(std::span<Complex> components) {
        for (std::size_t k = 0; k < factors_.size(); ++k) {
            auto* parts = reinterpret_cast<double*>(&components[k * n_]);
            factors_[k].solve(parts, parts);
        }
    }

    /// The size of the Jacobian's diagonal: how fast a state forgets a disturbance.
    [[nodiscard]] double damping(std::size_t state) const { return damping_[state]; }

private:
    /// Any entry of an opaque model's Jacobian may be nonzero.
    void find_pattern(const episolve::Problem& problem) {
        if (const episolve_sparse_jacobian* sparse = problem.sparse_jacobian()) {
            starts_.assign(sparse->row_starts, sparse->row_starts + n_ + 1);
            columns_.assign(sparse->columns, sparse->columns + sparse->entry_count);
            return;
        }
        if (n_ > most_dense_states) {
            throw episolve::Failure(problem.from(),
                                    "fractional-radau takes at most 1,000 states of "
                                    "an opaque model, whose Jacobian is dense");
        }
        for (std::size_t e = 0; e <= n_ * n_; ++e) {
            if (e % n_ == 0) {
                starts_.push_back(static_cast<std::uint32_t>(e));
            }
            columns_.push_back(static_cast<std::uint32_t>(e % n_));
        }
        columns_.pop_back();
    }

    static constexpr std::size_t most_dense_states = 1'000;

    std::size_t n_;
    std::vector<std::uint32_t> starts_, columns_;
    std::vector<std::uint32_t> real_starts_{0}, real_columns_;
    std::vector<double> jacobian_, entries_, damping_;
    std::vector<episolve::SparseLu> factors_;
};

} // namespace fractional_radau
