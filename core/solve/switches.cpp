#include "solve/switches.hpp"

#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

constexpr double level_rounding = 4 * std::numeric_limits<double>::epsilon();
constexpr int most_turns_at_once = 20;
/// So many turns must take more than this share of the span, or the run would never end.
constexpr std::size_t turns_in_a_round = 1000;
constexpr double least_share_of_a_round = 1e-6;

/// Samples can step over a narrow feature of such a level, unless the interval is short.
bool is_wavy_in_time(const Graph& graph, std::span<const NodeId> levels) {
    return std::ranges::any_of(graph.reachable(levels), [&](NodeId id) {
        const Op op = graph.op(id);
        return graph.uses_time(id) && (op == Op::divide || (op >= Op::power && op <= Op::tanh));
    });
}

} // namespace

Switches::Switches(const CompiledModel& model, SlotValues& slots)
    : model_(model.model()), slots_(slots), equations_(model, slots),
      status_(model_.switches.size()), on_time_(family(model, false)),
      on_states_(family(model, true)), y_(model.dimension()), slope_(y_),
      ones_(status_.size(), 1.0) {}

Switches::Family Switches::family(const CompiledModel& model, bool on_states) {
    const Graph& graph = model_.graph;
    std::vector<std::size_t> members;
    std::vector<NodeId> nodes;
    for (std::size_t j = 0; j < status_.size(); ++j) {
        const NodeId level = model_.switches[j].level;
        if (graph.uses_state(level) == on_states) {
            const bool difference = graph.op(level) == Op::subtract;
            status_[j].a = difference ? graph.operands(level)[0] : level;
            status_[j].b = difference ? graph.operands(level)[1] : level;
            members.push_back(j);
            nodes.push_back(level);
        }
    }
    const double share = is_wavy_in_time(graph, nodes) ? 1.0 / 256 : 1;
    for (const auto operand : {&Status::a, &Status::b}) {
        for (const std::size_t j : members) {
            nodes.push_back(status_[j].*operand);
        }
    }
    return {members, NodeFunction(model, slots_, nodes), share};
}

void Switches::begin(TimeSpan span) {
    span_ = span;
    crossers_.clear();
    turn_count_ = 0;
    turns_began_ = span.from;
    for (Status& status : status_) {
        status = {status.a, status.b};
    }
}

double Switches::side(std::size_t index) const {
    return slots_.values()[model_.switches[index].slot] != 0 ? 1 : -1;
}

// A level must pass zero by this much to count, or rounding alone would turn switches.
double Switches::margin(const Family& family, std::span<const double> values,
                        std::size_t member) const {
    const std::size_t count = family.members.size();
    const Status& status = status_[family.members[member]];
    if (&family == &on_time_ && !status.held) {
        return 0;
    }
    if (status.a != status.b) {
        return level_rounding *
               (std::abs(values[count + member]) + std::abs(values[2 * count + member]));
    }
    // A method may blur a state that rests at zero by the rounding of the others.
    return status.held && &family == &on_states_ ? 4 * level_rounding * max_norm(y_) : 0;
}

void Switches::choose_sides(double t, std::span<const double> y) {
    std::ranges::copy(y, y_.begin());
    // A level reads only earlier switches, so each pass settles at least one more.
    for (bool turned = true; turned;) {
        turned = settle(on_time_, t, y);
        turned = settle(on_states_, t, y) || turned;
    }
}

void Switches::settle(double t, std::span<const double> y) {
    choose_sides(t, y);
    for (std::size_t j = 0; j < status_.size(); ++j) {
        const Switch& one = model_.switches[j];
        const ModelPoint point{t, y, slots_.values()};
        if (status_[j].dormant && switch_matters(model_, one, point)) {
            throw RunFailure(fmt::format(
                "the condition '{}' has no value: {}", one.text,
                non_finite_part(model_, {&one.level, 1}, point).value_or(time_text(t))));
        }
    }
}

bool Switches::settle(Family& family, double t, std::span<const double> y) {
    const std::span<const double> values = family.function(t, y.data());
    bool turned = false;
    for (std::size_t k = 0; k < family.members.size(); ++k) {
        const std::size_t j = family.members[k];
        const double level = values[k];
        Status& status = status_[j];
        status.dormant = std::isnan(level);
        status.held =
            status.held && std::isfinite(level) && std::abs(level) <= margin(family, values, k);
        const bool on = level == 0 ? model_.switches[j].true_at_zero : level > 0;
        if (!status.held && on != (side(j) > 0)) {
            slots_.set(model_.switches[j].slot, on ? 1 : 0);
            turned = true;
        }
    }
    return turned;
}

// Each curve is positive for as long as its switch may stay as it is.
void Switches::evaluate(double t, double* values) {
    if (piece_ != nullptr) {
        piece_->values(t, y_.data());
    }
    const std::span<const double> levels = searched_->function(t, y_.data());
    for (std::size_t k = 0; k < searched_->members.size(); ++k) {
        const std::size_t j = searched_->members[k];
        if (status_[j].dormant || std::isnan(levels[k])) {
            values[k] = status_[j].dormant ? 1 : -1;
        } else if (std::isinf(levels[k])) {
            values[k] = std::copysign(1.0, side(j) * levels[k]);
        } else {
            const bool exact = searched_ == &on_time_;
            values[k] = side(j) * levels[k] + (exact ? 0 : margin(*searched_, levels, k));
        }
    }
}

void Switches::name_crossers(const Family& family, std::span<const std::size_t> members) {
    crossers_.clear();
    for (const std::size_t member : members) {
        crossers_.push_back(family.members[member]);
    }
}

