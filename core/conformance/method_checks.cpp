#include "conformance/check.hpp"
#include "conformance/fractional_checks.hpp"
#include "conformance/trial.hpp"
#include "registry/kinds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <utility>

namespace episolve {
namespace {

/// How far a global error may exceed the tolerance that a method holds its local errors to.
constexpr double tolerance_margin = 100;

/// The defaults, but for a step that suits the short span.
MethodChoice trial_choice(const MethodChoice& method) {
    return with_option(method, "step", (short_trial_span.to - short_trial_span.from) / 8);
}

std::string check_claims(const MethodPlugin& method) {
    for (const episolve_option& option : method.options) {
        demand(*option.help != '\0', fmt::format("the option '{}' has no help", option.name));
    }
    demand(method.table.order == 0 || method.option("step") != nullptr,
           "it claims an order but has no option 'step'");
    demand(!method.has_flag(EPISOLVE_ADAPTIVE) || method.option("rtol") != nullptr,
           "it claims to be adaptive but has no option 'rtol'");
    demand(method.ability("episolve.unheard-of/1") == nullptr,
           "it must answer null when asked for an ability that it does not know");
    return check_description(method.info);
}

bool accepts_options(const MethodChoice& method) {
    try {
        method.check();
        return true;
    } catch (const InputError&) {
        return false;
    }
}

/// Every word, and the least whole number. A real option's extremes can make a run endless.
std::vector<MethodChoice> edge_choices(const MethodChoice& method) {
    std::vector<MethodChoice> choices;
    for (const episolve_option& option : method.method().options) {
        for (const std::string& word : option_words(option)) {
            choices.emplace_back(method).set_word({option.name}, {word});
        }
        if (option.type == EPISOLVE_OPTION_INTEGER) {
            choices.push_back(with_option(method, option.name, std::ceil(option.minimum)));
        }
    }
    return choices;
}

/// At an edge the method may refuse or fail, but not crash or hang.
std::string check_option_edges(const MethodChoice& method) {
    method.check();
    const std::vector<MethodChoice> choices = edge_choices(method);
    for (const MethodChoice& choice : choices) {
        if (accepts_options(choice)) {
            attempt_trial(choice, {});
        }
    }
    return choices.empty()
               ? "accepts its defaults"
               : fmt::format("accepts its defaults, and survives {} edge values", choices.size());
}

std::string check_solution(const MethodChoice& method, TrialKind kind) {
    const TrialResult result = complete_trial(method, {kind});
    const double rtol = method.method().has_flag(EPISOLVE_ADAPTIVE) ? method.value("rtol") : 0;
    const double gap_allowed = std::max(1e-9, tolerance_margin * rtol);
    demand(result.gap <= gap_allowed,
           fmt::format("a piece begins {:.2g} away from the value before it", result.gap));
    demand(result.error_anywhere < 0.01,
           fmt::format("its error is {:.2g} on a short, smooth problem", result.error_anywhere));
    return fmt::format("the pieces join and cover the span, with an error of {:.2g}",
                       result.error_anywhere);
}

std::string check_opaque(const MethodChoice& method) {
    if (method.method().has_flag(EPISOLVE_NEEDS_GRAPH)) {
        throw NotApplicable("it needs the model's graph");
    }
    return check_solution(method, TrialKind::opaque);
}

/// Halves the step until the error nears round-off, and reads the order from the last halving.
std::string check_order(const MethodChoice& method) {
    const double claimed = method.method().table.order;
    if (claimed == 0) {
        throw NotApplicable("none is claimed");
    }
    const Trial trial{.span = long_trial_span};
    MethodChoice choice = with_option(method, "step", 0.5);
    TrialResult fine = complete_trial(choice, trial);
    TrialResult coarse;
    do {
        choice.set({"step"}, choice.value("step") / 2);
        coarse = std::exchange(fine, complete_trial(choice, trial));
    } while (fine.error_at_ends > 1e-9 && choice.value("step") > 0.002);
    if (fine.error_anywhere < 1e-13) {
        return "its error is round-off even with long steps";
    }
    const double at_ends = std::log2(coarse.error_at_ends / fine.error_at_ends);
    const double anywhere = std::log2(coarse.error_anywhere / fine.error_anywhere);
    demand(at_ends > claimed - 0.5 || fine.error_at_ends < 1e-13,
           fmt::format("it claims order {}, and shows {:.2f}", claimed, at_ends));
    demand(anywhere > claimed - 0.5,
           fmt::format("it claims order {}, and shows {:.2f} between the ends of its pieces",
                       claimed, anywhere));
    return fmt::format("claims {}, and shows {:.2f}", claimed, anywhere);
}

std::string check_tolerance(const MethodChoice& defaults) {
    if (!defaults.method().has_flag(EPISOLVE_ADAPTIVE)) {
        throw NotApplicable("it is not adaptive");
    }
    double worst = 0;
    for (const double wanted : {1e-4, 1e-7}) {
        const MethodChoice choice =
            with_option(with_option(defaults, "rtol", wanted), "atol", wanted / 1000);
        const double rtol = choice.value("rtol");
        const double error = complete_trial(choice, {.span = long_trial_span}).error_anywhere;
        demand(error <= tolerance_margin * rtol,
               fmt::format("with rtol {} its error is {:.2g}", rtol, error));
        worst = std::max(worst, error / rtol);
    }
    return fmt::format("its error is at most {:.2g} times rtol", worst);
}

std::string check_stiff(const MethodChoice& method) {
    if (!method.method().has_flag(EPISOLVE_STIFF)) {
        throw NotApplicable("it does not claim to suit stiff problems");
    }
    const TrialResult result = complete_trial(method, {TrialKind::stiff, long_trial_span});
    std::string seen = fmt::format("{} steps, with an error of {:.2g}", result.outcome.steps,
                                   result.error_anywhere);
    demand(result.outcome.steps <= 5000 && result.error_anywhere < 0.05, "it takes " + seen);
    return seen;
}

/// Stands between the host and the method, and answers "return now" to everything.
struct StopRequest {
    const MethodChoice* method = nullptr;
    std::size_t pieces = 0;
};
thread_local StopRequest stop_request;

void solve_with_stop_request(const episolve_problem* problem, const double* /*values*/) {
    episolve_problem stopping = *problem;
    stopping.emit = [](void*, const episolve_piece*) {
        ++stop_request.pieces;
        return 1;
    };
    stopping.stop_requested = [](void*) { return stop_request.pieces > 0 ? 1 : 0; };
    stop_request.method->solve(stopping);
}

std::string check_stopping(const MethodChoice& method) {
    const MethodChoice several = with_option(method, "pieces", 16);
    stop_request = {&several};
    const TrialResult result =
        attempt_trial(observing_method(solve_with_stop_request), {.span = long_trial_span});
    if (stop_request.pieces == 0) {
        throw NotApplicable("it gave no piece: " + result.outcome.message);
    }
    demand(stop_request.pieces == 1, fmt::format("it gave {} more pieces after emit said to return",
                                                 stop_request.pieces - 1));
    return "returns when emit says so";
}

/// Of a run that may fail, so that a failure among threads reads as a changed result.
std::vector<double> trial_values(const MethodChoice& method, double c,
                                 Observer* watcher = nullptr) {
    return attempt_trial(method, {.c = c, .watcher = watcher}).values;
}

/// Runs another problem, on another thread, while the method waits in its first `emit`. State
/// that the two runs share then shows, however the threads are scheduled.
class Intruder : public Observer {
public:
    explicit Intruder(const MethodChoice& method) : method_(method) {}

