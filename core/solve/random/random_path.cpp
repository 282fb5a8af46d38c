#include "solve/random/random_path.hpp"

#include "numerics/random.hpp"

#include <algorithm>

namespace episolve {

RandomPath::RandomPath(const CompiledModel& model, bool counts)
    : model_(model), initial_(model, slots_, model.model().initial), schedule_(model, slots_),
      zeros_(model.dimension()), state_(zeros_) {
    schedule_.switches().disregard_rates();
    if (counts) {
        people_.emplace(model.model());
    }
}

void RandomPath::start(std::span<const double> slots, TimeSpan span, PathSeed seed,
                       std::span<Observer* const> observers) {
    slots_.assign(slots);
    span_ = span;
    time_ = until_ = span.from;
    observers_ = observers;
    is_over_ = has_stopped_ = false;
    warnings.clear();
    // A sweep's design draws from the same seed, by other indices.
    constexpr std::uint64_t index_of_paths = 0x7061746873;
    const std::uint64_t key = random_bits(random_bits(seed.seed, index_of_paths), seed.member);
    for (std::size_t k = 0; k < generator_.size(); ++k) {
        generator_[k] = random_bits(key, k);
    }
    if (!model_.is_smooth()) {
        told_of_events_.assign(1, this);
        told_of_events_.insert(told_of_events_.end(), observers.begin(), observers.end());
        schedule_.begin(span, told_of_events_, warnings);
    }
    initial_.evaluate(span.from, zeros_.data(), state_.data());
    if (!are_finite(state_)) {
        const Model& model = model_.model();
        throw RunFailure("an initial value is not finite: " +
                         non_finite_part(model, model.initial, point(time_)).value_or(""));
    }
    if (people_) {
        people_->check_start(state_);
    }
    for (Observer* observer : observers_) {
        observer->begin(span, state_);
    }
    arrive();
}

std::optional<double> RandomPath::turning_time(double t) {
    const std::optional<double> found =
        t > time_ ? schedule_.switches().crossing(piece_to(t)) : std::nullopt;
    until_ = found.value_or(until_);
    return found;
}

void RandomPath::event(std::size_t index, double t) {
    if (people_) {
        people_->check_event(model_.model().events[index], t, before_event_, state_,
                             Generator(generator_.data()));
        before_event_ = state_;
    }
}

void RandomPath::arrive() {
    if (model_.is_smooth()) {
        until_ = span_.to;
    } else {
        if (time_ < until_) {
            schedule_.switches().forget_planned_turn();
        }
        do {
            time_ = until_ - time_ <= span_.slack(until_) ? until_ : time_;
            before_event_ = state_;
            has_stopped_ = !schedule_.arrive(time_, state_) && time_ < span_.to;
            if (has_stopped_ || time_ >= span_.to) {
                break;
            }
            until_ = schedule_.segment_end(time_, state_);
        } while (until_ - time_ <= span_.slack(until_));
    }
    is_over_ = has_stopped_ || time_ >= span_.to;
    for (Observer* observer : observers_) {
        observer->restart(slots_.values());
        if (is_over_) {
            observer->finish(time_, state_);
        }
    }
}

StateSwitches::StateSwitches(const Model& model) {
    for (const Switch& one : model.switches) {
        if (model.graph.uses_state(one.event_function)) {
            switches.push_back(&one);
            functions.push_back(one.event_function);
            read_time = read_time || model.graph.uses_time(one.event_function);
        }
    }
}

} // namespace episolve
