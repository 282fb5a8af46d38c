// What adaptive methods share: their options, and the rounding below which no error can be held.
#pragma once

#include "options.hpp"
#include "problem.hpp"

#include <cmath>
#include <limits>
#include <span>
#include <vector>

namespace episolve {

struct Tolerances {
    static std::vector<Option> options() {
        return {real_option("rtol", 1e-10, 1e-14, 0.1, "error a step, relative to each state"),
                real_option("atol", 1e-20, 0, unbounded, "error a step that is always allowed"),
                real_option("max_step", unset, 1e-300, unbounded,
                            "longest step; by default 1/16 of the span")};
    }

    Tolerances(const Problem& problem, const Options& given)
        : Tolerances(problem.run_length(), given) {}
    Tolerances(double run_length, const Options& given)
        : rtol(given.real("rtol")), atol(given.real("atol")),
          max_step(given.has("max_step") ? given.real("max_step") : run_length / 16) {}

    double rtol, atol, max_step;
};

/// How much rounding can change each rate. A state near zero whose rate is a difference of large
/// terms cannot be more exact than that, and a method that tried would crawl. A state whose rate
/// shrinks with it, as the infected's does, loses nothing.
class RateNoise {
public:
    explicit RateNoise(const Problem& problem, double rtol = 1e-14)
        : problem_(problem), rtol_(rtol), noise_(problem.dimension()), measured_at_(problem.from()),
          step_(problem.run_length()) {}

    double operator[](std::size_t state) const { return noise_[state]; }
    [[nodiscard]] const double* data() const { return noise_.data(); }

    /// Call at each step. Now and then it measures, and often while noise sets a state's error.
    void follow(double t, const double* y) {
        if (++steps_ >= (dominates_ ? 8U : 64U)) {
            measure(t, y);
        }
    }
    /// Call when a shorter step has not helped as it should.
    void measure(double t, const double* y) {
        problem_.rounding(t, y, noise_.data());
        step_ = t > measured_at_ ? (t - measured_at_) / static_cast<double>(steps_ + 1) : step_;
        dominates_ = false;
        for (std::size_t i = 0; i < noise_.size(); ++i) {
            const double tolerated = rtol_ * std::abs(y[i]) / step_;
            dominates_ = dominates_ || noise_[i] > tolerated + 1e-300;
            // Noise that does not matter yet is dropped, lest it outlive a state that falls fast.
            noise_[i] = noise_[i] > tolerated / 1000 ? noise_[i] : 0;
        }
        measured_at_ = t;
        steps_ = 0;
    }

private:
    const Problem& problem_;
    double rtol_;
    std::vector<double> noise_;
    double measured_at_;
    /// The mean length of the steps before that.
    double step_;
    std::size_t steps_ = 0;
    bool dominates_ = false;
};

} // namespace episolve
