// The fractional integral of a stream of rates, in memory that does not grow with the run.
#pragma once

#include "detail/radau_nodes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <span>
#include <vector>

namespace episolve {

/// The kernel t^(a - 1)/Gamma(a) is the integral of c^-a exp(-c t) sin(pi a)/pi over all c > 0.
/// The trapezoidal rule, after the substitution of McLean (2018), makes that a sum of
/// exponentials. Each is a *mode* z' = f - c z, and the integral of f is a weighted sum of the
/// modes. They take Radau IIA steps, as in Guglielmi and Hairer (2025). In the eigenvectors of the
/// Radau matrix, a step's rise is a gain times the rates, plus what the modes remember.
///
/// A step is `begin_step`, `integrate` as often as needed, and `end_step`.
class FractionalIntegral {
public:
    using Complex = std::complex<double>;
    static constexpr std::size_t stages = detail::RadauNodes::stages;
    static constexpr std::size_t pairs = detail::RadauNodes::pairs;
    /// The quickest mode forgets in this share of the run, so no step need be shorter.
    static constexpr double resolution = 1e-18;

    /// For a run of this length, with an order for each rate.
    FractionalIntegral(std::span<const double> orders, double length, double tolerance)
        : n_(orders.size()),
          spacing_(std::numbers::pi * std::numbers::pi / (8 - std::log(std::min(tolerance, 1e-4)))),
          length_(length), gains_(pairs * n_), remembered_(pairs * n_) {
        const auto modes = static_cast<std::size_t>((-std::log(resolution) - slowest) / spacing_);
        for (std::size_t m = 0; m < modes + 2; ++m) {
            decays_.push_back(m == 0 ? 0 : std::exp(log_decay(abscissa(m))));
        }
        std::vector<double> distinct;
        for (const double order : orders) {
            const auto known = std::ranges::find(distinct, order);
            kernel_of_.push_back(static_cast<std::size_t>(known - distinct.begin()));
            if (known == distinct.end()) {
                distinct.push_back(order);
                weights_.push_back(kernel_weights(order));
            }
        }
        responses_.resize(decays_.size());
        smoothed_.resize(n_ * decays_.size());
    }

    /// As a share of the step. They rise, and the last is 1.
    static double node(std::size_t stage) { return detail::RadauNodes::get().nodes[stage]; }

    void begin_step(double length) {
        for (std::size_t m = 0; m < decays_.size(); ++m) {
            for (std::size_t k = 0; k < pairs; ++k) {
                const Complex scaled = length * radau_.eigenvalues[k];
                const Complex divisor = 1.0 + decays_[m] * scaled;
                responses_[m][k] = (scaled + decays_[m] * std::norm(scaled)) / std::norm(divisor);
            }
        }
        for (std::size_t i = 0; i < n_; ++i) {
            const std::vector<double>& weights = weights_[kernel_of_[i]];
            const double* smoothed = &smoothed_[i * decays_.size()];
            std::array<Complex, pairs> gain{};
            std::array<Complex, pairs> remembered{};
            for (std::size_t m = 0; m < weights.size(); ++m) {
                const double lagging = weights[m] * (latest(i) - smoothed[m]);
                for (std::size_t k = 0; k < pairs; ++k) {
                    gain[k] += weights[m] * responses_[m][k];
                    remembered[k] += lagging * responses_[m][k];
                }
            }
            for (std::size_t k = 0; k < pairs; ++k) {
                gains_[k * n_ + i] = gain[k];
                remembered_[k * n_ + i] = remembered[k];
            }
        }
    }

    /// How component k of a rise responds to that of its rate.
    [[nodiscard]] Complex gain(std::size_t k, std::size_t i) const { return gains_[k * n_ + i]; }

    /// From the rates at the nodes, [stage * size + i], to the components of the integral's rise
    /// since the step's start, [k * size + i].
    void integrate(std::span<const double> rates, std::span<Complex> rise) const {
        for (std::size_t k = 0; k < pairs; ++k) {
            for (std::size_t i = 0; i < n_; ++i) {
                Complex component = 0;
                for (std::size_t j = 0; j < stages; ++j) {
                    component += radau_.left[k][j] * (rates[j * n_ + i] - latest(i));
                }
                rise[k * n_ + i] = gain(k, i) * component + remembered_[k * n_ + i];
            }
        }
    }

    /// The same rise at the nodes.
    void at_nodes(std::span<const Complex> rise, std::span<double> values) const {
        for (std::size_t j = 0; j < stages; ++j) {
            for (std::size_t i = 0; i < n_; ++i) {
                double value = 0;
                for (std::size_t k = 0; k < pairs; ++k) {
                    value += real_product(radau_.right[k][j], rise[k * n_ + i]);
                }
                values[j * n_ + i] = value;
            }
        }
    }

