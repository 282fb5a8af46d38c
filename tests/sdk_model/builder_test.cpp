#include "fixtures/fixtures.hpp"
#include "support/catch.hpp"

#include <cmath>

namespace episolve::test {
namespace {

TEST_CASE("A plugin declares groups, tables, switches, events and outputs") {
    const Ran ran =
        Scratch().run("{model: showcase, steps: [solve: {id: run}]}", with_fixture("showcase"));
    const auto last = [&](const char* column) { return ran.numbers("run", column).back(); };
    CHECK(last("t") == 3);
    CHECK_THAT(last("mixed[child]"), WithinRel(3 * 21.0, 1e-12));
    CHECK_THAT(last("mixed[adult]"), WithinRel(3 * 43.0, 1e-12));
    CHECK_THAT(last("total"), WithinRel(3 * 64.0, 1e-12));
    CHECK_THAT(last("dosed[adult]"), WithinRel(2 + 5 + 200.0, 1e-12));
    CHECK_THAT(last("late[child]"), WithinRel(1 + 5.0, 1e-9));
}

TEST_CASE("A plugin declares dimensions, stages, reactions and recurring events") {
    const Ran ran = Scratch().run("{model: structured, time: {step: 1}, steps: [solve: {id: run}]}",
                                  with_fixture("structured"));
    const auto last = [&](const char* column) { return ran.numbers("run", column).back(); };
    const auto alive = [](double t) { return (1 + 2 * t) * std::exp(-2 * t); };
    CHECK_THAT(last("D"), WithinRel(6 * (1 - alive(2)), 1e-9));
    CHECK_THAT(last("daily"), WithinRel(6 * (alive(1) - alive(2)), 1e-9));
    CHECK_THAT(last("far"), WithinRel(2 * alive(2) * (2 - std::exp(-1)), 1e-9));
    CHECK_THAT(last("A"), WithinRel(1.0 / 3, 1e-9));
    CHECK_THAT(last("X"), WithinRel(1.5 + 1 + 30, 1e-12));
}

TEST_CASE("An opaque model runs on methods that need only values") {
    const std::string method = GENERATE("dop853", "bdf");
    const Ran ran = Scratch().run("{model: wrapped-sir, parameters: {beta: 0.6}, steps: [solve: "
                                  "{id: run, options: {rtol: 1e-10}, method: " +
                                      method + "}]}",
                                  with_fixture("wrapped-sir"));
    const double R = ran.numbers("run", "R").back();
    CHECK(R > 900);
    CHECK_THAT(ran.numbers("run", "S").back(), WithinRel(999 * std::exp(-3 * R / 1000), 1e-7));
}

TEST_CASE("The other methods refuse it, and name some that work") {
    const Outcome refused =
        Scratch().shell("episolve solve wrapped-sir --method dtm" + with_fixture("wrapped-sir"));
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, Says("opaque") && Says("dop853"));
}

TEST_CASE("The C++ in the manual is code that these tests build") {
    std::string built;
    for (const char* file :
         {"core/sdk/templates/model/model.cpp", "core/sdk/templates/method/method.cpp",
          "examples/opaque/wrapped_sir.cpp", "tests/fixtures/c_model.c", "plugins/rk4/rk4.cpp",
          "tests/fixtures/showcase.cpp"}) {
        built += read_file(source_dir() / file);
    }
    std::string manual = read_file(source_dir() / "docs/plugins.md");
    // The tests of an installation build this section as it is printed.
    const std::size_t section = manual.find("## A collocation method");
    manual.erase(section, manual.find("\n## ", section) - section);
    int blocks = 0;
    for (const std::string fence : {"```cpp\n", "```c\n"}) {
        for (auto at = manual.find(fence); at != std::string::npos; at = manual.find(fence, at)) {
            at += fence.size();
            CHECK_THAT(built, Says(manual.substr(at, manual.find("```", at) - at)));
            ++blocks;
        }
    }
    CHECK(blocks >= 4);
}

} // namespace
} // namespace episolve::test
