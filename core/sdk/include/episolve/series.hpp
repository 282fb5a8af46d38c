// Arithmetic on power series. The recurrences take any coefficient type, so that they also serve
// for a series whose coefficients are themselves series.
#pragma once

#include "abilities.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <utility>
#include <vector>

namespace episolve {

/// One of the graph's smooth functions of one argument, from EPISOLVE_OP_POWER to _TANH.
struct Elementary {
    std::uint32_t op = EPISOLVE_OP_POWER;
    double exponent = 1;

    double operator()(double x) const {
        switch (op) {
        case EPISOLVE_OP_POWER: return std::pow(x, exponent);
        case EPISOLVE_OP_EXP: return std::exp(x);
        case EPISOLVE_OP_LOG: return std::log(x);
        case EPISOLVE_OP_SQRT: return std::sqrt(x);
        case EPISOLVE_OP_SIN: return std::sin(x);
        case EPISOLVE_OP_COS: return std::cos(x);
        case EPISOLVE_OP_TAN: return std::tan(x);
        case EPISOLVE_OP_TANH: return std::tanh(x);
        default: throw std::logic_error("the equations use a function that the method lacks");
        }
    }
};

inline constexpr Elementary reciprocal_function{EPISOLVE_OP_POWER, -1};

/// Coefficient k of the product of two series.
template <class T> T product_term(const std::vector<T>& a, const std::vector<T>& b, std::size_t k) {
    T sum{};
    for (std::size_t j = 0; j <= k; ++j) {
        sum += a[j] * b[k - j];
    }
    return sum;
}

inline double function_of(const Elementary& function, double x) { return function(x); }

/// The series of u = F(a), a coefficient at a time, from u' = F'(a) a'.
/// A power, root or logarithm needs an argument that does not start at zero.
template <class T> class FunctionSeries {
public:
    explicit FunctionSeries(const Elementary& function) : function_(function) {}

    /// Call k gives coefficient k, and reads coefficients 0 to k of the argument.
    const T& next(const std::vector<T>& a) {
        const std::size_t k = values_.size();
        if (k == 0) {
            values_.push_back(function_of(function_, a[0]));
        } else {
            slopes_.push_back(slope(a, k - 1));
            values_.push_back(chain_term(a, slopes_, k));
        }
        return values_.back();
    }

private:
    /// Coefficient k > 0 of the series whose derivative is g a'.
    static T chain_term(const std::vector<T>& a, const std::vector<T>& g, std::size_t k) {
        T sum{};
        for (std::size_t j = 1; j <= k; ++j) {
            sum += a[j] * g[k - j] * (static_cast<double>(j) / static_cast<double>(k));
        }
        return sum;
    }

    /// Coefficient k of F'(a).
    T slope(const std::vector<T>& a, std::size_t k) {
        const T one(k == 0 ? 1.0 : 0.0);
        switch (function_.op) {
        case EPISOLVE_OP_EXP: return values_[k];
        case EPISOLVE_OP_SIN:
            return k == 0 ? function_of({EPISOLVE_OP_COS}, a[0]) : chain_term(a, values_, k) * -1.0;
        case EPISOLVE_OP_COS:
            return (k == 0 ? function_of({EPISOLVE_OP_SIN}, a[0]) : chain_term(a, values_, k)) *
                   -1.0;
        case EPISOLVE_OP_TAN: return one + product_term(values_, values_, k);
        case EPISOLVE_OP_TANH: return one + product_term(values_, values_, k) * -1.0;
        case EPISOLVE_OP_LOG: return over_argument(one, a, k);
        case EPISOLVE_OP_SQRT: return over_argument(values_[k] * 0.5, a, k);
        default: return over_argument(values_[k] * function_.exponent, a, k);
        }
    }

    /// Coefficient k of F'(a) = n / a, given coefficient k of n.
    T over_argument(T numerator, const std::vector<T>& a, std::size_t k) {
        if (k == 0) {
            inverse_ = function_of(reciprocal_function, a[0]);
        }
        for (std::size_t j = 0; j < k; ++j) {
            numerator += slopes_[j] * a[k - j] * -1.0;
        }
        return numerator * inverse_;
    }

    Elementary function_;
    std::vector<T> values_;
    std::vector<T> slopes_;
    T inverse_{};
};

/// A polynomial that drops the powers above a cap, and remembers whether it has lost any.
/// A result takes the lower cap of its operands; a constant has none.
class CappedSeries {
public:
    CappedSeries() = default;
    explicit CappedSeries(double constant) : coefficients_{constant} { trim(); }
    CappedSeries(std::vector<double> coefficients, std::size_t cap)
        : coefficients_(std::move(coefficients)), cap_(cap) {
        trim();
    }

