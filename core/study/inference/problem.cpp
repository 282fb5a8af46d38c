#include "study/inference/problem.hpp"

#include "base/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace episolve {
namespace {

/// "beta[north]", or "beta[child,north]".
std::string with_label(std::string name, const std::string& label) {
    if (name.ends_with(']')) {
        name.back() = ',';
    } else {
        name += '[';
    }
    return name + label + "]";
}

/// The walk's variance grows with time, so that rows may be spaced unevenly.
double sd_of_step(const FitModel& model, std::size_t k, double smooth) {
    const FreeValue& value = model.free[k];
    const std::size_t first = k - value.row.value_or(0);
    std::size_t last = k;
    while (last + 1 < model.free.size() && model.free[last + 1].wanted == value.wanted) {
        ++last;
    }
    const double mean_interval =
        (model.free[last].time - model.free[first].time) / static_cast<double>(last - first);
    return smooth * std::sqrt((value.time - model.free[k - 1].time) / mean_interval);
}

void add_unknowns(FitProblem& problem) {
    const FitRequest& request = problem.request;
    problem.unknowns_of.resize(request.series.size());
    for (std::size_t k = 0; k < problem.model.free.size(); ++k) {
        const FreeValue& value = problem.model.free[k];
        const WantedEstimate& wanted = request.wanted[value.wanted];
        for (std::size_t s = 0; s < request.series.size(); ++s) {
            std::vector<std::size_t>& own = problem.unknowns_of[s];
            if (s > 0 && !wanted.each) {
                own.push_back(problem.unknowns.size() - 1);
                continue;
            }
            own.push_back(problem.unknowns.size());
            Unknown& unknown = problem.unknowns.emplace_back(value.unknown);
            if (wanted.each) {
                unknown.name = with_label(unknown.name, request.series[s].label);
            }
            if (const Prior* prior = own_prior(wanted, value)) {
                problem.priors.singles.push_back({own[k], *prior});
            } else if (wanted.smooth && value.row > 0U) {
                problem.priors.steps.push_back({own[k - 1], own[k],
                                                sd_of_step(problem.model, k, *wanted.smooth),
                                                unknown.lower >= 0});
            }
        }
        limits::check(static_cast<double>(problem.unknowns.size()), limits::fit_estimates,
                      "estimates", wanted.name.place);
    }
}

void add_noises(FitProblem& problem) {
    const std::vector<ColumnModel>& columns = problem.request.columns;
    for (const ColumnModel& column : columns) {
        const auto shared = std::ranges::find_if(problem.noises, [&](const Noise& noise) {
            return column.shares_spread && noise.column->shares_spread;
        });
        problem.noise_of.push_back(static_cast<std::size_t>(shared - problem.noises.begin()));
        if (shared == problem.noises.end()) {
            problem.noises.push_back(
                {column.loss == LossKind::negative_binomial ? "dispersion" : "sd", &column});
        }
    }
    for (Noise& noise : problem.noises) {
        if (problem.noises.size() > 1 ||
            std::ranges::count(problem.unknowns, noise.name, &Unknown::name) > 0) {
            noise.name = with_label(noise.name, noise.column->name);
        }
    }
}

void add_data(FitProblem& problem) {
    const FitRequest& request = problem.request;
    for (std::size_t s = 0; s < request.series.size(); ++s) {
        for (std::size_t c = 0; c < request.columns.size(); ++c) {
            for (const DataRow& row : request.series[s].columns[c]) {
                if (row.observed) {
                    problem.noises[problem.noise_of[c]].data.push_back(problem.data.size());
                    problem.data.push_back(
                        {*row.observed, {c, row.interval}, s, problem.noise_of[c]});
                }
            }
        }
    }
}

} // namespace

FitProblem::FitProblem(const FitRequest& asked, const FitModel& compiled, const Place& place)
    : request(asked), model(compiled) {
    add_unknowns(*this);
    add_noises(*this);
    add_data(*this);
    if (data.size() + priors.size() < unknowns.size()) {
        throw InputError(place, fmt::format("{} values are too few for {} estimates", data.size(),
                                            unknowns.size()));
    }
    std::size_t rows = 0;
    for (const ObservedSeries& series : request.series) {
        for (const std::vector<DataRow>& column : series.columns) {
            rows += column.size();
        }
    }
    limits::check(static_cast<double>(rows * (unknowns.size() + 1)), limits::fit_slopes,
                  "observations times estimates", place);
}