    /// The polynomials that start from 0 and take these values at the nodes, in powers of the
    /// share of the step: [power * size + i].
    void interpolate(std::span<const double> values, std::span<double> powers) const {
        const auto x = [&](std::size_t j) { return j == 0 ? 0 : radau_.nodes[j - 1]; };
        std::fill_n(powers.begin(), n_, 0.0);
        std::ranges::copy(values, powers.subspan(n_).begin());
        // Divided differences keep the values far better than the inverse of a Vandermonde matrix.
        for (std::size_t level = 1; level <= stages; ++level) {
            for (std::size_t j = stages; j >= level; --j) {
                const double reciprocal = 1 / (x(j) - x(j - level));
                for (std::size_t i = j * n_; i < (j + 1) * n_; ++i) {
                    powers[i] = (powers[i] - powers[i - n_]) * reciprocal;
                }
            }
        }
        for (std::size_t level = stages - 1; level > 0; --level) {
            for (std::size_t i = level * n_; i < stages * n_; ++i) {
                powers[i] -= x(level) * powers[i + n_];
            }
        }
    }

    /// The size of the last terms of such a polynomial in Chebyshev's basis, which overestimates
    /// its error. The last alone might vanish by chance.
    [[nodiscard]] double tail(std::span<const double> powers, std::size_t i) const {
        const double last = powers[stages * n_ + i];
        const double before = powers[(stages - 1) * n_ + i] + last * stages / 2;
        return (std::abs(last) + std::abs(before) / 8) / (1U << (2 * stages - 1));
    }

    /// Moves the modes on by a share of the step, in which the integral had this rise.
    void end_step(std::span<const Complex> rise, double share = 1) {
        const std::array<Complex, pairs> reach = eigenvectors_at(share);
        for (std::size_t m = 0; m < decays_.size(); ++m) {
            for (std::size_t k = 0; k < pairs; ++k) {
                responses_[m][k] *= decays_[m] * reach[k];
            }
        }
        for (std::size_t i = 0; i < n_; ++i) {
            const double base = latest(i);
            std::array<Complex, pairs> rates{};
            for (std::size_t k = 0; k < pairs; ++k) {
                rates[k] = (rise[k * n_ + i] - remembered_[k * n_ + i]) / gain(k, i);
            }
            double* smoothed = &smoothed_[i * decays_.size()];
            for (std::size_t m = 0; m < decays_.size(); ++m) {
                double change = 0;
                for (std::size_t k = 0; k < pairs; ++k) {
                    change += real_product(responses_[m][k], rates[k] + (base - smoothed[m]));
                }
                smoothed[m] += change;
            }
        }
    }

private:
    /// A mode with this abscissa or less forgets nothing within the run.
    static constexpr double slowest = -3.6;

    static double real_product(Complex a, Complex b) {
        return a.real() * b.real() - a.imag() * b.imag();
    }

    [[nodiscard]] double abscissa(std::size_t mode) const {
        return slowest + spacing_ * static_cast<double>(mode);
    }
    [[nodiscard]] double log_decay(double s) const { return s - std::exp(-s) - std::log(length_); }

    /// The first mode also stands for all slower ones, and the last for all quicker ones.
    [[nodiscard]] std::vector<double> kernel_weights(double order) const {
        if (order == 1) {
            return {1};
        }
        const double scale =
            spacing_ * std::sin(std::numbers::pi * std::min(order, 1 - order)) / std::numbers::pi;
        const auto weight = [&](double s) {
            return scale * (1 + std::exp(-s)) * std::exp((1 - order) * log_decay(s));
        };
        std::vector<double> weights(decays_.size());
        for (std::size_t m = 0; m < weights.size(); ++m) {
            weights[m] = weight(abscissa(m));
        }
        for (int beyond = 1; (1 - order) * std::exp(beyond * spacing_) < 2; ++beyond) {
            weights.front() += weight(slowest - beyond * spacing_);
        }
        weights.back() /= -std::expm1(-order * spacing_);
        return weights;
    }

    [[nodiscard]] std::array<Complex, pairs> eigenvectors_at(double share) const {
        std::array<Complex, pairs> values{};
        for (std::size_t j = 0; j < stages; ++j) {
            double lagrange = share / radau_.nodes[j];
            for (const double other : radau_.nodes) {
                lagrange *=
                    other == radau_.nodes[j] ? 1 : (share - other) / (radau_.nodes[j] - other);
            }
            for (std::size_t k = 0; k < pairs; ++k) {
                values[k] += lagrange * radau_.right[k][j];
            }
        }
        return values;
    }

    /// Nearly the rate at the step's start. Sums are taken about it, which spares them a
    /// cancellation.
    [[nodiscard]] double latest(std::size_t i) const {
        return smoothed_[(i + 1) * decays_.size() - 1];
    }

    const detail::RadauNodes& radau_ = detail::RadauNodes::get();
    std::size_t n_;
    double spacing_, length_;
    /// Each mode's c.
    std::vector<double> decays_;
    /// For each distinct order.
    std::vector<std::vector<double>> weights_;
    std::vector<std::size_t> kernel_of_;
    /// Each mode's c z, which is its rate smoothed over a time of 1/c: [i * modes + mode].
    std::vector<double> smoothed_;
    /// Of the present step: h d / (1 + c h d) for each mode and eigenvalue d.
    std::vector<std::array<Complex, pairs>> responses_;
    std::vector<Complex> gains_, remembered_;
};

} // namespace episolve
