#include "numerics/nuts.hpp"

#include "base/interrupt.hpp"
#include "numerics/distribution.hpp"
#include "numerics/symmetric.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace episolve {
namespace {

constexpr int most_doublings = 10;
/// An error in the energy beyond this is a divergence.
constexpr double wildest_energy = 1000;

/// Positions, gradients and momenta are in the metric's coordinates: x = origin + root * u.
struct ChainPoint {
    Vector u, gradient;
    double log_density = 0;
};

struct PhasePoint {
    ChainPoint at;
    Vector momentum;
};

/// What is kept of a stretch of trajectory.
struct Subtree {
    /// The momenta at its ends, in the order in which they were reached, and the sum of all.
    Vector first, last, sum;
    ChainPoint chosen;
    double log_weight = 0;
};

/// Of one iteration.
struct Transition {
    std::size_t steps = 0;
    /// The sum over the steps of Metropolis's probability of acceptance.
    double acceptance = 0;
    bool diverged = false;
};

class NoUTurn {
public:
    NoUTurn(const LogDensity& density, const Vector& start, Matrix root, RandomStream& random)
        : density_(density), random_(random), origin_(start), root_(std::move(root)),
          gradient_(start.size()), here_{Vector::Zero(start.size()), {}} {
        evaluate(here_);
    }

    [[nodiscard]] Vector position() const { return origin_ + root_.lazyProduct(here_.u); }
    [[nodiscard]] const ChainPoint& here() const { return here_; }
    [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

    /// Multiplies the metric's root by `factor`.
    void rescale(const Matrix& factor) {
        origin_ = position();
        here_.u.setZero();
        root_ = root_.lazyProduct(factor).eval();
        evaluate(here_);
    }

    Transition advance(double step) {
        throw_if_interrupted();
        Vector momentum(here_.u.size());
        for (double& each : momentum) {
            each = normal_quantile(random_.uniform());
        }
        transition_ = {};
        first_energy_ = momentum.squaredNorm() / 2 - here_.log_density;
        PhasePoint tip{here_, momentum};
        PhasePoint other_tip = tip;
        Subtree whole{momentum, momentum, momentum, here_};
        for (int depth = 0; depth < most_doublings; ++depth) {
            if (random_.uniform() < 0.5) {
                step = -step;
                std::swap(tip, other_tip);
                whole.first.swap(whole.last);
            }
            std::optional<Subtree> added = grow(tip, step, depth);
            if (!added) {
                break;
            }
            // The newer half is favoured, as it lies further from the start.
            if (random_.uniform() < std::exp(added->log_weight - whole.log_weight)) {
                whole.chosen = std::move(added->chosen);
            }
            if (!append(whole, *added)) {
                break;
            }
        }
        here_ = std::move(whole.chosen);
        return transition_;
    }

private:
    void evaluate(ChainPoint& point) {
        ++evaluations_;
        x_ = origin_ + root_.lazyProduct(point.u);
        point.log_density = density_(x_, gradient_);
        point.gradient = root_.transpose().lazyProduct(gradient_);
    }

    std::optional<Subtree> leapfrog(PhasePoint& tip, double step) {
        tip.momentum += step / 2 * tip.at.gradient;
        tip.at.u += step * tip.momentum;
        evaluate(tip.at);
        tip.momentum += step / 2 * tip.at.gradient;
        ++transition_.steps;
        const double error = tip.momentum.squaredNorm() / 2 - tip.at.log_density - first_energy_;
        if (!std::isfinite(error) || error > wildest_energy) {
            transition_.diverged = true;
            return std::nullopt;
        }
        transition_.acceptance += std::min(1.0, std::exp(-error));
        return Subtree{tip.momentum, tip.momentum, tip.momentum, tip.at, -error};
    }

    /// 2^depth steps on from `tip`. Nothing if they diverge or turn back.
    std::optional<Subtree> grow(PhasePoint& tip, double step, int depth) {
        if (depth == 0) {
            return leapfrog(tip, step);
        }
        std::optional<Subtree> near = grow(tip, step, depth - 1);
        std::optional<Subtree> far = near ? grow(tip, step, depth - 1) : std::nullopt;
        if (!near || !far || !append(*near, *far)) {
            return std::nullopt;
        }
        if (random_.uniform() < std::exp(far->log_weight - near->log_weight)) {
            near->chosen = std::move(far->chosen);
        }
        return near;
    }

    /// Leaves the choice of a point to the caller. False if the whole turns back, or either part
    /// does with one step of the other, which catches a turn that falls between them.
    static bool append(Subtree& near, const Subtree& far) {
        const auto goes_on = [](const Vector& from, const Vector& to, const Vector& some,
                                const Vector& more) {
            return from.dot(some + more) > 0 && to.dot(some + more) > 0;
        };
        const bool whole_goes_on = goes_on(near.first, far.last, near.sum, far.sum) &&
                                   goes_on(near.first, far.first, near.sum, far.first) &&
                                   goes_on(near.last, far.last, near.last, far.sum);
        near.last = far.last;
        near.sum += far.sum;
        near.log_weight = std::max(near.log_weight, far.log_weight) +
                          std::log1p(std::exp(-std::abs(near.log_weight - far.log_weight)));
        return whole_goes_on;
    }

    const LogDensity& density_;
    RandomStream& random_;
    Vector origin_;
    Matrix root_;
    Vector x_, gradient_;
    ChainPoint here_;
    Transition transition_;
    double first_energy_ = 0;
    std::size_t evaluations_ = 0;
};

/// Of the columns, with a little of the identity so that it can be inverted however few they are.
Matrix scatter_of(Matrix columns) {
    const Vector mean = columns.rowwise().mean();
    columns.colwise() -= mean;
    Matrix scatter = columns.lazyProduct(columns.transpose()) / static_cast<double>(columns.cols());
    scatter.diagonal().array() += 1e-5;
    return scatter;
}

/// Tunes the step and the metric, in windows that double in length.
class Warmup {
public:
    Warmup(NoUTurn& sampler, bool cautious)
        : sampler_(sampler), dimension_(sampler.here().u.size()),
          ideal_step_(std::pow(static_cast<double>(dimension_), -0.25)), step_(ideal_step_),
          acceptance_(cautious ? cautious_acceptance : usual_acceptance) {}

