// The numerical methods against a closed form, and against the Test Set for IVP Solvers (Mazzia and
// Magherini, 2008).
#include "solve/solved.hpp"

#include <cmath>

using namespace episolve::test;

namespace {

/// On y' = y^2 cos t from 1/2, whose solution is 1/(2 - sin t). Most rows fall inside steps.
double largest_error(const std::string& method, const std::string& options) {
    const Solved run("initial: {y: 0.5}, equations: {y: y^2*cos(t)}", "to: 8, points: 98",
                     "method: " + method + ", options: {" + options + "}");
    REQUIRE(run.state() != "failed");
    double largest = 0;
    for (std::size_t row = 0; row < run.column("t").size(); ++row) {
        const double exact = 1 / (2 - std::sin(run.column("t")[row]));
        largest = std::max(largest, std::abs(run.column("y")[row] - exact));
    }
    return largest;
}

void check_published(const Solved& run, const std::vector<double>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        CAPTURE(i);
        CHECK_THAT(run.last("y" + std::to_string(i + 1)), WithinRel(values[i], 1e-6));
    }
    CHECK(run.warning_text().empty());
}

} // namespace

TEST_CASE("Each Runge-Kutta method shows its order, also between its steps") {
    struct Claim {
        std::string method, option;
        double step, order;
    };
    // Under a tolerance that every step meets, an adaptive method takes its longest step.
    const std::string unchecked = "rtol: 0.1, max_step: ";
    for (const Claim& claim : std::vector<Claim>{{"euler", "step: ", 0.01, 1},
                                                 {"rk4", "step: ", 0.05, 4},
                                                 {"dopri5", unchecked, 0.05, 5},
                                                 {"dop853", unchecked, 0.25, 8}}) {
        CAPTURE(claim.method);
        const double coarse =
            largest_error(claim.method, claim.option + std::to_string(claim.step));
        const double fine =
            largest_error(claim.method, claim.option + std::to_string(claim.step / 4));
        CHECK_THAT(std::log2(coarse / fine) / 2, WithinAbs(claim.order, 0.3));
    }
}

TEST_CASE("An adaptive method's error follows its tolerance") {
    for (const std::string method : {"dopri5", "dop853", "bdf"}) {
        for (const int digits : {4, 7, 10, 12}) {
            CAPTURE(method, digits);
            // A multistep method takes many more steps, whose errors add up.
            const double allowed = (method == "bdf" ? 500 : 30) * std::pow(10, -digits);
            CHECK(largest_error(method, "rtol: 1e-" + std::to_string(digits)) < allowed);
        }
    }
}

