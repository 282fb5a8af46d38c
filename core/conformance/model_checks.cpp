#include "conformance/check.hpp"
#include "model/description.hpp"
#include "solve/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <future>

namespace episolve {
namespace {

/// What `survey_rates` is to do on this thread, and what it found.
struct RateSurvey {
    /// The states are the initial ones, moved by multiples of this.
    double spacing = 0;
    bool reached = false;
    bool finite_rates = false;
    bool finite_jacobian = false;
    /// As bits, so that two NaNs are equal.
    std::vector<std::uint64_t> rates{};
};
thread_local RateSurvey rate_survey;

/// A method that takes no step. Going through the driver settles the model's switches and tables.
void survey_rates(const episolve_problem* problem, const double* /*values*/) {
    const std::size_t n = problem->dimension;
    std::vector<double> y(n);
    std::vector<double> dydt(n);
    std::vector<double> jacobian(n * n);
    RateSurvey& survey = rate_survey;
    survey.reached = true;
    survey.finite_rates =
        problem->rhs(problem->host, problem->from, problem->initial, dydt.data()) == 0;
    survey.finite_jacobian =
        problem->jacobian(problem->host, problem->from, problem->initial, jacobian.data()) == 0;
    for (std::size_t point = 0; point < 20 + 20'000 / n; ++point) {
        for (std::size_t i = 0; i < n; ++i) {
            y[i] = problem->initial[i] * (1 + survey.spacing * static_cast<double>(point));
        }
        std::ranges::fill(dydt, 0);
        problem->rhs(problem->host, problem->from, y.data(), dydt.data());
        for (const double rate : dydt) {
            survey.rates.push_back(std::bit_cast<std::uint64_t>(rate));
        }
    }
}

TimeSpan span_to_survey(const ModelSpec& spec, const Model& model) {
    TimeSpan span{spec.from.value_or(0), spec.to.value_or(spec.from.value_or(0) + 1)};
    if (!spec.to && !model.inputs.empty()) {
        span = {-HUGE_VAL, HUGE_VAL};
        for (const Input& input : model.inputs) {
            span = {std::max(span.from, input.knots.front()),
                    std::min(span.to, input.knots.back())};
        }
    }
    check_tables_cover(model, span);
    return span;
}

RateSurvey survey_model(const ModelSpec& spec, double spacing) {
    const CompiledModel compiled(compile_model(spec));
    Solver solver(compiled, observing_method(survey_rates));
    rate_survey = {spacing};
    const SolveOutcome& outcome =
        solver.solve(compiled.model().default_slots(), span_to_survey(spec, compiled.model()));
    if (!rate_survey.reached) {
        demand(!outcome.failed, outcome.message);
        throw NotApplicable("an event stops the model as it starts");
    }
    return rate_survey;
}

std::string check_equations(const ModelSpec& spec) {
    const Model model = compile_model(spec);
    return fmt::format("{} {}{}", model.states.size(),
                       model.states.size() == 1 ? "state" : "states",
                       model.opaque.function == nullptr ? "" : ", behind an opaque function");
}

std::string check_derivatives(const ModelSpec& spec) {
    const RateSurvey survey = survey_model(spec, 0);
    demand(survey.finite_rates, "a derivative is not finite at the initial values");
    return survey.finite_jacobian ? "finite at the start, and so is the Jacobian"
                                  : "finite at the start, though the Jacobian is not";
}

std::string check_repeatable(const ModelSpec& first, const ModelSpec& second) {
    demand(to_text(describe_model(first)) == to_text(describe_model(second)),
           "the model declares something else the second time");
    const auto rates = [&](double spacing) { return survey_model(first, spacing).rates; };
    const auto above = rates(1e-6);
    const auto below = rates(-1e-6);
    demand(rates(1e-6) == above, "the same state gives other derivatives the second time");
    auto other_thread = std::async(std::launch::async, rates, -1e-6);
    demand(rates(1e-6) == above && other_thread.get() == below,
           "the derivatives change when two threads ask at once");
    return "the same declarations and derivatives again, also from two threads";
}

} // namespace

std::vector<Check> model_checks(const Registry& registry, const PluginInfo& info) {
    const auto spec = [&registry, &info] { return registry.load_model(info).spec; };
    return {
        {"description",
         [&registry, &info] { return check_description(info, registry.model_file(info).empty()); }},
        {"equations", [=] { return check_equations(spec()); }},
        {"derivatives", [=] { return check_derivatives(spec()); }},
        {"repeatable", [=] { return check_repeatable(spec(), spec()); }}};
}

} // namespace episolve