    /// Without trailing zeros, and so empty for the zero polynomial.
    [[nodiscard]] const std::vector<double>& coefficients() const { return coefficients_; }
    [[nodiscard]] bool truncated() const { return truncated_; }

    CappedSeries& operator+=(const CappedSeries& other) {
        coefficients_.resize(std::max(size(), other.size()));
        for (std::size_t k = 0; k < other.size(); ++k) {
            coefficients_[k] += other.coefficients_[k];
        }
        cap_ = std::min(cap_, other.cap_);
        truncated_ = truncated_ || other.truncated_;
        trim();
        return *this;
    }
    friend CappedSeries operator+(CappedSeries a, const CappedSeries& b) { return a += b; }

    friend CappedSeries operator*(CappedSeries a, double factor) {
        for (double& coefficient : a.coefficients_) {
            coefficient *= factor;
        }
        a.trim();
        return a;
    }

    friend CappedSeries operator*(const CappedSeries& a, const CappedSeries& b) {
        CappedSeries product({}, std::min(a.cap_, b.cap_));
        product.truncated_ = !a.is_zero() && !b.is_zero() && (a.truncated_ || b.truncated_);
        if (a.size() == 0 || b.size() == 0) {
            return product;
        }
        const std::size_t degree = a.size() + b.size() - 2;
        const std::size_t kept = std::min(degree, product.cap_) + 1;
        product.truncated_ = product.truncated_ || degree > product.cap_;
        product.coefficients_.resize(kept);
        for (std::size_t i = 0; i < std::min(a.size(), kept); ++i) {
            if (a.coefficients_[i] == 0) {
                continue;
            }
            for (std::size_t j = 0; j < std::min(b.size(), kept - i); ++j) {
                product.coefficients_[i + j] += a.coefficients_[i] * b.coefficients_[j];
            }
        }
        product.trim();
        return product;
    }

    /// Each term of power k, moved up by `shift` powers and divided by `divisor(k)`.
    template <class Divisor>
    [[nodiscard]] CappedSeries raised(std::size_t shift, Divisor divisor) const {
        CappedSeries result = *this;
        for (std::size_t k = 0; k < size(); ++k) {
            result.coefficients_[k] /= divisor(k);
        }
        result.coefficients_.insert(result.coefficients_.begin(), shift, 0.0);
        result.trim();
        return result;
    }

    /// The integral from 0.
    friend CappedSeries integral(const CappedSeries& a) {
        return a.raised(1, [](std::size_t k) { return static_cast<double>(k + 1); });
    }

    friend CappedSeries function_of(const Elementary& function, CappedSeries a) {
        const bool constant = a.size() <= 1;
        std::vector<double> argument = std::exchange(a.coefficients_, {});
        argument.resize(constant ? 1 : a.cap_ + 1);
        FunctionSeries<double> series(function);
        while (a.size() < argument.size()) {
            a.coefficients_.push_back(series.next(argument));
        }
        a.truncated_ = a.truncated_ || !constant;
        a.trim();
        return a;
    }

private:
    [[nodiscard]] std::size_t size() const { return coefficients_.size(); }
    [[nodiscard]] bool is_zero() const { return coefficients_.empty() && !truncated_; }

    void trim() {
        while (!coefficients_.empty() && (coefficients_.back() == 0 || size() - 1 > cap_)) {
            truncated_ = truncated_ || coefficients_.back() != 0;
            coefficients_.pop_back();
        }
    }

    std::vector<double> coefficients_;
    std::size_t cap_ = std::numeric_limits<std::size_t>::max();
    bool truncated_ = false;
};

} // namespace episolve
