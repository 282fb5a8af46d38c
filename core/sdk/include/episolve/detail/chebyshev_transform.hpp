// From values at Chebyshev points to the coefficients of the polynomial through them.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace episolve::detail {

class ChebyshevTransform {
public:
    explicit ChebyshevTransform(std::size_t degree) : n_(degree), cosines_(2 * degree) {
        for (std::size_t k = 0; k < cosines_.size(); ++k) {
            cosines_[k] =
                std::cos(std::numbers::pi * static_cast<double>(k) / static_cast<double>(n_));
        }
    }

    /// They rise from -1 at j = 0 to 1 at the degree.
    [[nodiscard]] double point(std::size_t j) const { return -cosines_[j]; }

    /// Of T_k, where the value at point j is values[j * stride].
    [[nodiscard]] double coefficient(std::size_t k, const double* values,
                                     std::size_t stride = 1) const {
        const double sign = k % 2 == 0 ? 1 : -1;
        double sum = (values[0] + sign * values[n_ * stride]) / 2;
        for (std::size_t j = 1, angle = k; j < n_; ++j) {
            sum += values[j * stride] * cosines_[angle];
            angle += angle + k < 2 * n_ ? k : k - 2 * n_;
        }
        return sign * sum * (k == 0 || k == n_ ? 1 : 2) / static_cast<double>(n_);
    }

private:
    std::size_t n_;
    std::vector<double> cosines_;
};

} // namespace episolve::detail
