// A stochastic method on the SDK of release 1.1, for rates that do not read t. Kept as it is.
#include <episolve/path.hpp>

#include <algorithm>
#include <numeric>
#include <vector>

static void solve(const episolve::Problem& problem, const episolve::Options& /*options*/) {
    const episolve::Path path(problem);
    episolve::Generator generator = path.generator();
    std::vector<double> sums(problem.reactions().size());
    for (double t = problem.from();;) {
        problem.reactions().rates(t, path.state().data(), sums.data());
        std::partial_sum(sums.begin(), sums.end(), sums.begin());
        t += generator.exponential() / sums.back();
        if (!(t < problem.to())) {
            return path.finish();
        }
        const auto chosen = std::ranges::upper_bound(sums, generator.uniform() * sums.back());
        if (!path.jump(t, static_cast<std::size_t>(chosen - sums.begin()))) {
            return;
        }
    }
}

EPISOLVE_METHOD({.about = {.name = "kept-jumps", .summary = "The direct method"},
                 .flags = EPISOLVE_STOCHASTIC,
                 .solve = solve})
