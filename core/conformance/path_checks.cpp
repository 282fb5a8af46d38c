// Checks of stochastic and noisy methods, against distributions that are known exactly.
#include "conformance/check.hpp"
#include "solve/random/path_solver.hpp"
#include "study/sweep/random/path_members.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <numbers>

namespace episolve {
namespace {

constexpr std::size_t checked_paths = 10'000;
constexpr TimeSpan path_span{0, 1};
constexpr std::size_t people_at_start = 12;

/// The one state X, with these flows.
ModelSpec lone_state(std::size_t start, std::vector<FlowSpec> flows) {
    ModelSpec spec;
    spec.name = "trial";
    spec.parameters = {{{"k"}, Written{"1"}}};
    spec.initial = {{{"X"}, Written{std::to_string(start)}}};
    spec.flows = std::move(flows);
    return spec;
}

/// Two ways out of X, or geometric Brownian motion.
ModelSpec decay(const MethodChoice& method) {
    if (method.method().has_flag(EPISOLVE_STOCHASTIC)) {
        return lone_state(people_at_start, {{{"X"}, {}, {"k*X/4"}}, {{"X"}, {}, {"3*k*X/4"}}});
    }
    ModelSpec spec = lone_state(1, {{{"X"}, {}, {"k*X/5"}}});
    spec.flows[0].noise = {"0.3*X"};
    return spec;
}

/// The first state at the end of each path.
std::vector<double> path_ends(const MethodChoice& method, const ModelSpec& spec,
                              std::size_t count = checked_paths, std::size_t first = 0) {
    const CompiledModel model(compile_model(spec));
    const std::vector<double> slots = model.model().default_slots();
    PathSolver solver(model, method);
    std::vector<double> ends;
    for (std::size_t member = first; member < first + count; ++member) {
        const SolveOutcome& outcome = solver.solve({slots, path_span, {1, member}});
        demand(!outcome.failed, outcome.message);
        ends.push_back(outcome.state[0]);
    }
    return ends;
}

/// Pearson's test, at a level of about one in a million. Whole number k has chances[k].
std::string demand_distribution(const std::vector<double>& counts,
                                const std::vector<double>& chances, const char* name) {
    const auto paths = static_cast<double>(counts.size());
    double statistic = 0;
    double classes = 0;
    double seen = 0;
    double expected = 0;
    double seen_before = 0;
    double expected_before = 0;
    const auto close_class = [&] {
        statistic += (seen - expected) * (seen - expected) / expected;
        seen_before += std::exchange(seen, 0);
        expected_before += std::exchange(expected, 0);
        ++classes;
    };
    for (std::size_t k = 0; k < chances.size(); ++k) {
        seen += static_cast<double>(std::ranges::count(counts, static_cast<double>(k)));
        expected += chances[k] * paths;
        if (expected >= 20 && paths - expected_before - expected >= 20) {
            close_class();
        }
    }
    seen = paths - seen_before;
    expected = paths - expected_before;
    close_class();
    const double freedom = classes - 1;
    std::string found =
        fmt::format("{}: chi-squared is {:.1f} on {} degrees of freedom", name, statistic, freedom);
    demand(statistic < freedom + 5 * std::sqrt(2 * freedom) + 15, "the ends are not " + found);
    return found;
}

/// Of a `decay` whose k has this mean over the span.
std::string demand_decay(const MethodChoice& method, const ModelSpec& spec, double k) {
    std::vector<double> ends = path_ends(method, spec);
    if (method.method().has_flag(EPISOLVE_STOCHASTIC)) {
        const double stays = std::exp(-k);
        std::vector<double> chances{std::pow(1 - stays, people_at_start)};
        for (std::size_t n = 1; n <= people_at_start; ++n) {
            chances.push_back(chances.back() * static_cast<double>(people_at_start + 1 - n) /
                              static_cast<double>(n) * stays / (1 - stays));
        }
        return demand_distribution(ends, chances, "binomial");
    }
    constexpr std::size_t classes = 20;
    for (double& end : ends) {
        const double z = (std::log(end) + k / 5 + 0.3 * 0.3 / 2) / 0.3;
        end = std::floor(classes * std::erfc(-z / std::numbers::sqrt2) / 2);
    }
    return demand_distribution(ends, std::vector(classes, 1.0 / classes), "log-normal");
}

std::string check_path_restart(const MethodChoice& method) {
    ModelSpec spec = decay(method);
    const char* const early = spec.flows[0].noise ? "X < 0.9" : "X < 11";
    spec.events = {{.when = Written{early}, .set = {{{"k"}, Written{"k"}}}},
                   {.at = {{"0.25"}}, .set = {{{"k"}, Written{"0.2"}}}}};
    return demand_decay(method, spec, 0.4);
}

/// A method that holds a rate fixed between jumps never leaves 0.
std::string check_varying_rate(const MethodChoice& method) {
    if (!method.method().has_flag(EPISOLVE_STOCHASTIC)) {
        ModelSpec spec = decay(method);
        spec.flows[0].rate = {"4*t*X/5"};
        return demand_decay(method, spec, 2);
    }
    const ModelSpec spec = lone_state(0, {{{}, {"X"}, {"12*sin(pi*t)^2"}}});
    try {
        path_ends(method, spec, 1);
    } catch (const std::runtime_error& refusal) {
        throw NotApplicable(std::string("it refuses: ") + refusal.what());
    }
    std::vector<double> chances{std::exp(-6.0)};
    while (chances.size() < 30) {
        chances.push_back(chances.back() * 6 / static_cast<double>(chances.size()));
    }
    return demand_distribution(path_ends(method, spec), chances, "Poisson");
}

std::string check_seeds(const MethodChoice& method) {
    constexpr std::size_t count = 200;
    const ModelSpec spec = decay(method);
    const std::vector<double> all = path_ends(method, spec, 2 * count);
    auto other_thread = std::async(std::launch::async, path_ends, method, spec, count, count);
    std::vector<double> halves = path_ends(method, spec, count);
    std::ranges::copy(other_thread.get(), std::back_inserter(halves));
    demand(halves == all, "a path depends on more than its generator");
    return "each path is the same to the bit, whatever ran before or beside it";
}

std::string check_path_lanes(const MethodChoice& method) {
    Sweep sweep{.model = std::make_shared<CompiledModel>(compile_model(decay(method))),
                .method = method,
                .span = path_span,
                .is_random = true};
    const NodeId rate = sweep.model->model().rates[0];
    sweep.readings.add_integral(rate);
    sweep.readings.add_probe({rate}, {0.3, 0.6, 1});
    if (!PathLanes::suit(sweep)) {
        throw NotApplicable("it has none");
    }
    const std::size_t width = sweep.readings.width;
    MemberBlock block;
    block.size = 100;
    block.rows.resize(block.size * width);
    block.statuses.assign(block.size, MemberStatus::failed);
    PathMembers members(sweep);
    members.solve_in_lanes(block);
    std::vector<double> row(width);
    std::string why;
    std::size_t in_lanes = 0;
    for (std::size_t member = 0; member < block.size; ++member) {
        if (block.statuses[member] != MemberStatus::failed) {
            members.solve_alone(block, member, row.data(), why);
            demand(std::ranges::equal(row, std::span(block.rows).subspan(member * width, width)),
                   "a path in a lane differs from the same one alone");
            ++in_lanes;
        }
    }
    return fmt::format("{} paths in lanes are those that it gives alone", in_lanes);
}

} // namespace

std::vector<Check> path_checks(const std::function<MethodChoice()>& defaults) {
    const auto choice = [=] { return with_option(defaults(), "step", 0.01); };
    return {{"chances", [=] { return demand_decay(choice(), decay(choice()), 1); }},
            {"seasons", [=] { return check_varying_rate(choice()); }},
            {"restart", [=] { return check_path_restart(choice()); }},
            {"seeds", [=] { return check_seeds(choice()); }},
            {"lanes", [=] { return check_path_lanes(choice()); }}};
}

} // namespace episolve
