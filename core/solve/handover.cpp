#include "solve/handover.hpp"

#include "base/text.hpp"
#include "solve/diagnosis.hpp"
#include "solve/reference.hpp"
#include "solve/stiffness.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

constexpr std::size_t steps_between_reviews = 256;
/// A try has paid once it has lasted so many reviews, or has done the work of so many in one.
constexpr std::size_t enough_paying_reviews = 4;
/// Loading and starting a stiff method costs about as much as this many of its steps.
constexpr double steps_to_start = 500;
/// About what Taylor's method and the better Runge-Kutta pairs have.
constexpr double usual_stability_bound = 6;

/// A stiff step has a fixed overhead, and a Taylor step a cost for each operation.
double relative_step_cost(const CompiledModel& model) {
    const auto states = static_cast<double>(model.dimension());
    const auto operations = static_cast<double>(model.model().graph.size());
    return model.is_opaque() ? 1 : std::clamp((150 + 12 * states) / (30 + operations), 1.0, 5.0);
}

} // namespace

std::string text_of(std::span<const MethodChange> changes) {
    constexpr std::size_t most_listed = 6;
    std::vector<std::string> parts;
    for (const MethodChange& change : changes.first(std::min(changes.size(), most_listed))) {
        parts.push_back(fmt::format("{} from t = {:.4g}", change.method->info.name, change.time));
    }
    if (changes.size() > most_listed) {
        parts.push_back(fmt::format("and {} more changes", changes.size() - most_listed));
    }
    return join(parts);
}

Handover::Handover(const CompiledModel& model, const SlotValues& slots, MethodChoice& method,
                   std::vector<MethodChange>& changes, const Registry* registry)
    : model_(model), equations_(model, slots), method_(method), changes_(changes),
      registry_(method.is_replaceable() ? registry : nullptr), first_(method),
      step_cost_(relative_step_cost(model)) {}

void Handover::begin(TimeSpan span) {
    if (std::exchange(on_stiff_, false)) {
        method_ = first_;
    }
    span_ = span;
    due_ = false;
    breakdowns_ = 0;
    patience_ = steps_between_reviews;
    changes_.clear();
    wait(0, span.from, patience_);
}

void Handover::wait(std::size_t steps, double t, std::size_t more) {
    reviewed_steps_ = steps;
    reviewed_time_ = t;
    next_review_ = is_possible() ? steps + more : std::numeric_limits<std::size_t>::max();
}

bool Handover::has_stiff_method() {
    if (!stiff_ && registry_ != nullptr) {
        stiff_ = reference_method(*registry_, model_, ReferenceKind::stiff, first_.value("rtol"));
        if (!stiff_) {
            registry_ = nullptr;
            return false;
        }
        for (const char* option : {"atol", "max_step"}) {
            set_within_bounds(*stiff_, option, first_.value(option));
        }
    }
    return is_possible();
}

bool Handover::review(std::size_t steps, double t, std::span<const double> y) {
    const double step = (t - reviewed_time_) / static_cast<double>(steps - reviewed_steps_);
    std::size_t more = steps_between_reviews;
    if (on_stiff_) {
        // How many times as much the first method would have cost.
        const double gain =
            step * stiffness_at(equations_, t, y).fastest / (step_cost_ * stability_bound_);
        // Its first steps are short and still growing, so at first it need not do as well.
        due_ = gain < (paying_reviews_ == 0 ? 0.1 : 0.7);
        if (due_) {
            const bool paid = paying_reviews_ >= enough_paying_reviews;
            more = patience_ = paid ? steps_between_reviews : 4 * patience_;
        }
        paying_reviews_ += gain >= enough_paying_reviews ? enough_paying_reviews : 1;
    } else if (span_.to - t > steps_to_start * step_cost_ * step) {
        const Stiffness stiffness = stiffness_at(equations_, t, y);
        due_ = stiffness.limits(step) && has_stiff_method();
        stability_bound_ = std::min(step * stiffness.fastest, usual_stability_bound);
    }
    wait(steps, t, more);
    return due_;
}

bool Handover::rescue(std::size_t steps, double t, std::span<const double> y) {
    if (on_stiff_) {
        due_ = true;
        patience_ *= 4;
    } else {
        // A series overflows where rates are vast, and no step is then short enough.
        constexpr double vast = 1e6;
        due_ = is_possible() && stiffness_at(equations_, t, y).fastest * (span_.to - t) > vast &&
               has_stiff_method();
        stability_bound_ = 0;
    }
    ++breakdowns_;
    wait(steps, t, on_stiff_ ? patience_ : steps_between_reviews);
    return due_;
}

void Handover::change_if_due(double t) {
    if (!std::exchange(due_, false) || !stiff_) {
        return;
    }
    if (changes_.empty()) {
        changes_.push_back({span_.from, &first_.method()});
    }
    on_stiff_ = !on_stiff_;
    method_ = on_stiff_ ? *stiff_ : first_;
    changes_.push_back({t, &method_.method()});
    paying_reviews_ = 0;
}

} // namespace episolve
