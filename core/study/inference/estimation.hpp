// What `fit` and `infer` both do: compile, report, check the solver, and hand estimates on.
#pragma once

#include "study/inference/problem.hpp"
#include "study/study.hpp"

#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Joint draws of a problem's unknowns.
struct Sample {
    /// A column for each, in random order.
    Matrix draws{};
    /// As in JointDraws.
    std::string lack{}, doubt{};
};

/// The id by which later steps take each series' estimates: the request's own if the series share
/// them all, and otherwise ID.LABEL for each.
std::vector<std::string> ids_of_estimates(const FitProblem& problem);

/// Both arguments must outlive it.
class Estimation {
public:
    /// Passes on the warnings about the data and the model. Throws InputError.
    Estimation(const FitRequest& asked, Study& host);

    const FitRequest& request;
    Study& study;
    const FitModel model;
    const FitProblem problem;
    const ResponseModel with_slopes, without_slopes;

    void warn(const std::string& message) const { study.warn(request.id + ": " + message); }
    void warn_of_all(std::span<const std::string> messages) const;
    Table& add_table(const std::string& suffix, TableKind kind, std::string title,
                     const std::vector<std::string>& columns) const;
    /// Its name is a suffix to the request's id.
    void add_figure(Figure figure) const;

    /// Estimates the solver's error at these values of the unknowns, as `solve` does, and warns.
    /// Then it lets later requests use them, and draw from the sample.
    void conclude(std::span<const double> values, Sample sample) const;

private:
    /// Whether the solution can be relied on.
    [[nodiscard]] bool check_solution(std::span<const double> values) const;
    [[nodiscard]] std::vector<JointDraws::Observed> data_of(std::size_t series) const;

    Origin origin_;
};

} // namespace episolve
