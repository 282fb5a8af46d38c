#include "analysis/analysed.hpp"

#include <boost/math/special_functions/lambert_w.hpp>
#include <numbers>

namespace episolve::test {
namespace {

bool warns_that(const Ran& ran, const std::string& words) {
    return std::ranges::any_of(ran.warnings, [&](const std::string& warning) {
        return warning.find(words) != std::string::npos;
    });
}

/// Its eigenvalues are 1 + 2i and the conjugate.
std::string spiral(const std::string& order) {
    return "model: {order: " + order +
           ", parameters: {alpha: 0.6}, initial: {x: 1, y: 0}, "
           "equations: {x: x - 2*y, y: 2*x + y}}";
}

} // namespace

TEST_CASE("a delay's characteristic roots are those of Lambert's function") {
    const Ran ran = analysed("model: {initial: {x: 1}, equations: {x: -0.5*x + 0.3*x(t - 4)}}");
    CHECK_THAT(ran.numbers("a.equilibria", "leading_real").at(0),
               WithinAbs(boost::math::lambert_w0(0.3 * 4 * std::exp(2)) / 4 - 0.5, 1e-10));
    CHECK(ran.numbers("a.equilibria", "stable").at(0) == 1);
}

TEST_CASE("Hutchinson's equation has a Hopf point where r tau is a right angle") {
    const Ran ran = analysed(
        "model: {parameters: {tau: 1}, initial: {x: 0.5}, flows: {-> x: 2*x*(1 - x(t - tau))}}",
        "over: {tau: {from: 0, to: 2, points: 11}}");
    CHECK(std::ranges::count(ran.numbers("a.equilibria", "stable"), 0) == 2);
    REQUIRE(ran.texts("a.bifurcations", "kind") == std::vector<std::string>{"hopf"});
    CHECK_THAT(ran.numbers("a.bifurcations", "value")[0], WithinAbs(std::numbers::pi / 4, 1e-8));
}

TEST_CASE("a delay in infection keeps R0 and slows the growth") {
    const Ran ran = analysed("model: {initial: {S: 0.9, I: 0.1}, infected: [I], "
                             "flows: {S -> I: 0.6*S*I(t - 3), I -> S: 0.2*I}}");
    CHECK_THAT(r0_of(ran), WithinRel(3.0, 1e-12));
    CHECK_THAT(named_value(ran, "a", "growth_rate"),
               WithinAbs(boost::math::lambert_w0(0.6 * 3 * std::exp(0.6)) / 3 - 0.2, 1e-10));
    CHECK(at_equilibrium(ran, "disease-free", "stable") == 0);
    CHECK(at_equilibrium(ran, "endemic", "stable") == 1);
    CHECK(ran.warnings.empty());
}

TEST_CASE("analyze says where a delay spoils R0 or a total") {
    const std::string model = "model: {initial: {S: 0.9, E: 0, I: 0.1}, flows: {S -> E: 0.6*S*I, "
                              "E -> I: '0.6*delay(S*I, 3)', I -> S: 0.2*I}, infected: ";
    CHECK(warns_that(analysed(model + "[E, I]}"), "move on after a fixed delay"));
    const Ran ran = analysed(model + "[I]}");
    CHECK_THAT(r0_of(ran), WithinRel(3.0, 1e-12));
    CHECK(warns_that(ran, "a run may end at another"));
}

TEST_CASE("Matignon's condition decides the stability of a fractional model") {
    const Ran ran = analysed(spiral("alpha"), "over: {alpha: {from: 0.3, to: 1, points: 11}}");
    CHECK(ran.numbers("a.equilibria", "stable").at(0) == 1);
    CHECK_THAT(ran.numbers("a.equilibria", "leading_real").at(0), WithinAbs(1, 1e-12));
    REQUIRE(ran.texts("a.bifurcations", "kind") == std::vector<std::string>{"hopf"});
    CHECK_THAT(ran.numbers("a.bifurcations", "value")[0],
               WithinAbs(std::atan(2) * 2 / std::numbers::pi, 1e-9));
    CHECK(analysed(spiral("0.8")).numbers("a.equilibria", "stable").at(0) == 0);
}

TEST_CASE("with unequal orders stability is not judged") {
    const Ran ran = analysed(spiral("{x: 0.5, y: 0.6}"));
    CHECK(std::isnan(ran.numbers("a.equilibria", "stable").at(0)));
    CHECK(warns_that(ran, "stability is not judged"));
}

} // namespace episolve::test
