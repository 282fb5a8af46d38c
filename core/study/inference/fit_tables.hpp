// The tables and figures of a fit.
#pragma once

#include "study/inference/inference.hpp"
#include "study/study.hpp"

#include <string>
#include <vector>

namespace episolve {

/// The fitted means at some times: the data's for an increase, and finer ones for the rest.
struct FittedCurve {
    const std::vector<double>& times;
    const Prediction& prediction;
};

class FitTables {
public:
    FitTables(Study& study, Origin origin, const FitProblem& problem)
        : study_(study), origin_(std::move(origin)), problem_(problem) {}

    void add_estimates(const Inference& inference, double level);
    void add_summary(const FitAttempt& fit, const Inference& inference, std::size_t solves);
    void add_correlations(const Inference& inference);
    /// With a figure of the fit and one of the residuals, for each column.
    void add_curves(const std::vector<FittedCurve>& curves, const Prediction& at_data,
                    const FitAttempt& fit, const Inference& inference, double level);
    void add_starts(const std::vector<FitAttempt>& attempts);

private:
    Table& add(const std::string& suffix, TableKind kind, const std::string& title,
               const std::vector<std::string>& columns);
    void add_figures(std::size_t column, double level);

    Study& study_;
    Origin origin_;
    const FitProblem& problem_;
};

} // namespace episolve
