#include "solve/random/whole_people.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "solve/kinds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// The whole number that x is but for rounding, if it is one that can be counted.
std::optional<double> as_count(double x) {
    const double whole = std::round(x) + 0.0;
    const bool fits =
        whole >= 0 && whole <= most_people && std::abs(x - whole) <= 1e-9 + 1e-14 * whole;
    return fits ? std::optional(whole) : std::nullopt;
}

const char* count_advice(double x) {
    if (x > most_people) {
        return "and cannot count past 9e15; use a deterministic method";
    }
    return x < 0 ? "so it cannot be negative"
                 : "so give numbers of people, not shares, and put round() or floor() around what "
                   "is computed";
}

/// Leaves `kept` people, chosen at random, of those in the stages.
void keep_at_random(const StateTotal& total, double kept, std::span<const double> before,
                    std::span<double> y, Generator& generator) {
    double unseen = total.of(before);
    for (std::size_t stage = 0; stage < total.stages; ++stage) {
        const std::size_t state = total.first + stage * total.stride;
        double own = 0;
        for (auto left = static_cast<std::uint64_t>(before[state]); left > 0; --left, --unseen) {
            const double stays = generator.uniform() * unseen < kept ? 1 : 0;
            own += stays;
            kept -= stays;
            if (left % (1U << 20U) == 0) {
                throw_if_interrupted();
            }
        }
        y[state] = own;
    }
}

} // namespace

std::string reaction_text(const Model& model, const Reaction& reaction) {
    std::vector<std::string> sides[2];
    for (const StateChange& change : reaction.changes) {
        if (model.states[change.state].starts_with('(')) {
            continue; // A study has added it.
        }
        const double amount = std::abs(change.amount);
        sides[change.amount > 0 ? 1 : 0].push_back((amount == 1 ? "" : fmt::format("{} ", amount)) +
                                                   model.states[change.state]);
    }
    return std::string(trim(join(sides[0], " + ") + " -> " + join(sides[1], " + ")));
}

std::string rate_fault(const Model& model, const Reaction& reaction, const ModelPoint& point) {
    const std::span rate(&reaction.rate, 1);
    const std::string flow = reaction_text(model, reaction);
    if (const std::optional<std::string> part = non_finite_part(model, rate, point)) {
        return fmt::format("the rate of '{}' is not finite: {}; if a group can die out, divide by "
                           "max(N, 1) in place of its size N",
                           flow, *part);
    }
    return fmt::format("the rate of '{}', {}, is {:.6g} at {}, but a chance cannot be negative; "
                       "write a flow for each direction, or put max(0, ...) around it",
                       flow, shortened(model.text_of(reaction.rate)),
                       model.graph.evaluate(rate, point.t, point.y, point.slots)[reaction.rate],
                       time_text(point.t));
}

std::string firing_fault(const Model& model, const Reaction& reaction, double t,
                         std::span<const double> y) {
    for (const StateChange& change : reaction.changes) {
        if (y[change.state] < 0) {
            return fmt::format(
                "at {}, '{}' takes {} from {}, which holds {}; its rate, {}, must be "
                "0 when there are too few, as k*X is, or k*X*(X - 1) for a pair",
                time_text(t), reaction_text(model, reaction), -change.amount,
                model.states[change.state], y[change.state] - change.amount,
                shortened(model.text_of(reaction.rate)));
        }
    }
    return fmt::format("at {}, '{}' takes a count past 9e15; use a deterministic method",
                       time_text(t), reaction_text(model, reaction));
}

WholePeople::WholePeople(const Model& model)
    : totals_(model.state_totals()), total_of_(model.states.size()) {
    for (const Reaction& reaction : model.reactions) {
        for (const StateChange& change : reaction.changes) {
            counted_.push_back(change.state);
        }
    }
    std::ranges::sort(counted_);
    counted_.erase(std::unique(counted_.begin(), counted_.end()), counted_.end());
    for (std::uint32_t k = 0; k < totals_.size(); ++k) {
        for (std::size_t stage = 0; stage < totals_[k].stages; ++stage) {
            total_of_[totals_[k].first + stage * totals_[k].stride] = k;
        }
    }
}

std::optional<std::size_t> WholePeople::first_unfit(std::span<const double> y) const {
    const auto unfit = std::ranges::find_if(counted_, [&](std::uint32_t state) {
        const double x = y[state];
        return !(x >= 0 && x <= most_people &&
                 x == static_cast<double>(static_cast<std::int64_t>(x)));
    });
    return unfit != counted_.end() ? std::optional<std::size_t>(*unfit) : std::nullopt;
}

void WholePeople::check_start(std::span<double> y) const {
    if (!first_unfit(y)) {
        return;
    }
    for (const std::uint32_t state : counted_) {
        const std::optional<double> count = as_count(y[state]);
        if (!count) {
            throw RunFailure(
                fmt::format("{} starts at {:.10g}, but a stochastic method counts whole people, {}",
                            totals_[total_of_[state]].name, y[state], count_advice(y[state])));
        }
        y[state] = *count;
    }
}

void WholePeople::check_event(const Event& event, double t, std::span<const double> before,
                              std::span<double> y, Generator generator) const {
    for (const Assignment& assignment : event.assignments) {
        if (assignment.target != Assignment::Target::state ||
            !std::ranges::binary_search(counted_, assignment.index)) {
            continue;
        }
        const StateTotal& total = totals_[total_of_[assignment.index]];
        if (assignment.index != total.first) {
            continue;
        }
        const std::optional<double> count = as_count(total.of(y));
        if (!count) {
            throw RunFailure(fmt::format("event '{}' sets {} to {:.10g} at {}, but a stochastic "
                                         "method counts whole people, {}",
                                         event.name, total.name, total.of(y), time_text(t),
                                         count_advice(total.of(y))));
        }
        if (total.stages > 1 && *count < total.of(before)) {
            keep_at_random(total, *count, before, y, generator);
            continue;
        }
        for (std::size_t stage = 0; stage < total.stages; ++stage) {
            double& part = y[total.first + stage * total.stride];
            part = std::round(part) + 0.0;
        }
    }
}

void check_whole_start(const Model& model, const MethodChoice& method, double from,
                       const Place& place) {
    // The slots of tables are not filled before a run, which makes its own check.
    if (kind_of_run(model, method) != EPISOLVE_STOCHASTIC || !model.inputs.empty()) {
        return;
    }
    const std::vector<double> values =
        model.graph.evaluate(model.initial, from, {}, model.default_slots());
    std::vector<double> y(model.initial.size());
    std::ranges::transform(model.initial, y.begin(), [&](NodeId node) { return values[node]; });
    try {
        WholePeople(model).check_start(y);
    } catch (const RunFailure& failure) {
        throw InputError(place, failure.what());
    }
}

} // namespace episolve