TEST_CASE("A state that settles at zero amid rounding does not make a method crawl") {
    for (const char* method : {"method: dopri5", "method: dop853", "method: bdf"}) {
        CAPTURE(method);
        const Solved run("initial: {x: 2, v: 0}, equations: {x: v, v: 2 - x^2 - v}", "to: 200",
                         method);
        CHECK_THAT(run.last("x"), WithinRel(std::sqrt(2), 1e-12));
        CHECK(run.numbers("runs", "steps").at(0) < 20'000);
        CHECK(run.warning_text().empty());
    }
}

TEST_CASE("A fixed step is a thousandth of the span by default, and keeps its grid over events") {
    const std::string decay = "initial: {y: 1}, equations: {y: -y}";
    const Solved plain(decay, "to: 0.7", "method: euler");
    CHECK(plain.numbers("runs", "steps").at(0) == 1000);
    CHECK_THAT(plain.last("y"), WithinRel(std::pow(1 - 7e-4, 1000), 1e-12));

    const Solved split(decay + ", events: [{at: 0.25, set: {y: y}}]", "to: 0.5",
                       "method: euler, options: {step: 0.1}");
    CHECK_THAT(split.column("y").back(), WithinRel(std::pow(0.9, 4) * 0.95 * 0.95, 1e-13));
}

TEST_CASE("bdf meets the published values of ROBER to 6 digits") {
    check_published(Solved("initial: {y1: 1, y2: 0, y3: 0}, equations: {y1: -0.04*y1 + 1e4*y2*y3, "
                           "y2: 0.04*y1 - 3e7*y2^2 - 1e4*y2*y3, y3: 3e7*y2^2}",
                           "to: 1e11", "method: bdf"),
                    {2.083340149701255e-08, 8.333360770334713e-14, 0.999999979166505});
}

TEST_CASE("bdf meets the published values of HIRES to 6 digits") {
    check_published(
        Solved(
            "initial: {y1: 1, y2: 0, y3: 0, y4: 0, y5: 0, y6: 0, y7: 0, y8: 0.0057}, equations: {"
            "y1: -1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007, y2: 1.71*y1 - 8.75*y2, "
            "y3: -10.03*y3 + 0.43*y4 + 0.035*y5, y4: 8.32*y2 + 1.71*y3 - 1.12*y4, "
            "y5: -1.745*y5 + 0.43*y6 + 0.43*y7, "
            "y6: -280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7, "
            "y7: 280*y6*y8 - 1.81*y7, y8: -280*y6*y8 + 1.81*y7}",
            "to: 321.8122", "method: bdf"),
        {0.0007371312573325668, 0.0001442485726316185, 5.888729740967575e-05, 0.001175651343283149,
         0.002386356198831331, 0.006238968252742796, 0.002849998395185769, 0.002850001604814231});
}

TEST_CASE("bdf meets the published values of VDPOL to 6 digits") {
    check_published(
        Solved("initial: {y1: 2, y2: 0}, equations: {y1: y2, y2: 1000*(1 - y1^2)*y2 - y1}",
               "to: 2000", "method: bdf"),
        {1.706167732170469, -0.0008928097010248125});
}

TEST_CASE("bdf restarts late in a run with a state at zero") {
    const Solved run("initial: {x: 1, y: 0, z: 0}, equations: {x: -1e4*x*(t > 1e5), y: 1e4*x*(t > "
                     "1e5) - y, z: y}",
                     "to: 1e5 + 1", "method: bdf");
    CHECK_THAT(run.last("y"), WithinRel(std::exp(-1) / (1 - 1e-4), 1e-7));
}

TEST_CASE("The Arenstorf orbit closes") {
    for (const char* method :
         {"method: taylor, options: {rtol: 1e-14}", "method: dop853, options: {rtol: 1e-13}"}) {
        CAPTURE(method);
        const Solved run(
            "parameters: {mu: 0.012277471}, "
            "initial: {x: 0.994, y: 0, u: 0, v: -2.0015851063790824}, "
            "let: {a: ((x + mu)^2 + y^2)^1.5, b: ((x - 1 + mu)^2 + y^2)^1.5}, equations: {"
            "x: u, y: v, u: x + 2*v - (1 - mu)*(x + mu)/a - mu*(x - 1 + mu)/b, "
            "v: y - 2*u - (1 - mu)*y/a - mu*y/b}",
            "to: 17.065216560157964", method);
        for (const char* state : {"x", "y", "u", "v"}) {
            CHECK_THAT(run.last(state), WithinAbs(run.column(state).front(), 1e-7));
        }
    }
}

TEST_CASE("Memory follows the output, not the steps") {
    const auto kilobytes = [](const std::string& step) {
        const Ran ran = Scratch().run("model: {initial: {y: 1}, equations: {y: -y}}\n"
                                      "time: {to: 1, points: 2}\n"
                                      "steps: [solve: {id: run, method: euler, options: {step: " +
                                      step + "}}]");
        CHECK_THAT(ran.numbers("run", "y").back(), WithinRel(std::exp(-1), 1e-3));
        return ran.peak_kilobytes;
    };
    const auto few = kilobytes("1e-3");
    // Keeping even one number a step would take 24 MB.
    CHECK(kilobytes("1/3e6") < few + 8000);
}
