// A switch is a comparison in the model. Its side is a slot, so a method only ever sees smooth
// equations, and its event function changes sign where the comparison does.
//
//  1. Between segments, `choose_sides` reads each side off its event function.
//  2. `segment_end` searches ahead for a switch that reads only the time. One that reads a state
//     cannot be known in advance, so `crossing` searches each piece as it comes.
//  3. `turn` flips the switch that was found. Its event function is then zero but for rounding, so
//     the switch is *held* on its new side until the function has left that margin.
//
// If the solution leaves a threshold towards the side that it came from, the switch turns again at
// once. If that goes on, the solution slides along the threshold, and the run fails.
#include "solve/switches.hpp"

#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

constexpr double threshold_rounding = 4 * std::numeric_limits<double>::epsilon();
constexpr int most_turns_at_once = 20;
/// So many turns must take more than this share of the span, or the run would never end.
constexpr std::size_t turns_in_a_round = 1000;
constexpr double least_share_of_a_round = 1e-6;

/// Samples can fall in step with such a function, unless the interval is short.
bool is_wavy_in_time(const Graph& graph, std::span<const NodeId> functions) {
    return std::ranges::any_of(graph.reachable(functions), [&](NodeId id) {
        const Op op = graph.op(id);
        return graph.uses_time(id) && (op == Op::divide || (op >= Op::power && op <= Op::tanh));
    });
}

} // namespace

Switches::Switches(const CompiledModel& model, SlotValues& slots)
    : model_(model.model()), slots_(slots), equations_(model, slots),
      status_(model_.switches.size()), on_time_(family(model, false)),
      on_states_(family(model, true)), y_(model.dimension()), slope_(y_),
      ones_(status_.size(), 1.0) {
    for (const Staircase& stairs : model_.staircases) {
        staircase_arguments_.emplace_back(model_.graph, std::span(&stairs.argument, 1));
    }
}

