#include "exact_jumps.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve::jumps {
namespace {

constexpr double widest_spread = 0.25;
/// A window is no longer than this share of the run, so that a rate which dips below zero is seen.
constexpr double widest_window = 1.0 / 32;

} // namespace

ExactJumps::ExactJumps(const Problem& problem, const Path& path)
    : bounds_(path.rate_graph(), problem.dimension(), problem.reactions().size()),
      tree_(problem.reactions().size()) {}

void ExactJumps::attach(const Problem& problem, const Path& path) {
    problem_ = &problem;
    path_ = &path;
    bounds_.load_constants(path.rate_graph());
    window_ = widest_window * problem.run_length();
    spread_ = widest_spread;
}

void ExactJumps::narrow() {
    window_ /= 2;
    spread_ /= 2;
}

void ExactJumps::widen() {
    window_ = std::min(2 * window_, widest_window * problem_->run_length());
    spread_ = std::clamp(2 * spread_, 1e-6, widest_spread);
}

bool ExactJumps::weigh(std::uint32_t reaction, double t) {
    if (!bounds_.is_loose(reaction)) {
        tree_.set(reaction, path_->checked(bounds_.value(reaction), reaction, t));
        return true;
    }
    const Bounds range = bounds_.range(reaction);
    const bool is_bounded = range.high < unbounded;
    if (!(range.low >= 0) || !is_bounded) {
        // No candidate would come to show that this rate is at fault.
        static_cast<void>(path_->checked(bounds_.value_at(reaction, t), reaction, t));
    }
    tree_.set(reaction, is_bounded ? std::max(range.high, 0.0) : 0);
    return is_bounded;
}

void ExactJumps::renew(double t) {
    for (;; narrow()) {
        horizon_ = bounds_.uses_time() ? std::min(t + window_, problem_->to()) : problem_->to();
        if (bounds_.uses_time() ? !(horizon_ > t) : spread_ < 1e-30) {
            throw Failure(t, "a rate grows without bound here");
        }
        bounds_.bound_over({t, horizon_}, spread_);
        if (std::ranges::all_of(bounds_.loose_reactions(),
                                [&](std::uint32_t reaction) { return weigh(reaction, t); })) {
            break;
        }
    }
    tree_.settle();
    rejections_ = acceptances_ = 0;
}

bool ExactJumps::accepts(std::size_t reaction, double t, Generator& generator) {
    if (!bounds_.is_loose(reaction)) {
        return true;
    }
    const double level = generator.uniform() * tree_[reaction];
    return level < bounds_.range(reaction).low ||
           level < path_->checked(bounds_.value_at(reaction, t), reaction, t);
}

std::optional<double> ExactJumps::advance(double t, std::size_t count) {
    const Path& path = *path_;
    const Reactions reactions = problem_->reactions();
    Generator generator = path.generator();
    bounds_.set_state(t, path.state());
    for (std::uint32_t reaction = 0; reaction < reactions.size(); ++reaction) {
        if (!bounds_.is_loose(reaction)) {
            weigh(reaction, t);
        }
    }
    renew(t);
    const std::size_t patience = 8 + bounds_.loose_cost() / 4;
    for (;;) {
        const double total = tree_.total();
        if (total == unbounded) {
            throw Failure(t, "the rates add up to more than a number can hold");
        }
        const double next = t + generator.exponential() / total;
        const double position = generator.uniform() * total;
        if (!(next < horizon_)) {
            if (horizon_ == problem_->to()) {
                path.finish();
                return std::nullopt;
            }
            t = horizon_;
            if (!path.wait(t)) {
                return std::nullopt;
            }
            if (4 * rejections_ < patience) {
                widen();
            }
            renew(t);
            continue;
        }
        t = next;
        const std::size_t reaction = tree_.find(position);
        if (!accepts(reaction, t, generator)) {
            if (++rejections_ > patience + acceptances_ / 2) {
                if (!path.wait(t)) {
                    return std::nullopt;
                }
                narrow();
                renew(t);
            }
            continue;
        }
        bounds_.prepare(reactions.changes(reaction));
        if (!path.jump(t, reaction)) {
            return std::nullopt;
        }
        if (--count == 0) {
            return t;
        }
        bool are_bounded = true;
        for (const std::uint32_t other :
             bounds_.follow(reactions.changes(reaction), path.state())) {
            are_bounded = weigh(other, t) && are_bounded;
        }
        if (!are_bounded) {
            renew(t);
        } else if (++acceptances_ > 16 * patience && spread_ < widest_spread &&
                   8 * rejections_ < acceptances_) {
            widen();
            renew(t);
        } else {
            tree_.settle();
        }
    }
}

} // namespace episolve::jumps
