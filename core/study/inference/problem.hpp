// A request laid out flat: the unknowns of all its series, and one list of all its data.
#pragma once

#include "study/inference/fit_model.hpp"
#include "study/inference/predictor.hpp"

#include <deque>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// The errors of one column in all series, or of the columns that share a spread.
struct Noise {
    /// Of its spread: "dispersion", "sd[ill]".
    std::string name;
    /// Its first column.
    const ColumnModel* column = nullptr;
    /// Indices into the problem's data.
    std::vector<std::size_t> data{};

    [[nodiscard]] bool is_estimated() const { return has_spread(column->loss) && !column->spread; }
};

struct Datum {
    Observation observed;
    /// Its observation is its column's index.
    Query query;
    std::size_t series = 0, noise = 0;
};

/// Both arguments must outlive it.
struct FitProblem {
    /// Throws InputError at `place` if the data are too few, or too many.
    FitProblem(const FitRequest& asked, const FitModel& compiled, const Place& place = {});

    const FitRequest& request;
    const FitModel& model;
    std::vector<Unknown> unknowns;
    /// For each series, which unknown each of the model's free values is.
    std::vector<std::vector<std::size_t>> unknowns_of;
    Priors priors;
    /// Series by series, and within each column by column.
    std::vector<Datum> data;
    std::vector<Noise> noises;
    /// For each column.
    std::vector<std::size_t> noise_of;

    /// The errors have one unknown variance, which has no effect on the estimates.
    [[nodiscard]] bool is_plain_least_squares() const;
    /// Whether the series differ in what they put into the model.
    [[nodiscard]] bool series_differ() const;
    /// The model's inputs for one series, from the values of all the unknowns.
    void inputs_of(std::size_t series, std::span<const double> values,
                   std::vector<double>& inputs) const;
    [[nodiscard]] std::span<const Datum> data_of(std::size_t series) const;
    /// The time of a series' last value.
    [[nodiscard]] double end_of_data(std::size_t series) const;
    /// Its end of data, or the forecast's.
    [[nodiscard]] double end_of_curves(std::size_t series) const;
    /// For messages: "cases", or "cases in north".
    [[nodiscard]] std::string name_of(std::size_t column, std::size_t series) const;
};

/// Predicts all of a problem's data. One for each thread.
class DataPredictor {
public:
    /// Both must outlive it. The model follows all of the problem's free values.
    DataPredictor(const FitProblem& problem, const ResponseModel& model);

    /// A row for each datum, and a column for each unknown. Valid until the next call, or null if
    /// a solve fails.
    const Prediction* predict(std::span<const double> values);

    /// The same where a solve is known to work. Throws std::runtime_error if it does not.
    const Prediction& require(std::span<const double> values);

    [[nodiscard]] std::size_t solves() const;
    /// Both are of the last call.
    [[nodiscard]] const std::string& failure() const { return failure_; }
    [[nodiscard]] std::vector<std::string> warnings() const;

private:
    const FitProblem& problem_;
    std::deque<Predictor> predictors_;
    std::vector<double> inputs_;
    Prediction prediction_;
    std::string failure_;
};

} // namespace episolve
