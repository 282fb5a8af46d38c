// The Radau IIA method of eight stages, in the eigenvectors of its matrix.
#pragma once

#include <array>
#include <complex>
#include <cstddef>

namespace episolve::detail {

/// The matrix A integrates, from 0 to each node, the polynomial through values at the nodes. Its
/// eigenvalues come in conjugate pairs, and one of each pair stands for both.
///
/// With M the polynomial that vanishes at the nodes, let q = M + d M' + d^2 M'' + ... Then
/// q - d q' = M, so q at the nodes is an eigenvector for each d that makes q(0) = 0. The left
/// eigenvector applies the same sum, at 0, to each node's Lagrange polynomial.
class RadauNodes {
public:
    using Complex = std::complex<double>;
    static constexpr std::size_t stages = 8;
    static constexpr std::size_t pairs = stages / 2;

    /// They rise, and the last is 1.
    std::array<double, stages> nodes{};
    std::array<Complex, pairs> eigenvalues{};
    /// Component k of the values v is the sum of left[k][j] v[j]. Each of a constant is itself.
    std::array<std::array<Complex, stages>, pairs> left{};
    /// Value j is the real part of the sum of right[k][j] times component k.
    std::array<std::array<Complex, stages>, pairs> right{};

    static const RadauNodes& get() {
        static const RadauNodes only;
        return only;
    }

private:
    using Wide = std::complex<long double>;
    /// By rising powers.
    using Polynomial = std::array<long double, stages + 1>;

    RadauNodes() {
        find_nodes();
        const Polynomial vanishing = through_nodes(stages);
        std::size_t k = 0;
        for (const Wide d : roots(with_factorials(vanishing))) {
            if (d.imag() > 0) {
                add_eigenvectors(k++, d, vanishing);
            }
        }
    }

    /// The zeros of the difference of two shifted Legendre polynomials.
    void find_nodes() {
        Polynomial difference{};
        for (const std::size_t degree : {stages - 1, stages}) {
            long double term = 1;
            for (std::size_t k = 0; k <= degree; ++k) {
                difference[k] += term;
                term *= -static_cast<long double>((degree - k) * (degree + k + 1)) /
                        static_cast<long double>((k + 1) * (k + 1));
            }
        }
        const std::array<Wide, stages> zeros = roots(difference);
        for (const Wide zero : zeros) {
            std::size_t below = 0;
            for (const Wide other : zeros) {
                below += other.real() < zero.real() ? 1 : 0;
            }
            nodes[below] = static_cast<double>(zero.real());
        }
        nodes.back() = 1;
    }

    void add_eigenvectors(std::size_t k, Wide d, const Polynomial& vanishing) {
        std::array<Wide, stages> vector{};
        Wide product = 0;
        for (std::size_t j = 0; j < stages; ++j) {
            Wide coefficient = 0;
            for (std::size_t power = stages; power > 0; --power) {
                coefficient =
                    vanishing[power] + d * static_cast<long double>(power + 1) * coefficient;
                vector[j] = (vector[j] + coefficient) * static_cast<long double>(nodes[j]);
            }
            const Polynomial lagrange = through_nodes(j);
            const Wide weight = value(with_factorials(lagrange), d) / value(lagrange, nodes[j]);
            left[k][j] = Complex(weight);
            product += weight * vector[j];
        }
        eigenvalues[k] = Complex(d);
        for (std::size_t j = 0; j < stages; ++j) {
            right[k][j] = Complex(2.0L * vector[j] / product);
        }
    }

    /// The product of x less each node but one.
    [[nodiscard]] Polynomial through_nodes(std::size_t left_out) const {
        Polynomial product{1};
        for (std::size_t j = 0; j < stages; ++j) {
            for (std::size_t k = stages + 1; j != left_out && k-- > 0;) {
                product[k] = (k > 0 ? product[k - 1] : 0) - nodes[j] * product[k];
            }
        }
        return product;
    }

    static Polynomial with_factorials(Polynomial p) {
        long double factorial = 1;
        for (std::size_t k = 1; k <= stages; ++k) {
            p[k] *= factorial *= static_cast<long double>(k);
        }
        return p;
    }

    static Wide value(const Polynomial& p, Wide x) {
        Wide sum = 0;
        for (std::size_t k = stages + 1; k-- > 0;) {
            sum = sum * x + p[k];
        }
        return sum;
    }

    /// By the Weierstrass iteration, from a spiral of guesses.
    static std::array<Wide, stages> roots(const Polynomial& p) {
        std::array<Wide, stages> x{Wide(1)};
        for (std::size_t j = 1; j < stages; ++j) {
            x[j] = x[j - 1] * Wide(0.3L, 0.7L);
        }
        for (int round = 0; round < 40; ++round) {
            for (std::size_t j = 0; j < stages; ++j) {
                Wide slope = p[stages];
                for (std::size_t other = 0; other < stages; ++other) {
                    slope *= other == j ? Wide(1) : x[j] - x[other];
                }
                x[j] -= value(p, x[j]) / slope;
            }
        }
        return x;
    }
};

} // namespace episolve::detail
