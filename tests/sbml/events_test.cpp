#include "small_sbml.hpp"

namespace episolve::test {
namespace {

/// x is the time.
SmallSbml with_clock() {
    return SmallSbml().parameter("x").rate("x", "1").parameter("p").parameter("q");
}

TEST_CASE("A delayed event takes its values at the trigger, or else as it fires") {
    const std::string sbml = with_clock()
                                 .event({.trigger = "(gt x 1)", .set = {{"p", "x"}}, .delay = "2"})
                                 .event({.trigger = "(gt x 1)",
                                         .set = {{"q", "x"}},
                                         .delay = "(times 2 x)",
                                         .values_at_trigger = false})
                                 .text();
    check_values(sbml, 2.5, {{"p", 0}, {"q", 0}});
    check_values(sbml, 4, {{"p", 1}, {"q", 3}});
}

TEST_CASE("An event that is not persistent is dropped when its trigger ends") {
    const std::string window = "(and (gt x 1) (lt x 2))";
    check_values(
        with_clock()
            .event({.trigger = window, .set = {{"p", "1"}}, .delay = "2"})
            .event({.trigger = window, .set = {{"q", "1"}}, .delay = "2", .persistent = false})
            .text(),
        4, {{"p", 1}, {"q", 0}});
}

TEST_CASE("A trigger that holds at the start fires only if it was false before") {
    check_values(with_clock()
                     .event({.trigger = "#true", .set = {{"p", "1"}}, .initial_value = false})
                     .event({.trigger = "(geq x 0)", .set = {{"q", "1"}}})
                     .text(),
                 1, {{"p", 1}, {"q", 0}});
}

TEST_CASE("Priorities order events, and each has the values of its trigger") {
    const auto model = [](bool at_trigger) {
        return with_clock()
            .event({.trigger = "(gt x 1)",
                    .set = {{"p", "(times 2 p)"}},
                    .priority = "1",
                    .values_at_trigger = at_trigger})
            .event({.trigger = "(gt x 1)", .set = {{"p", "3"}}, .priority = "(times 2 x)"})
            .text();
    };
    check_values(model(false), 2, {{"p", 6}});
    check_values(model(true), 2, {{"p", 0}});
}

TEST_CASE("Events of one priority win about equally often") {
    SmallSbml model = with_clock();
    for (const std::string id : {"p", "q"}) {
        model.event({.trigger = "(geq x 1)",
                     .set = {{"x", "0"}, {id, "(plus 1 " + id + ")"}},
                     .priority = "1",
                     .persistent = false});
    }
    const Scratch scratch;
    scratch.write("m.xml", model.text());
    const std::vector<double> wins = values_at(scratch, 400.5, {"p", "q"});
    CHECK(wins[0] + wins[1] == 400);
    CHECK_THAT(wins[0], WithinAbs(200, 40));
}

TEST_CASE("A trigger that asks for one instant is met") {
    check_values(
        with_clock()
            .parameter("T", "1.5")
            .parameter("n")
            .defined("now", "time")
            .event({.trigger = "(eq time 1)", .set = {{"p", "x"}}})
            .event(
                {.trigger = "(and (eq T now) (gt p 0))", .set = {{"q", "x"}}, .persistent = false})
            .event({.trigger =
                        "(or (eq time 0) (eq time 0.5) (eq time 2) (and (eq time 1.2) (lt p 0)))",
                    .set = {{"n", "(plus n 1)"}}})
            .text(),
        3, {{"p", 1}, {"q", 1.5}, {"n", 2}});
}

TEST_CASE("An event sets a concentration, and a new size keeps the amounts") {
    check_values(SmallSbml()
                     .compartment("V", "2")
                     .species("A", "initialAmount='1'")
                     .species("B", "initialAmount='8'")
                     .event({.trigger = "(gt time 1)", .set = {{"A", "5"}}})
                     .event({.trigger = "(gt time 2)", .set = {{"V", "4"}}})
                     .text(),
                 3, {{"A", 10}, {"concentration(A)", 2.5}, {"concentration(B)", 2}});
}

} // namespace
} // namespace episolve::test