std::optional<double> Switches::search(Family& family, double a, double b, std::size_t degree) {
    searched_ = &family;
    const std::span<const double> signs(ones_.data(), family.members.size());
    const double longest = std::max(family.search_share * (span_.to - span_.from), span_.slack(b));
    for (double from = a; from < b; from += longest) {
        if (const auto t =
                finder_.first_crossing(*this, signs, from, std::min(from + longest, b), degree)) {
            name_crossers(family, finder_.crossers());
            return t;
        }
    }
    return std::nullopt;
}

double Switches::segment_end(double t, std::span<const double> y, double limit) {
    crossers_.clear();
    piece_ = nullptr;
    std::ranges::copy(y, y_.begin());
    if (read_states() && leaves_threshold_wrongly(t)) {
        return t;
    }
    if (on_time_.members.empty()) {
        return limit;
    }
    constexpr std::size_t degree = 10;
    return search(on_time_, t, limit, degree).value_or(limit);
}

bool Switches::starts_on_threshold(const Piece& piece, double t) {
    const auto member = static_cast<std::size_t>(
        std::ranges::find(on_states_.members, crossers_.front()) - on_states_.members.begin());
    return std::ranges::all_of(std::array{0.0, 0.5}, [&](double share) {
        const double when = piece.from() + share * (t - piece.from());
        piece.values(when, y_.data());
        const std::span<const double> values = on_states_.function(when, y_.data());
        return std::abs(values[member]) <= margin(on_states_, values, member);
    });
}

// A method's first steps can be too short to move a level at all, but the rates show its way.
bool Switches::leaves_threshold_wrongly(double t) {
    on_threshold_.clear();
    std::span<const double> values = on_states_.function(t, y_.data());
    for (std::size_t k = 0; k < on_states_.members.size(); ++k) {
        if (std::abs(values[k]) <= margin(on_states_, values, k)) {
            on_threshold_.push_back(k);
        }
    }
    if (on_threshold_.empty() || !equations_.rates(t, y_.data(), slope_.data())) {
        return false;
    }
    const double moment = 1e-8 * std::min(span_.to - span_.from, max_norm(y_) / max_norm(slope_));
    for (std::size_t i = 0; i < y_.size(); ++i) {
        y_[i] += moment * slope_[i];
    }
    values = on_states_.function(t + moment, y_.data());
    std::erase_if(on_threshold_, [&](std::size_t k) {
        return !(side(on_states_.members[k]) * values[k] < -margin(on_states_, values, k));
    });
    if (!on_threshold_.empty()) {
        name_crossers(on_states_, on_threshold_);
    }
    return !on_threshold_.empty();
}

std::optional<double> Switches::crossing(const Piece& piece) {
    piece_ = &piece;
    if (const std::optional<double> t =
            search(on_states_, piece.from(), piece.to(), piece.degree())) {
        return starts_on_threshold(piece, *t) ? piece.from() : *t;
    }
    if (std::ranges::any_of(status_, &Status::held)) {
        piece.values(piece.to(), y_.data());
        const std::span<const double> values = on_states_.function(piece.to(), y_.data());
        for (std::size_t k = 0; k < on_states_.members.size(); ++k) {
            bool& held = status_[on_states_.members[k]].held;
            held = held && std::abs(values[k]) <= margin(on_states_, values, k);
        }
    }
    return std::nullopt;
}

bool Switches::crossing_ahead(double t, std::span<const double> ahead) {
    const std::span<const double> levels = on_states_.function(t, ahead.data());
    crossers_.clear();
    for (std::size_t k = 0; k < on_states_.members.size(); ++k) {
        if (side(on_states_.members[k]) * levels[k] < 0) {
            crossers_.push_back(on_states_.members[k]);
        }
    }
    return !crossers_.empty();
}

std::optional<std::size_t> Switches::crosser() const {
    return crossers_.empty() ? std::nullopt : std::optional(crossers_.front());
}

void Switches::snap(std::size_t index, double t, std::span<double> y) {
    const Graph& graph = model_.graph;
    const Status& status = status_[index];
    if (status.a == status.b) {
        const NodeId inner =
            graph.op(status.a) == Op::negate ? graph.operands(status.a)[0] : status.a;
        if (graph.op(inner) == Op::state) {
            y[graph.index(inner)] = 0;
        }
        return;
    }
    const bool state_first = !graph.varies(status.b);
    const NodeId state = state_first ? status.a : status.b;
    if (graph.op(state) == Op::state && (state_first || !graph.varies(status.a))) {
        const std::vector<std::size_t>& members = on_states_.members;
        const auto member =
            static_cast<std::size_t>(std::ranges::find(members, index) - members.begin());
        const double threshold =
            on_states_.function(t, y.data())[(state_first ? 2 : 1) * members.size() + member];
        y[graph.index(state)] = threshold;
    }
}

void Switches::turn(double t, std::span<double> y) {
    for (const std::size_t j : crossers_) {
        bool endless = status_[j].turns.note(t, span_) > most_turns_at_once;
        if (++turn_count_ % (turns_in_a_round + 4 * status_.size()) == 0) {
            const double elapsed = t - std::exchange(turns_began_, t);
            endless = endless || elapsed < least_share_of_a_round * (t - span_.from);
        }
        if (endless) {
            throw RunFailure(fmt::format(
                "the condition '{}' switches endlessly at {}: each side drives the solution back "
                "to the other; use separate thresholds for on and off, or a smooth rate",
                model_.switches[j].text, time_text(t)));
        }
        snap(j, t, y);
        status_[j].held = true;
        slots_.set(model_.switches[j].slot, side(j) > 0 ? 0 : 1);
    }
    crossers_.clear();
}

} // namespace episolve