bool FitProblem::is_plain_least_squares() const {
    const ColumnModel& column = *noises.front().column;
    return noises.size() == 1 && column.loss == LossKind::least_squares && !column.spread &&
           !column.spread_prior && priors.size() == 0 &&
           std::ranges::none_of(data, &Observation::is_censored, &Datum::observed);
}

bool FitProblem::series_differ() const {
    return !request.given.empty() || std::ranges::any_of(request.wanted, &WantedEstimate::each);
}

void FitProblem::inputs_of(std::size_t series, std::span<const double> values,
                           std::vector<double>& inputs) const {
    inputs.clear();
    for (const std::size_t j : unknowns_of[series]) {
        inputs.push_back(values[j]);
    }
    const std::vector<double>& given = request.series[series].given;
    inputs.insert(inputs.end(), given.begin(), given.end());
}

std::span<const Datum> FitProblem::data_of(std::size_t series) const {
    return {std::ranges::lower_bound(data, series, {}, &Datum::series),
            std::ranges::upper_bound(data, series, {}, &Datum::series)};
}

double FitProblem::end_of_data(std::size_t series) const {
    double end = request.scenario->from;
    for (const Datum& datum : data_of(series)) {
        end = std::max(end, datum.query.interval.time);
    }
    return end;
}

double FitProblem::end_of_curves(std::size_t series) const {
    const double end = end_of_data(series);
    return std::max(end, request.forecast.value_or(end));
}

std::string FitProblem::name_of(std::size_t column, std::size_t series) const {
    const std::string& label = request.series[series].label;
    return request.columns[column].name + (label.empty() ? "" : " in " + label);
}

DataPredictor::DataPredictor(const FitProblem& problem, const ResponseModel& model)
    : problem_(problem), prediction_{std::vector<double>(problem.data.size()),
                                     zero_matrix(problem.data.size(), problem.unknowns.size())} {
    std::vector<std::vector<Query>> queries(problem.unknowns_of.size());
    for (const Datum& datum : problem.data) {
        queries[datum.series].push_back(datum.query);
    }
    for (const std::vector<Query>& own : queries) {
        predictors_.emplace_back(model, own);
    }
}

const Prediction* DataPredictor::predict(std::span<const double> values) {
    std::size_t first = 0;
    for (std::size_t s = 0; s < predictors_.size(); ++s) {
        problem_.inputs_of(s, values, inputs_);
        const Prediction* own = predictors_[s].predict(inputs_);
        if (own == nullptr) {
            const std::string& label = problem_.request.series[s].label;
            failure_ = (label.empty() ? "" : "for " + label + ", ") + predictors_[s].failure();
            return nullptr;
        }
        const std::size_t rows = own->means.size();
        std::copy_n(own->means.data(), rows, prediction_.means.data() + first);
        for (std::size_t j = 0; j < problem_.unknowns_of[s].size(); ++j) {
            std::copy_n(own->slopes.data() + j * rows, rows,
                        prediction_.slopes.col(problem_.unknowns_of[s][j]).data() + first);
        }
        first += rows;
    }
    return &prediction_;
}

const Prediction& DataPredictor::require(std::span<const double> values) {
    if (predict(values) == nullptr) {
        throw std::runtime_error("the model cannot be solved at the estimates: " + failure_);
    }
    return prediction_;
}

std::size_t DataPredictor::solves() const {
    std::size_t total = 0;
    for (const Predictor& predictor : predictors_) {
        total += predictor.solves();
    }
    return total;
}

std::vector<std::string> DataPredictor::warnings() const {
    std::vector<std::string> all;
    for (const Predictor& predictor : predictors_) {
        std::ranges::copy_if(
            predictor.warnings(), std::back_inserter(all),
            [&](const std::string& one) { return std::ranges::count(all, one) == 0; });
    }
    return all;
}

} // namespace episolve
