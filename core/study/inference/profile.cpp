#include "study/inference/profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// The least loss with one unknown held, as that unknown moves to one side of its estimate.
class Profile {
public:
    /// `side` is -1 or 1.
    Profile(const Objective& objective, const FitProblem& problem, const TrialPoint& minimum,
            std::size_t held, double side)
        : objective_(objective), problem_(problem), minimum_(minimum), held_(held), side_(side),
          estimate_(minimum.values[held]),
          on_log_scale_(problem.unknowns[held].is_positive(estimate_)) {
        for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
            if (j != held) {
                others_.push_back(j);
            }
        }
    }

    [[nodiscard]] double bound() const {
        return side_ < 0 ? problem_.unknowns[held_].lower : problem_.unknowns[held_].upper;
    }

    /// Where the loss has risen by `reach` standard errors, or else the bound. Nothing if the
    /// profile cannot be followed.
    [[nodiscard]] std::optional<double> end(double std_error, double reach) const {
        constexpr int most_rounds = 40;
        // Short strides keep each search in the valley of the last.
        const double stride = on_log_scale_ ? 0.5 : reach * std_error;
        const double furthest = std::min(14 * stride, distance_of(bound()));
        ProfilePoint inside{0, 0, minimum_};
        std::optional<ProfilePoint> outside;
        double distance = std::min(reach * std_error / (on_log_scale_ ? estimate_ : 1), stride) / 2;
        for (int round = 0; round < most_rounds; ++round) {
            distance = std::min(distance, furthest);
            std::optional<ProfilePoint> reached = profile_at(distance, inside.point);
            if (!reached) {
                distance = (inside.distance + distance) / 2;
            } else if (std::abs(reached->errors - reach) < 1e-4 * reach) {
                return value_at(distance);
            } else if (reached->errors < reach && distance == furthest) {
                return bound();
            } else if (reached->errors < reach && !outside) {
                inside = std::move(*reached);
                distance += std::min(stride, 1.1 * distance * (reach / inside.errors - 1));
            } else {
                (reached->errors < reach ? inside : outside.emplace()) = std::move(*reached);
                const double share = (reach - inside.errors) / (outside->errors - inside.errors);
                distance = std::lerp(inside.distance, outside->distance, share);
            }
        }
        return std::nullopt;
    }

private:
    struct ProfilePoint {
        double distance = 0;
        /// The root of the loss's rise, which is nearly linear in the distance.
        double errors = 0;
        TrialPoint point;
    };

    [[nodiscard]] double distance_of(double value) const {
        return std::abs(on_log_scale_ ? std::log(value / estimate_) : value - estimate_);
    }

    [[nodiscard]] double value_at(double distance) const {
        return on_log_scale_ ? estimate_ * std::exp(side_ * distance)
                             : estimate_ + side_ * distance;
    }

    /// Moves the others along the tangent of the valley.
    [[nodiscard]] std::vector<double> guess_at(double value, const TrialPoint& near) const {
        const Vector slopes = Factorisation(columns_of(near.jacobian, others_), collinear)
                                  .solve(near.jacobian.col(held_));
        std::vector<double> guess;
        guess.reserve(others_.size());
        for (std::size_t k = 0; k < others_.size(); ++k) {
            const Unknown& unknown = problem_.unknowns[others_[k]];
            const double last = near.values[others_[k]];
            const double least =
                std::max(unknown.lower, unknown.is_positive(last) ? last / 10 : unknown.lower);
            guess.push_back(
                std::clamp(last - slopes[k] * (value - near.values[held_]), least, unknown.upper));
        }
        return guess;
    }

    [[nodiscard]] std::optional<ProfilePoint> profile_at(double distance,
                                                         const TrialPoint& near) const {
        const double value = value_at(distance);
        const auto whole_point = [&](std::span<const double> others) {
            std::vector<double> values(others.begin(), others.end());
            values.insert(values.begin() + static_cast<std::ptrdiff_t>(held_), value);
            return objective_(values);
        };
        const Objective reduced = [&](std::span<const double> others) {
            std::optional<TrialPoint> point = whole_point(others);
            if (point) {
                point->values.assign(others.begin(), others.end());
                point->jacobian = columns_of(point->jacobian, others_);
            }
            return point;
        };
        std::optional<TrialPoint> start = reduced(guess_at(value, near));
        if (!start) {
            return std::nullopt;
        }
        std::vector<Unknown> unknowns = problem_.unknowns;
        unknowns.erase(unknowns.begin() + static_cast<std::ptrdiff_t>(held_));
        std::size_t budget = 60;
        const Minimum least = minimise(reduced, unknowns, std::move(*start), budget, false);
        std::optional<TrialPoint> point = whole_point(least.point.values);
        if (!point) {
            return std::nullopt;
        }
        const double rise = std::max(0.0, point->sum_of_squares - minimum_.sum_of_squares);
        return ProfilePoint{distance, std::sqrt(rise), std::move(*point)};
    }

    const Objective& objective_;
    const FitProblem& problem_;
    const TrialPoint& minimum_;
    std::size_t held_;
    double side_, estimate_;
    bool on_log_scale_;
    std::vector<std::size_t> others_;
};

} // namespace

void profile_intervals(const Objective& objective, const FitProblem& problem,
                       const TrialPoint& minimum, Uncertainty& found) {
    for (const std::size_t j : found.on_ridge) {
        Estimate& estimate = found.estimates[j];
        for (const double side : {-1.0, 1.0}) {
            const Profile profile(objective, problem, minimum, j, side);
            const std::optional<double> end = profile.end(estimate.std_error, found.multiplier);
            const char* which = side < 0 ? "lower" : "upper";
            if (!end) {
                found.warnings.push_back(
                    fmt::format("the likelihood's profile could not be followed to the {} end of "
                                "the interval of {}, which may be too narrow",
                                which, estimate.name));
                continue;
            }
            (side < 0 ? estimate.lower : estimate.upper) = std::isinf(*end) ? std::nan("") : *end;
            if (*end == profile.bound()) {
                found.warnings.push_back(
                    fmt::format("the data set no {} limit on {}", which, estimate.name));
            }
        }
    }
}

} // namespace episolve
