// Euler-Maruyama on geometric Brownian motion, whose solution is known along each path.
#include "samples.hpp"

using namespace episolve::test;

TEST_CASE("euler-maruyama has strong order 1/2") {
    // Each group is a path. Its Wiener increments are read back from its rows.
    constexpr int paths = 300;
    const auto strong_error = [&](double h) {
        const std::string step = std::to_string(h);
        const Ran ran =
            run_well("model: {groups: 300, initial: {A: 1}, "
                     "flows: [-> A: {rate: 0.1*A, noise: 0.5*A}]}\ntime: {to: 1, step: " +
                     step + "}\nsteps: [solve: {id: s, options: {step: " + step + "}}]");
        std::vector<double> errors;
        std::vector<double> ends;
        for (int path = 1; path <= paths; ++path) {
            const std::vector<double>& A = ran.numbers("s", "A[" + std::to_string(path) + "]");
            double W = 0;
            for (std::size_t k = 1; k < A.size(); ++k) {
                W += (A[k] / A[k - 1] - 1 - 0.1 * h) / 0.5;
            }
            ends.push_back(W * W);
            errors.push_back(std::abs(A.back() - std::exp(0.1 - 0.125 + 0.5 * W)));
        }
        check_mean(ends, 1);
        return mean_of(errors);
    };
    CHECK_THAT(std::log(strong_error(0.0625) / strong_error(0.004)) / std::log(0.0625 / 0.004),
               WithinAbs(0.5, 0.1));
}

TEST_CASE("euler-maruyama has weak order 1") {
    const auto weak_error = [](const std::string& step) {
        const Ran ran =
            run_well("model: {initial: {A: 1}, flows: [-> A: {rate: A, noise: 0.2*A}]}\n"
                     "time: {to: 1}\nsteps: [sweep: {id: w, options: {step: " +
                     step + "}, replicates: 50000, measure: {square: final(A^2)}}]");
        return std::exp(2.04) - mean_of(ran.numbers("w", "square"));
    };
    CHECK_THAT(std::log2(weak_error("1/16") / weak_error("1/32")), WithinAbs(1, 0.25));
}

TEST_CASE("Noise moves people, and is never left out") {
    const std::string model = "model: {initial: {A: 1, B: 0}, flows: [A -> B: {rate: A/10, noise: "
                              "A/5}], infected: [A]}\ntime: {to: 2}\n";
    const Ran ran = run_well(model + "steps: [solve: {id: s, seed: 3}]");
    CHECK_THAT(ran.numbers("s", "A").back() + ran.numbers("s", "B").back(), WithinRel(1, 1e-12));
    CHECK(ran.texts("runs", "method")[0] == "euler-maruyama");
    CHECK_THAT(run_well(model + "steps: [analyze]").err, Says("without its 'noise'"));
    for (const std::string step : {"solve: {method: rk4}", "solve: {method: gillespie}",
                                   "sweep: {method: taylor, over: {A: [1, 2]}}"}) {
        const Ran refused = Scratch().run(model + "steps: [" + step + "]");
        CHECK(refused.status == 2);
        CHECK_THAT(refused.err, Says("'noise'") && Says("euler-maruyama"));
    }
}
