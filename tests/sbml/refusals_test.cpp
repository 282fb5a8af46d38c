#include "small_sbml.hpp"

namespace episolve::test {
namespace {

SmallSbml plain() {
    return SmallSbml().compartment("V", "1").species("A", "initialAmount='1'").parameter("x");
}

std::string replaced(std::string text, const std::string& old, const std::string& by) {
    return text.replace(text.find(old), old.size(), by);
}

TEST_CASE("What cannot be solved is refused by name, with its line") {
    const std::string notes =
        "<notes>\n<p xmlns='http://www.w3.org/1999/xhtml'>\n</p></notes><!--\n-->\n<listOf";
    check_refused(
        replaced(plain()
                     .add("Rules", "<algebraicRule>" + mathml("(minus x 1)") + "</algebraicRule>")
                     .text(),
                 "<listOf", notes),
        "<algebraicRule", "algebraic rules are not supported");
    const std::string reacting = plain().reaction("r", SmallSbml::reference("A"), "", "A").text();
    check_refused(
        replaced(replaced(replaced(reacting, "version2", "version1"), "version='2'", "version='1'"),
                 "reversible", "fast='true' reversible"),
        "<reaction ", "fast reactions are not supported");
    const auto with_package = [](const std::string& sbml, const std::string& name,
                                 const std::string& required) {
        return replaced(sbml, " level=",
                        " xmlns:" + name + "='http://www.sbml.org/sbml/level3/version1/" + name +
                            "/version1' " + name + ":required='" + required + "' level=");
    };
    check_refused(
        with_package(plain().add("Reactions", "<reaction id='r' reversible='false'/>").text(),
                     "fbc", "false"),
        "<reaction ", "flux balance");
    for (const char* package : {"qual", "spatial", "distrib"}) {
        check_refused(with_package(reacting, package, "true"), "<sbml",
                      "needs the SBML package '" + std::string(package));
    }
    check_refused(plain().rate("x", "(delay x time)").text(), "<rateRule", "a delay that changes");
}

TEST_CASE("A model at fault is refused with the line of the fault") {
    check_refused(plain().rate("x", "y").text(), "<rateRule",
                  "uses 'y', which the model does not define");
    check_refused(plain().rate("x", "(@f 1)").text(), "<rateRule", "calls 'f'");
    check_refused(plain().function("f", "(lambda (bvar a) a)").rate("x", "(@f 1 2)").text(),
                  "<rateRule", "cannot take 2 arguments");
    check_refused(plain().rate("x", "(divide 1)").text(), "<rateRule", "cannot take 1 argument");
    check_refused(plain().rate("y", "1").text(), "<rateRule", "does not define 'y'");
    check_refused(plain().rule("x", "1").rate("x", "1").text(), "<rateRule", "two rules");
    check_refused(plain().parameter("A").text(), "<parameter id='A'", "is used already");
    check_refused(plain().rule("x", "(plus x 1)").text(), "<assignmentRule", "defined by itself");
    check_refused(plain().rate("A", "1").reaction("r", SmallSbml::reference("A"), "", "1").text(),
                  "<reaction ", "has a rule");
    check_refused(plain().rule("x", "1").event({.trigger = "#true", .set = {{"x", "2"}}}).text(),
                  "<event ", "has an assignment rule");
    check_refused(plain().parameter("y", "many").text(), "<parameter id='y'", "not valid SBML");
    check_refused(replaced(plain().text(), "</listOfSpecies>", "</listOfSpices>"),
                  "</listOfSpices>", "closes <listOfSpecies>");
    check_refused("\n<html></html>", "<html", "not SBML");
}

TEST_CASE("A value that is missing is named, and can be given") {
    const Scratch scratch;
    scratch.write(
        "m.xml",
        plain().add("Parameters", "<parameter id='k' constant='true'/>").rate("x", "k").text());
    const Outcome without = scratch.shell("episolve solve m.xml --to 1");
    CHECK(without.status == 1);
    CHECK_THAT(without.err, Says("'k' has no value"));
    CHECK_THAT(values_at(scratch, 2, {"x"}, "parameters: {k: 3}")[0], WithinRel(6.0, 1e-12));
}

TEST_CASE("A file past the limits is refused") {
    check_refused("<!DOCTYPE sbml [<!ENTITY a SYSTEM 'other.xml'>]>\n" + plain().text(),
                  "<!DOCTYPE", "no document type");
    std::string deep = "x";
    std::string wide = "(plus";
    SmallSbml doubling = plain().function("f0", "(lambda (bvar a) (plus a a))");
    for (int k = 1; k <= 300; ++k) {
        deep = "(sin " + deep + ")";
        wide += " x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x x";
        const std::string inner = "(@f" + std::to_string(k - 1);
        doubling.function("f" + std::to_string(k),
                          "(lambda (bvar a) " + inner + " " + inner + " a)))");
    }
    check_refused(plain().rate("x", deep).text(), "<rateRule", "200 levels of elements");
    check_refused(plain().rate("x", wide + ")").text(), "<rateRule", "10000 elements in a formula");
    check_refused(doubling.rate("x", "(@f60 x)").text(), "<rateRule", "2000000 operations");
    check_refused(plain().function("f", "(lambda (bvar a) (@f a))").rate("x", "(@f x)").text(),
                  "<rateRule", "calls itself");
    check_refused(plain().text() + std::string(std::size_t{32} << 20U, ' '), "", "32 MiB");
}

} // namespace
} // namespace episolve::test