Switches::Family Switches::family(const CompiledModel& model, bool on_states) {
    const Graph& graph = model_.graph;
    const auto operands_of = [&](const NodeId& function) {
        return graph.op(function) == Op::subtract ? graph.operands(function)
                                                  : std::span(&function, 1);
    };
    std::vector<std::size_t> members;
    std::vector<NodeId> varying, fixed;
    for (std::size_t j = 0; j < status_.size(); ++j) {
        if (graph.uses_state(model_.switches[j].event_function) == on_states) {
            members.push_back(j);
            for (const NodeId operand : operands_of(model_.switches[j].event_function)) {
                (graph.varies(operand) ? varying : fixed).push_back(operand);
            }
        }
    }
    for (std::vector<NodeId>* nodes : {&varying, &fixed}) {
        std::ranges::sort(*nodes);
        nodes->erase(std::unique(nodes->begin(), nodes->end()), nodes->end());
    }
    const auto position = [&](NodeId node) {
        const std::vector<NodeId>& nodes = graph.varies(node) ? varying : fixed;
        return (graph.varies(node) ? 0 : varying.size()) +
               static_cast<std::size_t>(std::ranges::lower_bound(nodes, node) - nodes.begin());
    };
    const std::size_t zero = varying.size() + fixed.size();
    for (const std::size_t j : members) {
        const std::span<const NodeId> operands = operands_of(model_.switches[j].event_function);
        status_[j] = {position(operands[0]), operands.size() == 2 ? position(operands[1]) : zero};
    }
    return {members,
            NodeFunction(model, slots_, varying),
            NodeFunction(model, slots_, fixed),
            FeatureGuard(graph, varying),
            is_wavy_in_time(graph, varying) ? 1.0 / 256 : 1,
            std::vector<double>(zero + 1)};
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

void Switches::load(Family& family, double t, std::span<const double> y) {
    family.varying.evaluate(t, y.data(), family.values.data());
    family.fixed.evaluate(t, y.data(), &family.values[family.varying.nodes().size()]);
}

double Switches::event_function(const Family& family, std::size_t index) const {
    return family.values[status_[index].a] - family.values[status_[index].b];
}

// An event function must pass zero by this much to count, or rounding alone would turn switches.
double Switches::margin(const Family& family, std::size_t index) const {
    const Status& status = status_[index];
    if (&family == &on_time_ && !status.held) {
        return 0;
    }
    if (status.b + 1 < family.values.size()) {
        return threshold_rounding *
               (std::abs(family.values[status.a]) + std::abs(family.values[status.b]));
    }
    // A method may blur a state that rests at zero by the rounding of the others.
    return status.held && &family == &on_states_ ? 4 * threshold_rounding * max_norm(y_) : 0;
}

bool Switches::is_on_threshold(const Family& family, std::size_t index) const {
    const double value = event_function(family, index);
    return std::isfinite(value) && std::abs(value) <= margin(family, index);
}

void Switches::choose_sides(double t, std::span<const double> y) {
    std::ranges::copy(y, y_.begin());
    // An event function reads only earlier switches, so each pass settles at least one more.
    for (bool turned = true; turned;) {
        turned = choose_sides(on_time_, t, y);
        turned = choose_sides(on_states_, t, y) || turned;
        turned = turned || follow_staircases(t, y);
    }
}

bool Switches::follow_staircases(double t, std::span<const double> y) {
    bool moved = false;
    for (std::size_t k = 0; k < model_.staircases.size(); ++k) {
        const Staircase& stairs = model_.staircases[k];
        if (stairs.is_left(slots_.values())) {
            const double x = staircase_arguments_[k](t, y, slots_.values())[0];
            moved = stairs.move_to(x, slots_.edit()) || moved;
        }
    }
    return moved;
}

void Switches::settle(double t, std::span<const double> y) {
    choose_sides(t, y);
    for (std::size_t j = 0; j < status_.size(); ++j) {
        const Switch& one = model_.switches[j];
        const ModelPoint point{t, y, slots_.values()};
        if (status_[j].dormant && switch_matters(model_, one, point)) {
            throw RunFailure(fmt::format(
                "the condition '{}' has no value: {}", one.text,
                non_finite_part(model_, {&one.event_function, 1}, point).value_or(time_text(t))));
        }
    }
}

bool Switches::choose_sides(Family& family, double t, std::span<const double> y) {
    load(family, t, y);
    bool turned = false;
    for (const std::size_t j : family.members) {
        const double value = event_function(family, j);
        Status& status = status_[j];
        status.dormant = std::isnan(value);
        status.held = status.held && is_on_threshold(family, j);
        const bool on = value == 0 ? model_.switches[j].true_at_zero : value > 0;
        if (!status.held && on != (side(j) > 0)) {
            slots_.set(model_.switches[j].slot, on ? 1 : 0);
            turned = true;
        }
    }
    return turned;
}

// Of many fixed thresholds on one quantity, only the nearest on each side can be met first.
void Switches::watch(Family& family) {
    const std::size_t varying = family.varying.nodes().size();
    nearest_.assign(varying, {-HUGE_VAL, HUGE_VAL});
    family.watched.clear();
    for (const bool choosing : {false, true}) {
        for (const std::size_t j : family.members) {
            const Status& status = status_[j];
            const auto [quantity, threshold] = std::minmax(status.a, status.b);
            bool is_nearest = !status.dormant && quantity < varying;
            if (is_nearest && threshold >= varying) {
                const double value = family.values[threshold];
                ValueRange& nearest = nearest_[quantity];
                const bool is_below = (side(j) > 0) == (quantity == status.a);
                is_nearest = is_below ? value >= nearest.low : value <= nearest.high;
                if (is_nearest) {
                    (is_below ? nearest.low : nearest.high) = value;
                }
            }
            if (choosing && is_nearest) {
                family.watched.push_back(j);
            }
        }
    }
}

// Each curve is positive for as long as its switch may stay as it is.
void Switches::evaluate(double t, double* values) {
    if (piece_ != nullptr) {
        piece_->values(t, y_.data());
    }
    Family& family = *searched_;
    family.varying.evaluate(t, y_.data(), family.values.data());
    for (const std::size_t j : family.watched) {
        const double value = side(j) * event_function(family, j);
        if (!std::isfinite(value)) {
            *values++ = value > 0 ? 1 : -1;
        } else {
            *values++ = value + (&family == &on_time_ ? 0 : margin(family, j));
        }
    }
}

std::optional<double> Switches::search(Family& family, double a, double b, std::size_t degree) {
    searched_ = &family;
    const std::span<const double> signs(ones_.data(), family.watched.size());
    const double longest = std::max(family.search_share * (span_.to - span_.from), span_.slack(b));
    for (double from = a, to = a; from < b && !signs.empty(); from = to) {
        to = family.guard.safe_end(piece_, from, std::min(from + longest, b));
        if (const auto t = finder_.first_crossing(*this, signs, from, to, degree)) {
            crossers_.clear();
            for (const std::size_t k : finder_.crossers()) {
                crossers_.push_back(family.watched[k]);
            }
            return t;
        }
    }
    return std::nullopt;
}

double Switches::segment_end(double t, std::span<const double> y, double limit) {
    crossers_.clear();
    piece_ = nullptr;
    std::ranges::copy(y, y_.begin());
    for (Family* family : {&on_time_, &on_states_}) {
        load(*family, t, y);
        watch(*family);
        family->guard.set_slots(slots_.values());
    }
    if (follows_rates_ && read_states() && leaves_threshold_wrongly(t)) {
        return t;
    }
    constexpr std::size_t degree = 10;
    return search(on_time_, t, limit, degree).value_or(limit);
}

bool Switches::starts_on_threshold(const Piece& piece, double t) {
    return std::ranges::all_of(std::array{0.0, 0.5}, [&](double share) {
        const double when = piece.from() + share * (t - piece.from());
        piece.values(when, y_.data());
        on_states_.varying.evaluate(when, y_.data(), on_states_.values.data());
        return is_on_threshold(on_states_, crossers_.front());
    });
}

// A method's first steps can be too short to move an event function, but the rates show its way.
bool Switches::leaves_threshold_wrongly(double t) {
    std::ranges::copy_if(on_states_.watched, std::back_inserter(crossers_),
                         [&](std::size_t j) { return is_on_threshold(on_states_, j); });
    if (crossers_.empty() || !equations_.rates(t, y_.data(), slope_.data())) {
        crossers_.clear();
        return false;
    }
    const double moment = 1e-8 * std::min(span_.to - span_.from, max_norm(y_) / max_norm(slope_));
    for (std::size_t i = 0; i < y_.size(); ++i) {
        y_[i] += moment * slope_[i];
    }
    on_states_.varying.evaluate(t + moment, y_.data(), on_states_.values.data());
    std::erase_if(crossers_, [&](std::size_t j) {
        return !(side(j) * event_function(on_states_, j) < -margin(on_states_, j));
    });
    return !crossers_.empty();
}

std::optional<double> Switches::crossing(const Piece& piece) {
    piece_ = &piece;
    if (const std::optional<double> t =
            search(on_states_, piece.from(), piece.to(), piece.degree())) {
        return starts_on_threshold(piece, *t) ? piece.from() : *t;
    }
    if (std::ranges::any_of(on_states_.watched, [&](std::size_t j) { return status_[j].held; })) {
        piece.values(piece.to(), y_.data());
        on_states_.varying.evaluate(piece.to(), y_.data(), on_states_.values.data());
        for (const std::size_t j : on_states_.watched) {
            status_[j].held = status_[j].held && is_on_threshold(on_states_, j);
        }
    }
    return std::nullopt;
}

bool Switches::crossing_ahead(double t, std::span<const double> ahead) {
    load(on_states_, t, ahead);
    crossers_.clear();
    std::ranges::copy_if(on_states_.watched, std::back_inserter(crossers_), [&](std::size_t j) {
        return side(j) * event_function(on_states_, j) < 0;
    });
    return !crossers_.empty();
}

std::optional<std::size_t> Switches::crosser() const {
    return crossers_.empty() ? std::nullopt : std::optional(crossers_.front());
}

void Switches::snap(std::size_t index, std::span<double> y) const {
    const Graph& graph = model_.graph;
    const NodeId function = model_.switches[index].event_function;
    if (!graph.uses_state(function)) {
        return;
    }
    const std::vector<NodeId>& varying = on_states_.varying.nodes();
    const auto [quantity, threshold] = std::minmax(status_[index].a, status_[index].b);
    const NodeId node =
        graph.op(function) == Op::negate ? graph.operands(function)[0] : varying[quantity];
    if (threshold >= varying.size() && graph.op(node) == Op::state) {
        y[graph.index(node)] = on_states_.values[threshold];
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
        snap(j, y);
        status_[j].held = true;
        slots_.set(model_.switches[j].slot, side(j) > 0 ? 0 : 1);
    }
    crossers_.clear();
}

} // namespace episolve