    void piece(const Piece& /*piece*/) override {
        if (!run_.valid()) {
            run_ = std::async(std::launch::async, [this] { return trial_values(method_, 2); });
            run_.wait_for(std::chrono::seconds(2)); // The method may rightly hold a lock.
        }
    }
    std::vector<double> values() { return run_.get(); }

private:
    const MethodChoice& method_;
    std::future<std::vector<double>> run_;
};

std::string check_threads(const MethodChoice& method) {
    const std::vector<double> first = complete_trial(method, {.c = 1}).values;
    const std::vector<double> second = complete_trial(method, {.c = 2}).values;
    demand(trial_values(method, 1) == first, "a second run gives other results");

    const char* const shared = "its results change when two threads use it at once";
    Intruder intruder(method);
    demand(trial_values(method, 1, &intruder) == first && intruder.values() == second, shared);
    const auto repeats = [&](double c, const std::vector<double>& expected) {
        for (int round = 0; round < 10; ++round) {
            demand(trial_values(method, c) == expected, shared);
        }
    };
    auto other_thread = std::async(std::launch::async, repeats, 2, second);
    repeats(1, first);
    other_thread.get();
    return "the same results to the bit from two threads at once";
}

} // namespace

MethodChoice with_option(MethodChoice method, const char* name, double value) {
    const episolve_option* option = method.method().option(name);
    if (option != nullptr && option_words(*option).empty()) {
        method.set({name}, std::clamp(value, option->minimum, option->maximum));
    }
    return method;
}

std::vector<Check> method_checks(const Registry& registry, const PluginInfo& info) {
    const auto defaults = [&registry, &info] { return MethodChoice(registry.load_method(info)); };
    if ((info.flags & random_kinds) != 0) {
        std::vector<Check> checks = path_checks(defaults);
        checks.insert(checks.begin(),
                      {"description", [=] { return check_claims(defaults().method()); }});
        return checks;
    }
    const auto choice = [=] { return trial_choice(defaults()); };
    std::vector<Check> checks{
        {"description", [=] { return check_claims(defaults().method()); }},
        {"options", [=] { return check_option_edges(choice()); }},
        {"pieces", [=] { return check_solution(choice(), TrialKind::smooth); }},
        {"restart", [=] { return check_solution(choice(), TrialKind::with_event); }},
        {"opaque", [=] { return check_opaque(choice()); }},
        {"order", [=] { return check_order(defaults()); }},
        {"tolerance", [=] { return check_tolerance(defaults()); }},
        {"stiff", [=] { return check_stiff(choice()); }},
        {"stopping", [=] { return check_stopping(choice()); }},
        {"threads", [=] { return check_threads(choice()); }}};
    std::ranges::move(fractional_checks(defaults), std::back_inserter(checks));
    return checks;
}

} // namespace episolve
