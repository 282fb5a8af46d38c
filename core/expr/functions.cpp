#include "expr/functions.hpp"

#include "expr/exponentials.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace episolve {
namespace {

using std::numbers::inv_sqrtpi;
using std::numbers::pi;

template <Op op> Scalar operation(Scalar x) { return x.apply(op); }

Scalar magnitude(Scalar x) { return select(less(x, 0), -x, x); }
Scalar floor_of(Scalar x) { return x.apply(Op::floor); }
Scalar sigmoid_of(Scalar x) { return stable_quotient(x.number(1), 1 + exp(-x)); }
Scalar cosh_of(Scalar x) { return 0.5 * (exp(x) + exp(-x)); }

/// Halves go away from zero.
Scalar round_of(Scalar x) {
    const Scalar size = floor_of(magnitude(x) + 0.5);
    return select(less(x, 0), -size, size);
}

Scalar asinh_of(Scalar x) {
    const Scalar is_negative = choice_of_form(x);
    const Scalar size = select(is_negative, -x, x);
    const Scalar value = log_one_plus(size + x * x / (1 + sqrt(1 + x * x)));
    return select(is_negative, -value, value);
}

/// Four halvings of the angle leave it below pi/32, where eight terms of the series suffice.
Scalar atan_of(Scalar x) {
    for (int halving = 0; halving < 4; ++halving) {
        x = x / (1 + sqrt(1 + x * x));
    }
    Scalar series = x.number(0);
    for (int k = 7; k >= 0; --k) {
        series = 1.0 / (2 * k + 1) - x * x * series;
    }
    return 16 * (x * series);
}

Scalar asin_of(Scalar x) { return 2 * atan_of(x / (1 + sqrt((1 - x) * (1 + x)))); }

/// Maclaurin's series, for |x| up to 1/2.
Scalar erf_near_zero(Scalar x) {
    Scalar series = x.number(0);
    for (int k = 12; k >= 0; --k) {
        series = 1.0 / (2 * k + 1) - x * x * series / (k + 1);
    }
    return 2 * inv_sqrtpi * (x * series);
}

/// For x from 1/2 on. erfc(x) is x exp(-x^2)/pi times the integral of exp(-u^2)/(u^2 + x^2) over
/// all u. The trapezoidal rule with step h errs by exp(-pi^2/h^2), and by the residue of the poles
/// at u = ±ix for as long as x is below pi/h.
Scalar erfc_in_tail(Scalar x) {
    constexpr double h = 0.5;
    Scalar sum = 0.5 / (x * x);
    for (int n = 1; n <= 12; ++n) {
        const double square = n * h * n * h;
        sum = sum + std::exp(-square) / (square + x * x);
    }
    const Scalar decay = exp(-2 * pi / h * x);
    const Scalar residue = select(less(x, pi / h), 2 * decay / (1 - decay), x.number(0));
    return 2 * h / pi * (x * exp(-(x * x)) * sum) - residue;
}

template <bool complementary> Scalar erf_of(Scalar x) {
    const Scalar is_negative = less(x, -0.5);
    const Scalar size = select(is_negative, -x, x);
    const Scalar tail = erfc_in_tail(size);
    if (complementary) {
        return select(less(size, 0.5), 1 - erf_near_zero(x), select(is_negative, 2 - tail, tail));
    }
    return select(less(size, 0.5), erf_near_zero(x), select(is_negative, tail - 1, 1 - tail));
}

/// Stirling's series at x + 12, brought back by gamma(x + 1) = x gamma(x).
Scalar gamma_of_positive(Scalar x) {
    constexpr int shift = 12;
    constexpr double stirling[] = {-691.0 / 360360, 1.0 / 1188, -1.0 / 1680,
                                   1.0 / 1260,      -1.0 / 360, 1.0 / 12};
    const Scalar z = x + shift;
    Scalar series = x.number(0);
    for (const double coefficient : stirling) {
        series = coefficient + series / (z * z);
    }
    Scalar product = x;
    for (int k = 1; k < shift; ++k) {
        product = product * (x + k);
    }
    return std::sqrt(2 * pi) * exp((z - 0.5) * log(z) - z + series / z - log(product));
}

Scalar gamma_of(Scalar x) {
    const Scalar reflected = pi / ((pi * x).apply(Op::sin) * gamma_of_positive(1 - x));
    return select(less(x, 0), reflected, gamma_of_positive(x));
}

constexpr ElementaryFunction functions_of_one_number[] = {
    {"exp", operation<Op::exp>},
    {"log", stable_log},
    {"sqrt", operation<Op::sqrt>},
    {"sin", operation<Op::sin>},
    {"cos", operation<Op::cos>},
    {"tan", operation<Op::tan>},
    {"tanh", operation<Op::tanh>},
    {"abs", magnitude},
    {"sign", [](Scalar x) { return less(x.number(0), x) - less(x, 0); }},
    {"floor", floor_of},
    {"ceil", [](Scalar x) { return -floor_of(-x); }},
    {"round", round_of, [](double x) { return std::round(x); }},
    {"sigmoid", sigmoid_of},
    {"softplus", [](Scalar x) { return stable_log(1 + exp(x)); },
     [](double x) { return std::fmax(x, 0) + std::log1p(std::exp(-std::abs(x))); }},
    {"logit", [](Scalar x) { return log(x / (1 - x)); }},
    {"log10", [](Scalar x) { return stable_log(x) / std::numbers::ln10; },
     [](double x) { return std::log10(x); }},
    {"log2", [](Scalar x) { return stable_log(x) / std::numbers::ln2; },
     [](double x) { return std::log2(x); }},
    {"log1p", [](Scalar x) { return x.op() == Op::exp ? stable_log(1 + x) : log_one_plus(x); },
     [](double x) { return std::log1p(x); }},
    {"expm1", [](Scalar x) { return tanh(0.5 * x) * (exp(x) + 1); },
     [](double x) { return std::expm1(x); }},
    {"erf", erf_of<false>, [](double x) { return std::erf(x); }},
    {"erfc", erf_of<true>, [](double x) { return std::erfc(x); }},
    {"sinh", [](Scalar x) { return tanh(x) * cosh_of(x); }, [](double x) { return std::sinh(x); }},
    {"cosh", cosh_of, [](double x) { return std::cosh(x); }},
    {"asin", asin_of, [](double x) { return std::asin(x); }},
    {"acos", [](Scalar x) { return pi / 2 - asin_of(x); }, [](double x) { return std::acos(x); }},
    {"atan", atan_of, [](double x) { return std::atan(x); }},
    {"asinh", asinh_of, [](double x) { return std::asinh(x); }},
    {"acosh", [](Scalar x) { return log_one_plus(x - 1 + sqrt((x - 1) * (x + 1))); },
     [](double x) { return std::acosh(x); }},
    {"atanh", [](Scalar x) { return 0.5 * (log_one_plus(x) - log_one_plus(-x)); },
     [](double x) { return std::atanh(x); }},
    {"gamma", gamma_of, [](double x) { return std::tgamma(x); }},
    {"factorial", [](Scalar x) { return gamma_of(x + 1); },
     [](double x) { return std::tgamma(x + 1); }}};

} // namespace

std::span<const ElementaryFunction> elementary_functions() { return functions_of_one_number; }

Scalar floor_by_bisection(Scalar x) {
    constexpr int bits = std::numeric_limits<double>::digits - 1;
    const double all_whole = std::ldexp(1.0, bits);
    // A kernel takes t/49 as t*(1/49), which falls just short of 1 at t = 49.
    const Scalar lifted =
        x.varies() ? x + 2 * std::numeric_limits<double>::epsilon() * magnitude(x) : x;
    Scalar below = select(less(lifted, 0), x.number(-all_whole), x.number(0));
    for (int bit = bits - 1; bit >= 0; --bit) {
        const Scalar middle = below + std::ldexp(1.0, bit);
        below = select(less(lifted, middle), below, middle);
    }
    return select(less(magnitude(x), all_whole), below, x);
}

} // namespace episolve