    [[nodiscard]] double step() const { return step_; }

    /// Returns how many iterations it took.
    std::size_t run(std::size_t most) {
        std::size_t size = std::min<std::size_t>(50, most / 4);
        const std::size_t last_size = std::min<std::size_t>(100, most / 4);
        // The first window only leaves the start behind.
        run_window(size);
        std::size_t taken = size;
        for (; taken + last_size < most; size *= 2) {
            const std::size_t left = most - last_size - taken;
            size = left < 3 * size ? left : size;
            const Window window = run_window(size);
            taken += size;
            // With a perfect metric, a trajectory is about 3 / ideal_step_ steps long.
            if (window.divergences == 0 && window.mean_steps <= 1 + 4 / ideal_step_) {
                return taken;
            }
            if (window.divergences > 0 && taken > most / 4) {
                acceptance_ = cautious_acceptance;
            }
            sampler_.rescale(better_root(window));
        }
        run_window(last_size);
        return most;
    }

private:
    static constexpr double usual_acceptance = 0.85;
    static constexpr double cautious_acceptance = 0.96;

    struct Window {
        Matrix positions, gradients;
        double mean_steps = 0;
        std::size_t divergences = 0;
    };

    /// The step follows the acceptance by stochastic approximation, and ends at its later mean.
    Window run_window(std::size_t size) {
        const auto count = static_cast<Eigen::Index>(size);
        Window window{Matrix(dimension_, count), Matrix(dimension_, count)};
        double log_step = std::log(step_);
        double log_sum = 0;
        for (Eigen::Index k = 0; k < count; ++k) {
            const Transition made = sampler_.advance(std::exp(log_step));
            const auto steps = static_cast<double>(made.steps);
            log_step +=
                2 * (made.acceptance / steps - acceptance_) / std::sqrt(static_cast<double>(k) + 4);
            log_sum += k >= count / 2 ? log_step : 0;
            window.positions.col(k) = sampler_.here().u;
            window.gradients.col(k) = sampler_.here().gradient;
            window.mean_steps += steps / static_cast<double>(count);
            window.divergences += made.diverged ? 1 : 0;
        }
        const Eigen::Index averaged = count - count / 2;
        step_ = std::exp(log_sum / static_cast<double>(averaged));
        return window;
    }

    /// The gradients' scatter G estimates the inverse of the covariance, and the positions' P the
    /// covariance itself. The M with M G M = P lies between the two, and for a normal distribution
    /// is exact from few more draws than dimensions, however badly they have mixed.
    static Matrix better_root(const Window& window) {
        const auto around = [](const Matrix& outer, const Matrix& inner) -> Matrix {
            return outer.lazyProduct(inner).eval().lazyProduct(outer);
        };
        const Matrix g = scatter_of(window.gradients);
        const Matrix middle = around(symmetric_power(g, 0.5), scatter_of(window.positions));
        const Matrix root =
            symmetric_power(around(symmetric_power(g, -0.5), symmetric_power(middle, 0.5)), 0.5);
        return root.allFinite() ? root : Matrix::Identity(g.rows(), g.cols());
    }

    NoUTurn& sampler_;
    Eigen::Index dimension_;
    double ideal_step_, step_;
    double acceptance_;
};

} // namespace

Chain sample_chain(const LogDensity& density, const Vector& start, Matrix root,
                   ChainSettings settings, RandomStream& random,
                   const std::function<void()>& drawn) {
    NoUTurn sampler(density, start, std::move(root), random);
    Warmup warmup(sampler, settings.cautious);
    Chain chain{Matrix(start.size(), static_cast<Eigen::Index>(settings.samples))};
    chain.warmup = warmup.run(settings.warmup);
    for (Eigen::Index k = 0; k < chain.draws.cols(); ++k) {
        chain.divergences += sampler.advance(warmup.step()).diverged ? 1 : 0;
        chain.draws.col(k) = sampler.position();
        if (drawn) {
            drawn();
        }
    }
    chain.evaluations = sampler.evaluations();
    return chain;
}

} // namespace episolve
