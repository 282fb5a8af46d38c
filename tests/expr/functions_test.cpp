// The built-in functions as graph nodes, against the C library and closed forms.
#include "expr/builtins.hpp"
#include "expr/derivative.hpp"
#include "expr/exponentials.hpp"
#include "expr/functions.hpp"
#include "expr/interpreter.hpp"
#include "support/catch.hpp"

#include <array>
#include <cmath>

using namespace episolve;

namespace {

/// The value and the slope at x of what `make` builds on a state.
template <class Make> std::array<double, 2> value_and_slope(Make make, double x) {
    Graph graph;
    const NodeId value = make(Scalar(graph, graph.state(0))).node();
    const Seed seed{graph.state(0), graph.constant(1)};
    const std::array roots{value, tangents(graph, {&value, 1}, {&seed, 1})[0]};
    Interpreter interpreter(graph, roots);
    const std::span<const double> found = interpreter(0, {&x, 1}, {});
    return {found[0], found[1]};
}

} // namespace

TEST_CASE("functions made of the graph's operations agree with the C library") {
    for (const ElementaryFunction& function : elementary_functions()) {
        for (const double size :
             {1e-200, 1e-9, 0.03, 0.499, 0.501, 0.9, 1.001, 2.7, 6.2, 6.4, 21.5}) {
            for (const double x : {size, -size}) {
                // The reflection of gamma loses as much as sin(pi x) does.
                if (function.value != nullptr && std::isfinite(function.value(x))) {
                    CAPTURE(function.name, x);
                    CHECK_THAT(value_and_slope(function.make, x)[0],
                               WithinRel(function.value(x), x == -1.001 ? 1e-12 : 1e-13));
                }
            }
        }
    }
}

TEST_CASE("logistic forms keep their relative accuracy, and that of their slopes, in both tails") {
    const auto falling = [](Scalar x) { return stable_quotient(x.number(3), 1 + exp(x)); };
    const auto rising = [](Scalar x) { return stable_quotient(3 * exp(-x), exp(-x) + 1); };
    const auto power = [](Scalar x) { return 3 * stable_power(1 + exp(x), x.number(-1)); };
    const auto softplus = [](Scalar x) { return stable_log(1 + exp(x)); };
    for (const double x : {-5000.0, -600.0, -40.0, -1.0, 0.0, 2.0, 40.0, 600.0, 5000.0}) {
        CAPTURE(x);
        const double small = std::exp(-std::abs(x));
        const double value = 3 * (x > 0 ? small : 1) / (1 + small);
        const double slope = -3 * small / (1 + small) / (1 + small);
        for (const auto& found :
             {value_and_slope(falling, x), value_and_slope(rising, x), value_and_slope(power, x)}) {
            CHECK_THAT(found[0], WithinRel(value, 1e-14));
            CHECK_THAT(found[1], WithinRel(slope, 1e-14));
        }
        CHECK_THAT(value_and_slope(softplus, x)[0],
                   WithinRel(std::fmax(x, 0) + std::log1p(small), 1e-14));
        CHECK_THAT(value_and_slope(softplus, x)[1],
                   WithinRel((x > 0 ? 1 : small) / (1 + small), 1e-14));
    }
}

TEST_CASE("a floor that is written out is exact, and flat") {
    for (const double x : {0.0, 0.999, 1.0, -1e-9, -3.0, 123456789.5, -4e12 - 0.25, 1e300}) {
        CHECK(value_and_slope(floor_by_bisection, x)[0] == std::floor(x));
    }
    CHECK(value_and_slope(floor_by_bisection, 2.5)[1] == 0);
}

TEST_CASE("slips get their cures") {
    CHECK_THROWS_WITH(evaluate_constant({"400 % 365"}), Says("mod(a, b)"));
    CHECK_THROWS_WITH(evaluate_constant({"gamma(1 + 2)"}, {{"gamma", 1}}), Says("gamma*(...)"));
    CHECK(evaluate_constant({"sign(-2)*mod(-1, 7)*factorial(3)"}) == -36);
}
