#include "study/inference/normal_draws.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "numerics/random.hpp"
#include "numerics/symmetric.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t draws_of_fit = 10'000;

class NormalApproximation {
public:
    NormalApproximation(const FitProblem& problem, const Uncertainty& found)
        : problem_(problem), found_(found), root_(covariance_root(found.covariance)) {
        // Student's t is a normal over the root of a chi-square, here in equally likely strata.
        constexpr int strata = 200;
        const double half = found.t_freedom / 2;
        for (int k = 0; k < strata; ++k) {
            scales_.push_back(
                std::isinf(half) ? 1 : std::sqrt(half / gamma_quantile(half, (k + 0.5) / strata)));
        }
    }

    /// `distances` gains the square of each draw's distance from the centre, in standard errors.
    [[nodiscard]] Matrix draw(std::size_t count, bool on_log_scale,
                              std::vector<double>* distances = nullptr) const {
        // Where the bounds cut off nearly all, the last try is moved onto them.
        constexpr int most_tries = 100;
        RandomStream random(random_bits(problem_.request.search.seed, 0));
        Matrix draws = zero_matrix(problem_.unknowns.size(), count);
        std::vector<double> normals(problem_.unknowns.size());
        for (std::size_t k = 0; k < count; ++k) {
            throw_if_interrupted();
            bool is_inside = false;
            for (int tries = 0; tries < most_tries && !is_inside; ++tries) {
                const double scale = scales_[static_cast<std::size_t>(
                    random.uniform(0, static_cast<double>(scales_.size())))];
                std::ranges::generate(normals,
                                      [&] { return scale * normal_quantile(random.uniform()); });
                is_inside = place(normals, on_log_scale, draws.data() + k * normals.size());
            }
            if (distances != nullptr) {
                distances->push_back(as_vector(normals).squaredNorm());
            }
        }
        return draws;
    }

private:
    bool place(std::span<const double> normals, bool on_log_scale, double* values) const {
        bool is_inside = true;
        for (std::size_t j = 0; j < normals.size(); ++j) {
            const Unknown& unknown = problem_.unknowns[j];
            const double centre = found_.estimates[j].value;
            double change = 0;
            for (std::size_t k = 0; k < normals.size(); ++k) {
                change += root_.data()[k * normals.size() + j] * normals[k];
            }
            const double value = on_log_scale && unknown.is_positive(centre)
                                     ? centre * std::exp(change / centre)
                                     : centre + change;
            values[j] = std::clamp(value, unknown.lower,
                                   std::min(unknown.upper, std::numeric_limits<double>::max()));
            is_inside = is_inside && values[j] == value;
        }
        return is_inside;
    }

    const FitProblem& problem_;
    const Uncertainty& found_;
    Matrix root_;
    std::vector<double> scales_;
};

/// The median by which the deviance at a few draws departs from the quadratic that it would be,
/// were the likelihood normal on that scale.
double departure(const NormalApproximation& approximation, bool on_log_scale,
                 const Objective& objective, const TrialPoint& minimum) {
    constexpr std::size_t probes = 15;
    std::vector<double> gaps;
    const Matrix draws = approximation.draw(probes, on_log_scale, &gaps);
    for (std::size_t k = 0; k < probes; ++k) {
        const std::optional<TrialPoint> point = objective(as_span(draws.col(k)));
        gaps[k] = point ? std::abs(point->sum_of_squares - minimum.sum_of_squares - gaps[k])
                        : std::numeric_limits<double>::infinity();
    }
    std::ranges::sort(gaps);
    return gaps[probes / 2];
}

} // namespace

Sample normal_draws(const FitProblem& problem, const Uncertainty& found, const Objective& objective,
                    const TrialPoint& minimum) {
    if (!found.undetermined.empty()) {
        return {.lack = "the data do not determine " + listed(found.undetermined)};
    }
    if (!(found.t_freedom > 0)) {
        return {.lack = "it has only as many values as estimates, and so no standard errors"};
    }
    const NormalApproximation approximation(problem, found);
    const double tolerable = 4 + 2 * static_cast<double>(problem.unknowns.size());
    const double on_logs = departure(approximation, true, objective, minimum);
    const double on_values = departure(approximation, false, objective, minimum);

    Sample sample{approximation.draw(draws_of_fit, on_logs <= on_values)};
    for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
        if (problem.unknowns[j].is_on_bound(minimum.values[j])) {
            sample.doubt = problem.unknowns[j].name + " rests on a bound, and so does not vary "
                                                      "among them; `infer` lets it";
        }
    }
    if (std::min(on_logs, on_values) > tolerable) {
        sample.doubt = "its likelihood is far from normal, and most of them fit the data badly; "
                       "use `infer` in place of `fit`";
    }
    return sample;
}

} // namespace episolve
