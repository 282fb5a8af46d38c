// What `fit` and `infer` are asked: a model, data, and what to estimate.
#pragma once

#include "registry/method.hpp"
#include "study/inference/priors.hpp"
#include "study/scenario.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct WantedEstimate {
    /// A parameter or an initial value. A vector, a matrix or a table gives all its values.
    Written name;
    std::optional<double> start{}, lower{}, upper{};
    /// It is cut off at the bounds. With `smooth`, it is of the table's first value alone.
    std::optional<Prior> prior{};
    /// Each series has a value of its own.
    bool each = false;
    /// For a table: the standard deviation of the change over its mean interval, on a log scale if
    /// the values cannot be negative.
    std::optional<double> smooth{};
};

/// A column of data, and how it comes about.
struct ColumnModel {
    std::string name;
    /// Gives its mean.
    Written value;
    LossKind loss = LossKind::least_squares;
    /// Without it, a loss that has a spread has it estimated.
    std::optional<double> spread{};
    std::optional<Prior> spread_prior{};
    /// The columns with this set have one loss, and one spread between them.
    bool shares_spread = false;
};

/// Neither end is before the start of time. Only an increase reads `since`.
struct Interval {
    double since = 0;
    double time = 0;
};

struct DataRow {
    Interval interval;
    /// If it is missing, the row is only a point of the fitted curve.
    std::optional<Observation> observed{};
};

struct ObservedSeries {
    /// Empty if there is only one.
    std::string label{};
    /// For each of the request's columns, its rows in order of time. One may have none.
    std::vector<std::vector<DataRow>> columns{};
    /// A value for each of the request's `given`.
    std::vector<double> given{};
};

struct SearchOptions {
    std::size_t starts = 1;
    std::uint64_t seed = 1;
    /// For each start.
    std::size_t max_evaluations = 3000;
};

struct FitRequest {
    std::string id;
    std::shared_ptr<const Scenario> scenario;
    MethodChoice method;
    std::vector<WantedEstimate> wanted{};
    std::vector<ColumnModel> columns{};
    /// The model is solved once for each.
    std::vector<ObservedSeries> series{};
    /// Parameters and initial values that are known, and differ between the series.
    std::vector<Written> given{};
    SearchOptions search{};
    double level = 0.95;
    /// Where the fitted curves end, if that is after the data.
    std::optional<double> forecast{};
    /// About the data.
    std::vector<std::string> warnings{};
};

} // namespace episolve
