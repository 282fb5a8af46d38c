#include "study/inference/fit.hpp"

#include "base/limits.hpp"
#include "study/inference/fit_tables.hpp"
#include "study/inference/profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

std::vector<double> times_of_curve(double from, double to) {
    constexpr int intervals = 200;
    std::vector<double> times;
    for (int k = 0; k < intervals && from < to; ++k) {
        times.push_back(from + (to - from) * k / intervals);
    }
    times.push_back(to);
    return times;
}

Unknown unknown_from(const WantedEstimate& wanted, const Slot& slot) {
    Unknown unknown{slot.name, wanted.start.value_or(slot.value)};
    unknown.upper = wanted.upper.value_or(unknown.upper);
    unknown.lower =
        wanted.lower.value_or(unknown.start >= 0 && unknown.upper > 0 ? 0 : unknown.lower);
    if (unknown.lower >= unknown.upper) {
        throw InputError(
            wanted.name.place,
            fmt::format("the lower bound of {} is not below its upper bound", slot.name));
    }
    const double inside = std::clamp(unknown.start, unknown.lower, unknown.upper);
    if (inside != unknown.start && wanted.start) {
        throw InputError(wanted.name.place,
                         fmt::format("the start of {} lies outside its bounds", slot.name));
    }
    unknown.start = inside;
    return unknown;
}

std::vector<std::string> cautions(const Predictor& predictor, const MethodChoice& method) {
    std::vector<std::string> warnings;
    if (!predictor.is_exact()) {
        warnings.emplace_back("the model is opaque, so its sensitivities are central "
                              "differences, which need a tight tolerance");
    }
    if (!method.method().has_flag(EPISOLVE_ADAPTIVE)) {
        warnings.push_back(
            fmt::format("{} does not control its error, which passes into the estimates unchecked",
                        method.name()));
    }
    return warnings;
}

std::vector<std::string> lone_minimum_warning(const std::vector<FitAttempt>& attempts,
                                              const FitAttempt& fit) {
    const auto agrees = [&](const FitAttempt& other) {
        return other.loss <= fit.loss + 1e-6 * std::abs(fit.loss) ||
               std::ranges::equal(other.values, fit.values, [](double a, double b) {
                   return std::abs(a - b) <= 1e-5 * std::abs(b);
               });
    };
    if (attempts.size() > 1 && std::ranges::count_if(attempts, agrees) == 1) {
        return {fmt::format("only one of the {} starts reached this minimum, so more "
                            "starts may find a lower one",
                            attempts.size())};
    }
    return {};
}

} // namespace

FitModel compile_for_fit(const FitRequest& request, const ModelSpec& spec) {
    std::vector<Written> names(request.wanted.size());
    std::ranges::transform(request.wanted, names.begin(), &WantedEstimate::name);
    FitModel fit{compile_observed(spec, names, request.observations), {}, {}};
    const Model& model = fit.observed.model;
    for (const WantedEstimate& wanted : request.wanted) {
        std::string name = wanted.name.text;
        std::erase(name, ' ');
        std::vector<SlotId> slots = model.slots_named(wanted.name.text);
        slots = slots.empty() ? model.slots_named(name) : slots;
        if (slots.empty()) {
            throw InputError(wanted.name.place, fmt::format("'{}' cannot be estimated", name));
        }
        limits::check(static_cast<double>(fit.slots.size() + slots.size()), limits::fit_estimates,
                      "estimates", wanted.name.place);
        for (const SlotId slot : slots) {
            if (std::ranges::count(fit.slots, slot) > 0) {
                throw InputError(wanted.name.place,
                                 fmt::format("'{}' is estimated twice", model.slots[slot].name));
            }
            fit.slots.push_back(slot);
            fit.unknowns.push_back(unknown_from(wanted, model.slots[slot]));
        }
    }
    return fit;
}

void answer(const FitRequest& request, Study& study) {
    const auto warn = [&](const std::vector<std::string>& warnings) {
        for (const std::string& warning : warnings) {
            study.warn(request.id + ": " + warning);
        }
    };
    const ModelSpec spec = study.spec_of(*request.scenario);
    FitModel model = compile_for_fit(request, spec);
    FitProblem problem = request.problem;
    problem.unknowns = model.unknowns;
    const std::vector<bool> is_increase = model.observed.is_increase;
    Predictor predictor(std::move(model.observed), model.slots, request.method,
                        request.scenario->from, &study.context.registry, study.context.kernel);
    warn(request.warnings);
    warn(cautions(predictor, request.method));

    const std::vector<FitAttempt> attempts = attempt_fit(predictor, problem);
    const FitAttempt& fit = best_attempt(attempts);
    FitTables tables(study, study.origin_of(request.id, spec), problem);
    if (!fit.converged) {
        tables.add_starts(attempts);
        study.fail(fmt::format("{}: the fit did not converge: {}", request.id, fit.message));
        return;
    }
    const std::size_t solves = predictor.solves();
    const auto predict = [&](const std::vector<double>& times) {
        std::optional<Prediction> prediction = predictor.predict(fit.values, times);
        if (!prediction) {
            throw std::runtime_error(predictor.failure());
        }
        return std::move(*prediction);
    };
    const std::vector<double> fine = times_of_curve(request.scenario->from, problem.times.back());
    const Prediction between = predict(fine);
    const Prediction at_data = predict(problem.times);
    Inference inference = infer(problem, fit, at_data, request.level);
    warn(predictor.warnings());
    profile_intervals(predictor, problem, fit, inference);
    warn(inference.warnings);
    warn(lone_minimum_warning(attempts, fit));

    std::vector<FittedCurve> curves;
    curves.reserve(is_increase.size());
    for (const bool increase : is_increase) {
        curves.push_back({increase ? problem.times : fine, increase ? at_data : between});
    }
    tables.add_estimates(inference, request.level);
    tables.add_summary(fit, inference, solves);
    tables.add_correlations(inference);
    tables.add_curves(curves, at_data, fit, inference, request.level);
    tables.add_starts(attempts);
    Estimates& estimates = study.estimates[request.id];
    for (std::size_t j = 0; j < fit.values.size(); ++j) {
        estimates.emplace_back(problem.unknowns[j].name, fit.values[j]);
    }
}

} // namespace episolve
