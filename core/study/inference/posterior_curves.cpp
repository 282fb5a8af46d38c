#include "study/inference/posterior_curves.hpp"

#include "base/interrupt.hpp"
#include "base/threads.hpp"
#include "numerics/shuffle.hpp"
#include "numerics/statistics.hpp"
#include "study/inference/posterior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve {
namespace {

/// A row for each draw and a column for each query. A draw that cannot be solved gives NaN.
Matrix means_of_draws(const Estimation& estimation, const Matrix& draws, std::size_t count,
                      const CurveGrid& grid) {
    // Each block has a predictor of its own, so that the threads have no effect.
    constexpr std::size_t block = 100;
    Matrix means = zero_matrix(count, grid.queries.size());
    std::vector<std::string> failures(count);
    run_tasks((count + block - 1) / block, estimation.study.context.threads, [&](std::size_t b) {
        Predictor predictor(estimation.without_slopes, grid.queries);
        std::vector<double> inputs;
        for (std::size_t k = b * block; k < std::min(count, (b + 1) * block); ++k) {
            estimation.problem.inputs_of(grid.series, as_span(draws.col(k)), inputs);
            if (const Prediction* prediction = predictor.predict(inputs)) {
                means.row(k) = as_vector(prediction->means);
            } else {
                means.row(k).setConstant(missing);
                failures[k] = predictor.failure();
            }
        }
    });
    std::erase(failures, "");
    if (!failures.empty()) {
        estimation.warn(fmt::format("{} of {} draws cannot be solved to the curve's end, and are "
                                    "left out of its bands; in the first, {}",
                                    failures.size(), count, failures.front()));
    }
    return means;
}

/// One for each draw. They are a Latin hypercube, which takes most of the chance out of the bands.
std::vector<NoiseDraw> noises_of_draws(const FitProblem& problem, const Matrix& draws,
                                       std::size_t count, std::size_t column,
                                       RandomStream& random) {
    const auto stratum = [&](std::size_t k) {
        return (static_cast<double>(k) + 0.5) / static_cast<double>(count);
    };
    const std::vector<std::size_t> order = shuffled_indices(count, random);
    std::vector<NoiseDraw> noises;
    for (std::size_t k = 0; k < count; ++k) {
        noises.emplace_back(errors_at(problem, as_span(draws.col(k)))[problem.noise_of[column]],
                            stratum(k), stratum(order[k]));
    }
    return noises;
}

} // namespace

std::vector<CurvePoint> posterior_points(const Estimation& estimation, const Matrix& draws,
                                         const CurveGrid& grid, RandomStream& random) {
    constexpr std::size_t most_means = 20'000'000;
    const std::size_t count =
        std::min(std::clamp<std::size_t>(most_means / grid.queries.size(), 20, 1000),
                 static_cast<std::size_t>(draws.cols()));
    const Matrix means = means_of_draws(estimation, draws, count, grid);
    const double level = estimation.request.level;
    const std::array probabilities{(1 - level) / 2, (1 + level) / 2, 0.5};
    std::vector<CurvePoint> points;
    std::vector<NoiseDraw> noises;
    std::vector<double> observations(count);
    for (std::size_t q = 0; q < grid.queries.size(); ++q) {
        throw_if_interrupted();
        const std::size_t column = grid.queries[q].observation;
        if (q == 0 || column != grid.queries[q - 1].observation) {
            noises = noises_of_draws(estimation.problem, draws, count, column, random);
        }
        const std::span own = as_span(means.col(q));
        for (std::size_t k = 0; k < count; ++k) {
            observations[k] =
                std::isnan(own[k]) ? missing : noises[k].observation(own[k], grid.trials[column]);
        }
        const std::vector<double> mean = exact_quantiles(own, probabilities);
        const std::vector<double> seen =
            exact_quantiles(observations, std::span(probabilities).first(2));
        points.push_back({mean[2], {mean[0], mean[1]}, {seen[0], seen[1]}});
    }
    return points;
}

} // namespace episolve
