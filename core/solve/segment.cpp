#include "solve/segment.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <cstring>

namespace episolve {
namespace {

constexpr double join_tolerance = 1e-6;

} // namespace

Segment::Segment(const CompiledModel& model, const SlotValues& slots, const MethodChoice& method,
                 Switches& switches, StiffnessMonitor& monitor, SolveOutcome& outcome)
    : method_(method), switches_(switches), monitor_(monitor), outcome_(outcome),
      equations_(model, slots), abilities_(model, slots, [this] { keep_exception(); }),
      slots_(slots), guard_(model.model().graph, method.method().has_flag(EPISOLVE_ADAPTIVE)
                                                     ? std::span(model.model().rates)
                                                     : std::span<const NodeId>()),
      fractional_(model.model(), slots), initial_(model.dimension()), edge_(model.dimension()),
      bad_state_(model.dimension()) {
    for (const std::string& name : model.model().states) {
        names_.push_back(name.c_str());
    }
    problem_.size = sizeof(episolve_problem);
    problem_.dimension = static_cast<std::uint32_t>(model.dimension());
    problem_.host = this;
    problem_.initial = initial_.data();
    problem_.state_names = names_.data();
    connect();
}

template <class Result, class Action>
Result Segment::guarded(void* host, Result on_error, Action action) noexcept {
    Segment& self = *static_cast<Segment*>(host);
    try {
        return action(self);
    } catch (...) {
        self.keep_exception();
        return on_error;
    }
}

void Segment::keep_exception() {
    thrown_ = thrown_ ? thrown_ : std::current_exception();
    told_to_stop_ = true;
}

void Segment::connect() {
    problem_.rhs = [](void* host, double t, const double* y, double* dydt) {
        return guarded(host, 1, [&](Segment& self) { return self.rates(t, y, dydt) ? 0 : 1; });
    };
    problem_.jacobian = [](void* host, double t, const double* y, double* matrix) {
        return guarded(
            host, 1, [&](Segment& self) { return self.equations_.jacobian(t, y, matrix) ? 0 : 1; });
    };
    problem_.emit = [](void* host, const episolve_piece* piece) {
        return guarded(host, 1, [&](Segment& self) {
            self.accept(piece);
            return self.told_to_stop_ ? 1 : 0;
        });
    };
    problem_.stop_requested = [](void* host) {
        return static_cast<Segment*>(host)->told_to_stop_ || interrupted() ? 1 : 0;
    };
    problem_.warn = [](void* host, const char* message) {
        guarded(host, 0, [&](Segment& self) {
            add_method_warning(self.outcome_.warnings, message);
            return 0;
        });
    };
    problem_.fail = [](void* host, double t, const char* message) {
        guarded(host, 0, [&](Segment& self) {
            self.give_up(t, text_from_plugin(message));
            return 0;
        });
    };
    add_row_ = [](void* host, const char* table, std::uint32_t count, const episolve_cell* cells) {
        guarded(host, 0, [&](Segment& self) {
            self.add_row(table, {cells, cells == nullptr ? 0 : count});
            return 0;
        });
    };
    problem_.ability = [](void* host, const char* id) {
        return guarded<const void*>(host, nullptr, [&](Segment& self) { return self.ability(id); });
    };
    fractional_table_ = {
        .size = sizeof(episolve_fractional),
        .host = this,
        .orders = nullptr,
        .kept = [](void* host) { return static_cast<Segment*>(host)->fractional_.kept(); },
        .keep =
            [](void* host, void* memory, void (*release)(void*)) {
                static_cast<Segment*>(host)->fractional_.keep(memory, release);
            },
        .emit_powers =
            [](void* host, const episolve_piece* piece, double exponent) {
                return guarded(host, 1, [&](Segment& self) {
                    self.accept(piece, exponent);
                    return self.told_to_stop_ ? 1 : 0;
                });
            }};
}

const void* Segment::ability(const char* id) {
    if (id != nullptr && std::string_view(id) == EPISOLVE_FRACTIONAL_ID) {
        return fractional_table_.orders != nullptr ? &fractional_table_ : nullptr;
    }
    return abilities_.find(id);
}

void Segment::begin(TimeSpan span, std::span<Observer* const> observers) {
    observers_ = observers;
    problem_.run_from = span.from;
    problem_.run_to = span.to;
    problem_.add_row = std::ranges::any_of(observers, &Observer::wants_rows) ? add_row_ : nullptr;
    slack_ = 4 * span.slack(span.to);
    audience_ = nullptr;
    fractional_table_.orders = fractional_.begin(outcome_.warnings);
}

bool Segment::rehearse(double end, Observer& audience, double most_steps) {
    const double from = outcome_.time;
    const std::size_t warnings = outcome_.warnings.size();
    const auto add_row = std::exchange(problem_.add_row, nullptr);
    before_rehearsal_ = outcome_.state;
    audience_ = &audience;
    steps_left_ = most_steps;
    double until = end;
    while (outcome_.time < end && steps_left_ > 0 && !run(until)) {
        until = shorter_end_.value_or(end);
        --steps_left_;
    }
    const bool arrived = !(outcome_.time < end - slack_);
    audience_ = nullptr;
    problem_.add_row = add_row;
    outcome_.time = from;
    outcome_.state = before_rehearsal_;
    outcome_.warnings.resize(warnings);
    return arrived;
}

std::optional<Breakdown> Segment::run(double end) {
    problem_.from = outcome_.time;
    problem_.to = end;
    std::ranges::copy(outcome_.state, initial_.begin());
    told_to_stop_ = switched_ = false;
    bad_at_step_.reset();
    breakdown_.reset();
    shorter_end_.reset();

    method_.solve(problem_);

    if (thrown_) {
        std::rethrow_exception(std::exchange(thrown_, nullptr));
    }
    throw_if_interrupted();
    if (told_to_stop_) {
        return breakdown_;
    }
    if (end - outcome_.time > slack_ + 1e-12 * (end - problem_.from)) {
        give_up(outcome_.time, fmt::format("{} returned early, short of {}, and gave no reason",
                                           method_.name(), time_text(end)));
        return breakdown_;
    }
    outcome_.time = end;
    return std::nullopt;
}

bool Segment::rates(double t, const double* y, double* dydt) {
    if (equations_.rates(t, y, dydt)) {
        return true;
    }
    // Later stages only inherit the fault, so a state that is already not finite says nothing.
    if (are_finite({y, bad_state_.size()})) {
        std::copy_n(y, bad_state_.size(), bad_state_.begin());
        bad_time_ = t;
        bad_at_step_ = outcome_.steps;
    }
    return false;
}

void Segment::blame(const std::string& fault) const {
    throw RunFailure(fmt::format("{} {} at {}", method_.name(), fault, time_text(outcome_.time)));
}

void Segment::check_extent(const episolve_piece* raw) const {
    if (told_to_stop_) {
        blame("went on after it was told to stop");
    }
    if (raw == nullptr || raw->size < sizeof(episolve_piece) || raw->coefficients == nullptr ||
        raw->basis > EPISOLVE_CHEBYSHEV || raw->degree > limits::degree) {
        blame("gave a malformed piece");
    }
    const char* fault = nullptr;
    if (!(raw->from < raw->to)) {
        fault = "does not run forward";
    } else if (!(std::abs(raw->from - outcome_.time) <= slack_)) {
        fault = "does not begin where the solution stood";
    } else if (!(raw->to - problem_.to <= slack_ + 1e-9 * (problem_.to - problem_.from))) {
        fault = "passes the end that it was given";
    }
    if (fault != nullptr) {
        blame(fmt::format("gave a piece from {} to {}, which {},", raw->from, raw->to, fault));
    }
}

void Segment::check_join(const Piece& piece) {
    const std::vector<double>& y = outcome_.state;
    const episolve_piece& raw = piece.raw();
    for (std::size_t i = 0; i < y.size(); ++i) {
        const double start =
            raw.basis == EPISOLVE_CHEBYSHEV ? piece.value(i, raw.from) : raw.coefficients[i];
        const double jump = std::abs(start - y[i]);
        if (jump > join_tolerance * std::abs(y[i])) {
            const ValueRange range = piece.bounds(i);
            if (jump > join_tolerance * (max_norm(y) + 1e-3 * (range.high - range.low))) {
                blame(fmt::format("gave a piece that does not join on: {} jumps from {} to {}",
                                  names_[i], y[i], start));
            }
        }
    }
}

// The method did not see the feature, so not even the first part of its step can be kept.
bool Segment::passes_feature(const Piece& piece) {
    if (slots_.changed_since(guard_seen_)) {
        guard_.set_slots(slots_.values());
    }
    const double safe = guard_.safe_end(&piece, piece.from(), piece.to());
    if (safe < piece.to()) {
        shorter_end_ = safe;
    }
    return shorter_end_.has_value();
}

void Segment::accept(const episolve_piece* raw, double exponent) {
    check_extent(raw);
    if (exponent != 1 && !(exponent > 0 && exponent < 1 && raw->basis == EPISOLVE_POWERS)) {
        blame("gave a malformed piece in fractional powers");
    }
    Piece piece(*raw, edge_.size(), exponent);
    piece.cut(std::min(raw->to, problem_.to));
    // Evaluating a Taylor step's end again would cost nearly half as much as taking the step.
    const double* known_end = piece.to() == raw->to ? abilities_.series().end_of(*raw) : nullptr;
    if (known_end == nullptr) {
        piece.values(piece.to(), edge_.data());
    } else {
        std::copy_n(known_end, edge_.size(), edge_.begin());
    }
    // A coefficient that is not finite makes the end value so too.
    if (!are_finite(edge_)) {
        give_up(outcome_.time, method_.name() + " gave a piece that is not finite");
        return;
    }
    if (raw->basis == EPISOLVE_CHEBYSHEV ||
        std::memcmp(raw->coefficients, outcome_.state.data(), edge_.size() * sizeof(double)) != 0) {
        check_join(piece);
    }
    if (!guard_.empty() && passes_feature(piece)) {
        told_to_stop_ = true;
        return;
    }
    if (audience_ != nullptr) {
        audience_->piece(piece);
        outcome_.time = piece.to();
        outcome_.state.swap(edge_);
        told_to_stop_ = --steps_left_ <= 0;
        return;
    }
    if (switches_.read_states() && piece.from() < piece.to()) {
        if (const std::optional<double> t = switches_.crossing(piece)) {
            piece.cut(*t);
            piece.values(*t, edge_.data());
            told_to_stop_ = switched_ = true;
        }
    }
    if (piece.from() < piece.to()) {
        for (Observer* observer : observers_) {
            observer->piece(piece);
        }
        outcome_.time = piece.to();
        outcome_.state.swap(edge_);
    }
    told_to_stop_ |= monitor_.note(++outcome_.steps, outcome_.time, outcome_.state);
    throw_if_interrupted();
}

void Segment::give_up(double t, std::string message) {
    if (std::exchange(told_to_stop_, true)) {
        return;
    }
    const bool plausible = t >= problem_.from && t <= problem_.to;
    breakdown_ = Breakdown{plausible ? t : outcome_.time,
                           message.empty() ? method_.name() + " failed" : std::move(message),
                           bad_time_,
                           {}};
    if (bad_at_step_ == outcome_.steps) {
        breakdown_->bad_state = bad_state_;
    }
}

void Segment::add_row(const char* table, std::span<const episolve_cell> cells) {
    try {
        for (Observer* observer : observers_) {
            observer->row(table, cells);
        }
    } catch (const std::invalid_argument& fault) {
        blame(fault.what());
    }
}

} // namespace episolve
