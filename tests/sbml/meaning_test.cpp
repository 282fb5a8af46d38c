// What SBML's elements mean, against closed forms.
#include "small_sbml.hpp"

#include <numbers>

namespace episolve::test {
namespace {

const auto of = [](const std::string& species) { return SmallSbml::reference(species); };

SmallSbml decay() {
    return SmallSbml()
        .compartment("V", "2")
        .species("A", "initialConcentration='3'")
        .species("B", "initialAmount='0'", "A")
        .parameter("k", "0.5")
        .reaction("loss", of("A"), SmallSbml::reference("B", "stoichiometry='2'"), "(times k A)");
}

TEST_CASE("A species' name is its amount, and in a formula its concentration") {
    const double A = 6 * std::exp(-0.25);
    check_values(decay().text(), 1,
                 {{"A", A},
                  {"concentration(A)", A / 2},
                  {"B", 2 * (6 - A)},
                  {"concentration(B)", 6 - A},
                  {"loss", A / 4}});
    check_values(decay().text(), 1, {{"A", 12 * std::exp(-0.5)}}, "parameters: {V: 4, k: 2}");
}

TEST_CASE("A local parameter hides a global one, and can be set under its reaction's name") {
    const std::string sbml =
        SmallSbml()
            .compartment("V", "1")
            .species("A", "initialAmount='0'")
            .species("X", "initialAmount='2'", "B")
            .parameter("k", "100")
            .parameter("r_k", "50")
            .reaction("r", of("X"), of("A"), "(times k X)", "<localParameter id='k' value='3'/>")
            .text();
    check_values(sbml, 1, {{"A", 6}, {"X", 2}, {"k", 100}, {"r_k", 50}});
    check_values(sbml, 1, {{"A", 20}}, "parameters: {r_k_: 4, X: 5}");
}

TEST_CASE("A rule for a concentration holds as its compartment grows") {
    const auto model = [] {
        return SmallSbml()
            .compartment("V", "1")
            .species("A", "initialConcentration='2'")
            .species("B", "initialConcentration='3'")
            .species("C", "initialAmount='0'")
            .rate("A", "1")
            .rule("C", "(times 2 A)");
    };
    const std::map<std::string, double> expected{
        {"concentration(A)", 4}, {"A", 12}, {"B", 3}, {"concentration(B)", 1}, {"C", 24}};
    check_values(model().rate("V", "1").text(), 2, expected);
    check_values(model().rule("V", "(plus 1 time)").text(), 2, expected);
}

TEST_CASE("An initial assignment is made once, from the values at the start") {
    const std::string sbml = decay()
                                 .parameter("N")
                                 .parameter("twice")
                                 .parameter("then")
                                 .defined("clock", "(plus time B 7)")
                                 .start("N", "(plus A B)")
                                 .start("twice", "(times 2 k)")
                                 .start("then", "clock")
                                 .event({.trigger = "(gt time 0.5)", .set = {{"k", "0"}}})
                                 .text();
    check_values(sbml, 1,
                 {{"N", 3}, {"twice", 1}, {"then", 7}, {"k", 0}, {"A", 6 * std::exp(-0.125)}});
    check_values(sbml, 1, {{"N", 4}, {"then", 8}, {"twice", 4}},
                 "parameters: {B_initial: 1, k_initial: 2}");
}

TEST_CASE("Stoichiometries may change, and conversion factors scale them") {
    const auto model = [](const std::string& attributes) {
        return SmallSbml()
            .compartment("V", "1")
            .species("A", "initialAmount='0'")
            .species("B", "initialAmount='0' " + attributes)
            .parameter("all", "10")
            .parameter("own", "100")
            .reaction("r", "", SmallSbml::reference("A", "id='n' stoichiometry='1'") + of("B"), "2")
            .rate("n", "1");
    };
    check_values(model("").text(), 2, {{"A", 8}, {"B", 4}, {"n", 3}});
    check_values(model("conversionFactor='own'").text("conversionFactor='all'"), 2,
                 {{"A", 80}, {"B", 400}});
}

TEST_CASE("rateOf is the derivative of what the id means") {
    const double A = 6 * std::exp(-0.25);
    check_values(decay()
                     .defined("a", "(rateOf A)")
                     .defined("b", "(rateOf B)")
                     .defined("c", "(rateOf k)")
                     .parameter("first")
                     .start("first", "(rateOf B)")
                     .text(),
                 1, {{"a", -A / 8}, {"b", A / 2}, {"c", 0}, {"first", 3}});
    check_values(SmallSbml()
                     .compartment("V", "1")
                     .species("A", "initialAmount='4'")
                     .rate("V", "1")
                     .defined("a", "(rateOf A)")
                     .text(),
                 1, {{"a", -1}});
}

TEST_CASE("A delay reads the past, and before the start the initial assignment") {
    const std::string sbml = SmallSbml()
                                 .parameter("delay", "1")
                                 .parameter("y", "1")
                                 .rate("y", "(minus (delay y delay))")
                                 .parameter("x")
                                 .start("x", "(times 3 time)")
                                 .rate("x", "1")
                                 .defined("then", "(delay x 2)")
                                 .defined("slope", "(delay (rateOf y) 2)")
                                 .defined("wave", "(sin time)")
                                 .defined("half", "(delay wave (divide time 2))")
                                 .parameter("first")
                                 .start("first", "(delay x 4)")
                                 .text();
    check_values(
        sbml, 1.5,
        {{"y", -0.375}, {"then", -1.5}, {"slope", 0}, {"half", std::sin(0.75)}, {"first", -12}});
    check_values(sbml, 2.5, {{"then", 0.5}, {"slope", -1}});
}

TEST_CASE("MathML's functions have their values") {
    const double x = 0.3;
    const std::vector<std::pair<std::string, double>> cases{
        {"(minus x (minus x 1))", 1},
        {"(power (minus x) 2)", x * x},
        {"(power 2 (power x 2))", std::pow(2, x * x)},
        {"(divide 1 (times x x))", 1 / (x * x)},
        {"(root x)", std::sqrt(x)},
        {"(root (degree 3) x)", std::cbrt(x)},
        {"(log x)", std::log10(x)},
        {"(log (logbase 2) x)", std::log2(x)},
        {"(ln x)", std::log(x)},
        {"(sec x)", 1 / std::cos(x)},
        {"(coth x)", 1 / std::tanh(x)},
        {"(arccot x)", std::atan(1 / x)},
        {"(arcsech x)", std::acosh(1 / x)},
        {"(quotient -7 2)", -3},
        {"(rem -7 2)", -1},
        {"(ceiling x)", 1},
        {"(factorial (ceiling (times 4.5 time)))", 120},
        {"(max x 1 -1)", 1},
        {"(min x)", x},
        {"(power (minus time 1) (minus time 1))", 1},
        {"(arccot (minus time 1))", std::numbers::pi / 2},
        {"(plus)", 0},
        {"(times)", 1},
        {"(times #pi #exponentiale pi)", 2 * std::numbers::pi * std::numbers::e},
        {"(piecewise (piece 1 (lt 0 x 0.2)) (piece 2 (xor #true (gt x 0) (lt x 1))) (otherwise 3))",
         2},
        {"(piecewise (piece 5 (implies (gt x 1) #false)))", 5},
        {"(piecewise (piece 5 (lt x #infinity)) (otherwise #notanumber))", 5},
        {"(@g 2 x)", (2 - x) * (2 - x)},
        {"(plus not and t)", 111}};
    SmallSbml model;
    model.parameter("x", "0.3")
        .parameter("pi", "2")
        .parameter("not", "1")
        .parameter("and", "10")
        .parameter("t", "100")
        .function("f", "(lambda (bvar x) (times x x))")
        .function("g", "(lambda (bvar x) (bvar y) (@f (minus x y)))");
    std::map<std::string, double> expected{{"t_", 100}};
    for (const auto& [formula, value] : cases) {
        const std::string id = "case" + std::to_string(expected.size());
        model.defined(id, formula);
        expected[id] = value;
    }
    check_values(model.text(), 1, expected);
}

TEST_CASE("Long sums, long tables and long chains of rules are read") {
    std::string sum = "(plus";
    std::string table = "(piecewise";
    SmallSbml model;
    model.parameter("link0", "1").rate("link0", "0").parameter("last").start("last", "link1000");
    for (int k = 1; k <= 1000; ++k) {
        sum += " 1 2 3 4 5 6 7 8 time";
        table += " (piece " + std::to_string(k) + " (lt time " + std::to_string(k) + "))";
        model.defined("link" + std::to_string(k), "(plus 1 link" + std::to_string(k - 1) + ")");
    }
    check_values(model.defined("total", sum + ")").defined("stair", table + ")").text(), 700.5,
                 {{"total", 736'500}, {"stair", 701}, {"last", 1001}});
}

TEST_CASE("Levels 1 and 2 are read") {
    check_values(R"xml(<?xml version="1.0" encoding="ISO-8859-1"?>
<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model name="m">
<listOfCompartments><compartment name="V" volume="2"/></listOfCompartments>
<listOfSpecies><species name="A" compartment="V" initialAmount="6"/><species name="B" compartment="V" initialAmount="0"/></listOfSpecies>
<listOfParameters><parameter name="p" value="0"/><parameter name="q" value="1"/></listOfParameters>
<listOfRules><parameterRule name="p" formula="log(q) + sqr(3)"/><parameterRule name="q" type="rate" formula="q"/></listOfRules>
<listOfReactions><reaction name="r"><listOfReactants><speciesReference species="A"/></listOfReactants>
<listOfProducts><speciesReference species="B" stoichiometry="3" denominator="2"/></listOfProducts>
<kineticLaw formula="k*A"><listOfParameters><parameter name="k" value="2"/></listOfParameters></kineticLaw>
</reaction></listOfReactions></model></sbml>)xml",
                 1, {{"A", 6 / std::numbers::e}, {"B", 9 - 9 / std::numbers::e}, {"p", 10}});
    check_values(
        R"(<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="V" spatialDimensions="0"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="V" initialAmount="1"/></listOfSpecies>
<listOfReactions><reaction id="r"><listOfProducts><speciesReference species="A"><stoichiometryMath>)" +
            mathml("(times 2 time)") +
            "</stoichiometryMath></speciesReference></listOfProducts><kineticLaw>" + mathml("A") +
            "</kineticLaw></reaction></listOfReactions></model></sbml>",
        1, {{"A", std::numbers::e}});
}

TEST_CASE("The slips of published files are borne") {
    const std::string stem(120, 'k');
    const std::string sbml =
        R"(<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4" layout:required="false"
xmlns:layout="http://www.sbml.org/sbml/level3/version1/layout/version1"><model>
<listOfCompartments><compartment id="V"/></listOfCompartments><listOfSpecies><species id="A" compartment="V"/></listOfSpecies>
<listOfParameters><parameter id=")" +
        stem + R"(1" value="2"/><parameter id=")" + stem + R"(2" value="3"/></listOfParameters>
<listOfRules><rateRule variable="A">)" +
        mathml("(times " + stem + "1 " + stem + "2)") +
        "</rateRule></listOfRules><listOfEvents/></model></sbml>";
    check_values(sbml, 1, {{"A", 6}});
    const Scratch scratch;
    scratch.write("m.xml", sbml);
    CHECK_THAT(scratch.shell("episolve solve m.xml --to 1").err,
               Says("m.xml:5: 'A' has no initial value") && Says("'V' has no size") &&
                   Says("too long"));
}

SmallSbml epidemic() {
    return SmallSbml()
        .compartment("V", "1")
        .species("S", "initialAmount='99'")
        .species("I", "initialAmount='1'")
        .species("R", "initialAmount='0'")
        .parameter("beta", "0.6")
        .parameter("gamma", "0.2")
        .defined("N", "(plus S I R)")
        .reaction("infection", of("S") + of("I"), SmallSbml::reference("I", "stoichiometry='2'"),
                  "(divide (times V beta S I) N)")
        .reaction("recovery", of("I"), of("R"), "(times V gamma I)");
}

TEST_CASE("Given the infected species, a pipeline finds R0") {
    const Scratch scratch;
    scratch.write("m.xml", epidemic().text());
    const Ran ran = scratch.run("{model: m.xml, infected: [I], time: {to: 1}, steps: [sweep: {id: "
                                "w, over: {gamma: [0.2, 0.3]}, measure: R0}]}");
    CHECK_THAT(ran.numbers("w", "R0")[0], WithinRel(3.0, 1e-9));
    CHECK_THAT(ran.numbers("w", "R0")[1], WithinRel(2.0, 1e-9));
    CHECK(scratch.run("{model: m.xml, steps: [analyze: {infected: I}, report: {}]}").status == 0);
    CHECK_THAT(scratch.run("{model: m.xml, infected: [J], steps: [analyze: {}]}").err,
               Says("'J' is not a state"));
}

TEST_CASE("Reactions run as random jumps") {
    const Scratch scratch;
    scratch.write("m.xml", decay().text());
    const Ran ran = scratch.run("{model: m.xml, time: {to: 4}, steps: [sweep: {id: w, method: "
                                "gillespie, replicates: 4000, seed: 1, measure: final(A)}]}");
    // Each of the six is left with the chance 1/e.
    const double p = std::exp(-1.0);
    const double sd = std::sqrt(6 * p * (1 - p));
    CHECK_THAT(ran.numbers("w.summary", "mean")[0], WithinAbs(6 * p, 4 * sd / std::sqrt(4000.0)));
    CHECK_THAT(ran.numbers("w.summary", "sd")[0], WithinRel(sd, 0.05));
}

TEST_CASE("An SBML file is described, extended, installed and packed as a model file is") {
    const Scratch scratch;
    scratch.write("m/decay.xml", decay().text("name='Slow decay'"));
    CHECK_THAT(scratch.shell("episolve describe m/decay.xml").out,
               Says("Slow decay") && Says("A -> 2 B: loss"));
    for (const char* install :
         {"episolve plugin install m/decay.xml",
          "episolve plugin pack m && episolve plugin install decay.episolve"}) {
        REQUIRE(scratch.shell(install).status == 0);
        CHECK_THAT(scratch.shell("episolve list models").out, Says("Slow decay"));
        CHECK_THAT(values_at(scratch, 4, {"A"}, "", "decay")[0],
                   WithinRel(6 * std::exp(-1.0), 1e-7));
        CHECK(scratch.shell("episolve plugin remove decay").status == 0);
    }
    scratch.write("m/fed.yaml", "{extends: decay.xml, flows: {-> A: 1.5}}");
    CHECK(scratch.shell("episolve plugin install m/fed.yaml").status == 2);
    REQUIRE(
        scratch.shell("episolve plugin pack m && episolve plugin install fed.episolve && rm -r m")
            .status == 0);
    CHECK_THAT(values_at(scratch, 4, {"concentration(A)"}, "", "fed")[0], WithinRel(3.0, 1e-7));
}

} // namespace
} // namespace episolve::test
