#include "pipeline/steps/fit.hpp"

#include "pipeline/record_model.hpp"
#include "pipeline/steps/fit_plan.hpp"
#include "pipeline/steps/fit_tables.hpp"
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

class FitStep : public Step {
public:
    explicit FitStep(FitPlan plan) : plan_(std::move(plan)) {}

    void run(Session& session) const override {
        const ModelSpec spec = session.spec_of(*plan_.scenario);
        FitModel model = compile_for_fit(plan_, spec);
        FitProblem problem = plan_.problem;
        problem.unknowns = model.unknowns;
        const std::vector<bool> is_increase = model.observed.is_increase;
        Predictor predictor(std::move(model.observed), model.slots, plan_.method,
                            plan_.scenario->from, &session.registry);
        warn(session, plan_.warnings);
        warn(session, cautions(predictor));

        const std::vector<FitAttempt> attempts = attempt_fit(predictor, problem);
        const FitAttempt& fit = best_attempt(attempts);
        FitTables tables(session.results,
                         {.step = plan_.id, .model = record_model(session.results, spec).id},
                         problem);
        if (!fit.converged) {
            tables.add_starts(attempts);
            session.fail(fmt::format("{}: the fit did not converge: {}", plan_.id, fit.message));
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
        const std::vector<double> fine = times_of_curve(plan_.scenario->from, problem.times.back());
        const Prediction between = predict(fine);
        const Prediction at_data = predict(problem.times);
        Inference inference = infer(problem, fit, at_data, plan_.level);
        warn(session, predictor.warnings());
        profile_intervals(predictor, problem, fit, inference);
        warn(session, inference.warnings);
        warn_of_lone_minimum(session, attempts, fit);

        std::vector<FittedCurve> curves;
        curves.reserve(is_increase.size());
        for (const bool increase : is_increase) {
            curves.push_back({increase ? problem.times : fine, increase ? at_data : between});
        }
        tables.add_estimates(inference, plan_.level);
        tables.add_summary(fit, inference, solves);
        tables.add_correlations(inference);
        tables.add_curves(curves, at_data, fit, inference, plan_.level);
        tables.add_starts(attempts);
        Estimates& estimates = session.estimates[plan_.id];
        for (std::size_t j = 0; j < fit.values.size(); ++j) {
            estimates.emplace_back(problem.unknowns[j].name, fit.values[j]);
        }
    }

private:
    void warn(Session& session, const std::vector<std::string>& warnings) const {
        for (const std::string& warning : warnings) {
            session.warn(plan_.id + ": " + warning);
        }
    }

    [[nodiscard]] std::vector<std::string> cautions(const Predictor& predictor) const {
        std::vector<std::string> warnings;
        if (!predictor.is_exact()) {
            warnings.emplace_back("the model is opaque, so its sensitivities are central "
                                  "differences, which need a tight tolerance");
        }
        if (!plan_.method.method().has_flag(EPISOLVE_ADAPTIVE)) {
            warnings.push_back(fmt::format(
                "{} does not control its error, which passes into the estimates unchecked",
                plan_.method.name()));
        }
        return warnings;
    }

    void warn_of_lone_minimum(Session& session, const std::vector<FitAttempt>& attempts,
                              const FitAttempt& fit) const {
        const auto agrees = [&](const FitAttempt& other) {
            return other.loss <= fit.loss + 1e-6 * std::abs(fit.loss) ||
                   std::ranges::equal(other.values, fit.values, [](double a, double b) {
                       return std::abs(a - b) <= 1e-5 * std::abs(b);
                   });
        };
        if (attempts.size() > 1 && std::ranges::count_if(attempts, agrees) == 1) {
            warn(session, {fmt::format("only one of the {} starts reached this minimum, so more "
                                       "starts may find a lower one",
                                       attempts.size())});
        }
    }

    FitPlan plan_;
};

std::unique_ptr<Step> read_fit(StepReader& reader) {
    return std::make_unique<FitStep>(read_fit_plan(reader));
}

} // namespace

StepKind fit_step() {
    return {.name = "fit",
            .summary = "Estimates parameters and initial values from data.",
            .keys = fit_keys(),
            .read = read_fit,
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
