#include "solve/alarms.hpp"

#include "base/text.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

constexpr std::size_t most_alarms_of_a_kind = 3;

} // namespace

Alarms::Alarms(const Model& model, const SlotValues& slots, const MethodChoice& method)
    : model_(model), slots_(slots), atol_(method.value("atol") > 0 ? method.value("atol") : 0),
      watches_(model.states.size()) {
    for (const Flow& flow : model.flows) {
        for (const auto& end : {flow.from, flow.to}) {
            if (end) {
                watches_[*end].for_sign = true;
            }
        }
    }
}

std::vector<std::string> Alarms::warnings() const {
    std::vector<std::string> all;
    for (const std::vector<std::string>* kind : {&negative_, &sunk_}) {
        const std::size_t shown = std::min(kind->size(), most_alarms_of_a_kind);
        all.insert(all.end(), kind->begin(), kind->begin() + static_cast<std::ptrdiff_t>(shown));
        if (shown < kind->size()) {
            all.back() += fmt::format(" (and likewise {} more)", kind->size() - shown);
        }
    }
    return all;
}

void Alarms::begin(TimeSpan span, std::span<const double> y) {
    start_ = span.from;
    for (std::size_t i = 0; i < y.size(); ++i) {
        watches_[i].for_depth = atol_ > 0;
        watches_[i].seeded = y[i] != 0;
        watches_[i].steps_below = std::abs(y[i]) < atol_ && y[i] != 0 ? 1 : 0;
        watches_[i].below_since = span.from;
    }
}

void Alarms::piece(const Piece& piece) {
    screen_ = &piece.screen(room_);
    rounding_ = std::max(rounding_, 1e-12 * max_norm(screen_->ends));
    const double noise = 10 * atol_ + rounding_;
    for (std::size_t i = 0; i < watches_.size(); ++i) {
        if (screen_->lows[i] < -noise && watches_[i].for_sign) {
            watch_sign(i, piece, noise);
        }
        // Most states have been above atol all along, or are still on their way up to it.
        const Watch& watch = watches_[i];
        const bool is_above = std::abs(screen_->ends[i]) >= atol_;
        if (watch.for_depth && (watch.steps_below > 0 || watch.seeded != is_above)) {
            watch_depth(i, piece.to());
        }
    }
}

void Alarms::watch_sign(std::size_t state, const Piece& piece, double noise) {
    std::optional<double> since;
    if (piece.value(state, piece.from()) < -noise) {
        since = piece.from();
    } else if (const auto below = finder_.roots(piece, state, -noise); !below.empty()) {
        const double surely = below.front();
        since = piece.from();
        for (const double root : finder_.roots(piece, state)) {
            since = root <= surely ? root : since;
        }
    }
    if (since) {
        watches_[state].for_sign = false;
        const bool shown = negative_.size() < most_alarms_of_a_kind;
        negative_.push_back(fmt::format("{} goes negative at {}: {}", model_.states[state],
                                        time_text(*since),
                                        shown ? cause_of_negative(state, piece, *since) : ""));
    }
}

std::string Alarms::cause_of_negative(std::size_t state, const Piece& piece, double t) const {
    std::vector<double> y(watches_.size());
    piece.values(t, y.data());
    if (t == piece.from() && y[state] < -1e-9 * max_norm(y)) {
        return t == start_ ? "it starts below zero" : "an event set it below zero";
    }
    y[state] = 0;
    std::vector<NodeId> rates = model_.rates;
    for (const Flow& flow : model_.flows) {
        rates.push_back(flow.rate);
    }
    const std::vector<double> values = model_.graph.evaluate(rates, t, y, slots_.values());
    if (!(values[model_.rates[state]] < 0)) {
        return "the equations do not allow that, so it is the method's error; use a shorter step "
               "or a tighter tolerance";
    }
    const auto name = [&](const auto& end) { return end ? model_.states[*end] : std::string(); };
    for (const Flow& flow : model_.flows) {
        const double rate = values[flow.rate];
        if ((flow.from == state && rate > 0) || (flow.to == state && rate < 0)) {
            return fmt::format("the flow '{}' ({}) {}",
                               trim(name(flow.from) + " -> " + name(flow.to)),
                               shortened(model_.text_of(flow.rate)),
                               rate > 0 ? "goes on when it is empty" : "runs backwards");
        }
    }
    return "its equation goes on drawing from it when it is empty";
}

void Alarms::watch_depth(std::size_t state, double t) {
    Watch& watch = watches_[state];
    const double size = std::abs(screen_->ends[state]);
    if (size == 0) {
        watch.seeded = false;
        watch.steps_below = 0;
    } else if (size < atol_) {
        if (watch.seeded && watch.steps_below < 2 && watch.steps_below++ == 0) {
            watch.below_since = t;
        }
    } else if (watch.steps_below < 2 && !(watch.steps_below == 1 && watch.below_since == start_)) {
        // One step's end near zero is only a crossing.
        watch.seeded = true;
        watch.steps_below = 0;
    } else if (size > 100 * atol_ + rounding_) {
        watch.for_depth = false;
        sunk_.push_back(fmt::format(
            "{} is below atol ({:g}) at {} and has grown again by {}; its error was not controlled "
            "in between, so what follows may be mistimed: lower atol",
            model_.states[state], atol_, time_text(watch.below_since), time_text(t)));
    }
}

} // namespace episolve
