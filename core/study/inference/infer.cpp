#include "study/inference/infer.hpp"

#include "base/progress.hpp"
#include "base/text.hpp"
#include "base/threads.hpp"
#include "numerics/shuffle.hpp"
#include "study/inference/posterior.hpp"
#include "study/inference/posterior_curves.hpp"
#include "study/inference/posterior_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>

namespace episolve {
namespace {

/// Those that may hold a fair share of the posterior, the best first. Chains that begin at two such
/// modes and stay there then show up in R-hat.
std::vector<const FitAttempt*> rival_modes(const FitProblem& problem,
                                           const std::vector<FitAttempt>& attempts) {
    const auto height = [&](const FitAttempt& attempt) {
        return problem.is_plain_least_squares() ? attempt.log_likelihood : -attempt.loss;
    };
    constexpr double rival_reach = 5;
    const FitAttempt& best = best_attempt(attempts);
    std::vector<const FitAttempt*> modes{&best};
    for (const FitAttempt& attempt : attempts) {
        const auto is_same_mode = [&](const FitAttempt* known) {
            return std::ranges::equal(known->values, attempt.values, [](double a, double b) {
                return std::abs(a - b) <= 1e-3 * std::abs(b);
            });
        };
        if (attempt.converged && height(attempt) > height(best) - rival_reach &&
            std::ranges::none_of(modes, is_same_mode)) {
            modes.push_back(&attempt);
        }
    }
    return modes;
}

/// R-hat needs starts that lie further apart than draws do. Those that fall off a curved ridge are
/// drawn in.
Vector dispersed_start(Posterior& posterior, const LocalNormal& normal, RandomStream& random) {
    Vector gradient(normal.centre.size());
    const double lowest =
        posterior(normal.centre, gradient) - 10 * static_cast<double>(gradient.size());
    Vector offset(gradient.size());
    for (double& each : offset) {
        each = 2 * normal_quantile(random.uniform());
    }
    for (int halvings = 0; halvings < 20; ++halvings, offset /= 2) {
        Vector start = normal.centre + normal.root * offset;
        if (posterior(start, gradient) > lowest) {
            return start;
        }
    }
    return normal.centre;
}

/// Empty, with a failure, if there is no posterior or no place to begin.
std::vector<LocalNormal> places_to_begin(const Estimation& estimation) {
    const FitProblem& problem = estimation.problem;
    const auto fail = [&](const std::string& why) {
        estimation.study.fail(estimation.request.id + ": " + why);
        return std::vector<LocalNormal>();
    };
    const std::vector<FitAttempt> attempts =
        attempt_fit(problem, estimation.with_slopes, estimation.study.context.threads);
    if (std::isnan(best_attempt(attempts).loss)) {
        return fail("the chains cannot begin: " + best_attempt(attempts).message);
    }
    Posterior posterior(problem, estimation.with_slopes);
    std::vector<LocalNormal> places;
    for (const FitAttempt* mode : rival_modes(problem, attempts)) {
        LocalNormal normal = posterior.near(*mode);
        Vector gradient(normal.centre.size());
        if (normal.unconfined.empty() && std::isfinite(posterior(normal.centre, gradient))) {
            places.push_back(std::move(normal));
        } else if (places.empty() && normal.unconfined.empty()) {
            return fail("the chains cannot begin: " +
                        (mode->converged ? "the posterior has no density beside its mode; give "
                                           "the estimates priors, or bounds that the model allows"
                                         : mode->message));
        } else if (places.empty()) {
            return fail(fmt::format("there is no posterior, as nothing limits {}; give a prior or "
                                    "both bounds, or fix a value",
                                    listed(normal.unconfined)));
        }
    }
    return places;
}

/// Their draws are values, and not coordinates.
std::vector<Chain> run_chains(const InferRequest& request, const Estimation& estimation,
                              const std::vector<LocalNormal>& places, bool cautious) {
    ChainSettings settings = request.settings;
    settings.cautious = cautious;
    std::vector<Chain> chains(request.chains);
    Progress progress(request.id);
    std::atomic<std::size_t> drawn = 0;
    const auto total = static_cast<double>(request.chains * request.settings.samples);
    run_tasks(chains.size(), estimation.study.context.threads, [&](std::size_t k) {
        RandomStream random(random_bits(request.search.seed, k + 1));
        Posterior posterior(estimation.problem, estimation.with_slopes);
        const LocalNormal& place = places[k % places.size()];
        const Vector start = dispersed_start(posterior, place, random);
        chains[k] = sample_chain(std::ref(posterior), start, place.root, settings, random,
                                 [&] { progress.update(static_cast<double>(++drawn) / total); });
        for (auto draw : chains[k].draws.colwise()) {
            draw = posterior.values_at(draw);
        }
    });
    return chains;
}

} // namespace

void answer(const InferRequest& request, Study& study) {
    const Estimation estimation(request, study);
    const FitProblem& problem = estimation.problem;
    const std::vector<LocalNormal> places = places_to_begin(estimation);
    if (places.empty()) {
        return;
    }
    std::vector<Chain> chains = run_chains(request, estimation, places, false);
    // All run again: to keep those that did not diverge would favour the easy regions.
    if (diverge_often(chains)) {
        chains = run_chains(request, estimation, places, true);
    }

    const std::size_t samples = request.settings.samples;
    Matrix draws(chains.front().draws.rows(), chains.size() * samples);
    for (std::size_t k = 0; k < chains.size(); ++k) {
        draws.middleCols(k * samples, samples) = chains[k].draws;
    }
    PosteriorSummary summary = add_posterior_tables(estimation, chains, draws);

    RandomStream random(random_bits(request.search.seed, 0));
    draws = draws(Eigen::all, shuffled_indices(draws.cols(), random)).eval();
    const std::span medians = std::span(summary.medians).first(problem.unknowns.size());
    DataPredictor predictor(problem, estimation.with_slopes);
    const Prediction& at_medians = predictor.require(medians);
    estimation.warn_of_all(predictor.warnings());
    add_curves(
        estimation,
        [&](const CurveGrid& grid) { return posterior_points(estimation, draws, grid, random); },
        at_medians.means, errors_at(problem, summary.medians));
    add_estimated_tables(estimation, summary.intervals);
    estimation.conclude(medians, {.draws = std::move(draws), .doubt = std::move(summary.doubt)});
}

} // namespace episolve
