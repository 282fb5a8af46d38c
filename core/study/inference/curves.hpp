// The fitted curves and the data beside them, as tables and figures.
#pragma once

#include "study/inference/estimation.hpp"
#include "study/inference/predictive.hpp"

#include <functional>
#include <span>
#include <vector>

namespace episolve {

struct CurvePoint {
    double fitted = 0;
    Band of_mean{}, predicted{};
};

/// For a finding: "beta = 0.55 (0.52 to 0.58), ..." for the first few. Each point is a value with
/// its interval, which may be missing.
std::string values_in_words(const Column& names, std::span<const CurvePoint> points);

/// Where a series' curves are given.
struct CurveGrid {
    std::size_t series = 0;
    /// Column by column. An increase is given over the data's intervals, and past those over
    /// intervals of their median length; any other value at 201 even times.
    std::vector<Query> queries{};
    /// For each column, the median of its trials.
    std::vector<double> trials{};
};

/// Throws InputError at `place` if the forecast is too long for the data's intervals.
CurveGrid curve_grid(const FitProblem& problem, std::size_t series, const Place& place = {});

/// Adds ID.curve, ID.residuals and their figures. `points_on` gives a point for each query. The
/// residuals are from `means`, one for each datum, and from `errors`, one for each noise.
void add_curves(const Estimation& estimation,
                const std::function<std::vector<CurvePoint>(const CurveGrid&)>& points_on,
                std::span<const double> means, std::span<const ErrorModel> errors);

/// Adds ID.tables and a figure for each table in time that was estimated, if there is one. `points`
/// has each unknown's value and interval.
void add_estimated_tables(const Estimation& estimation, std::span<const CurvePoint> points);

} // namespace episolve
