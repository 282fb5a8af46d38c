#include "fixtures/fixtures.hpp"
#include "support/catch.hpp"

#include <cmath>

namespace episolve::test {
namespace {

TEST_CASE("A reader is installed, listed, described, used by its files' ending, and removed") {
    const Scratch scratch;
    scratch.write("m.FLOWS", "state A 1\nstate B 0\nflow A B A/2\n");
    const std::string pipeline = "{model: m.FLOWS, time: {to: 2}, steps: [solve: {id: s}]}";
    CHECK(scratch.run(pipeline).status == 2);
    REQUIRE(
        scratch.shell("episolve plugin install " + shell_word(fixture_file("my-reader"))).status ==
        0);
    CHECK_THAT(scratch.shell("episolve list readers").out, Says("my-reader") && !Says("taylor"));
    CHECK_THAT(scratch.shell("episolve describe my-reader").out,
               Says("(reader)") && Says(".flows") && !Says("writes"));
    const Ran ran = scratch.run(pipeline);
    CHECK_THAT(ran.numbers("s", "A").back(), WithinRel(std::exp(-1.0), 1e-9));
    CHECK_THAT(ran.out, Says("\"my-reader\""));
    CHECK_THAT(scratch.shell("episolve convert m.FLOWS m.yaml && cat m.yaml").out,
               Says("- A -> B: A/2"));
    CHECK_THAT(scratch.shell("episolve convert m.yaml n.flows").err, Says("no plugin writes"));

    scratch.write("bad.flows", "state A 1\n\nflow A B A\n");
    CHECK_THAT(scratch.shell("episolve describe bad.flows").err,
               Says("bad.flows:3:") && Says("'B' is not a state"));
    scratch.write("bad.flows", "state A 1\nstock B 1\n");
    CHECK_THAT(scratch.shell("episolve solve bad.flows").err,
               Says("bad.flows:2:") && Says("expected"));
    CHECK(scratch.shell("episolve plugin remove my-reader").status == 0);
    CHECK(scratch.run(pipeline).status == 2);
}

TEST_CASE("Each fault of a reader fails its own check") {
    const Scratch scratch;
    const std::string check = " episolve plugin check " + shell_word(fixture_file("faulty-reader"));
    CHECK(scratch.shell(check).status == 0);
    const std::pair<std::string, std::string> cases[] = {
        {"greedy", "loading"},  {"shy", "sample"},          {"counts", "repeatable"},
        {"crash", "bad input"}, {"credulous", "bad input"}, {"rounds", "writing"}};
    for (const auto& [fault, failed] : cases) {
        const Outcome outcome = scratch.shell("FAULT=" + fault + check);
        CHECK(outcome.status == 1);
        CHECK_THAT(outcome.out, Says("FAIL  " + failed));
    }
}

TEST_CASE("A run loads no reader that it does not need") {
    const Scratch scratch;
    scratch.write("m.yaml", "{initial: {y: 1}, equations: {y: -y}, time: {to: 1}}");
    const Outcome outcome = scratch.shell("LD_DEBUG=files episolve solve m.yaml");
    CHECK_THAT(outcome.err, Says("taylor.so") && !Says("libsbml"));
}

} // namespace
} // namespace episolve::test
