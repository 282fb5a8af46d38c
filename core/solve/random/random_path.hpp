// The host's part of one random path: its state, its generator, and its events and switches.
#pragma once

#include "solve/random/whole_people.hpp"
#include "solve/schedule.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// All that decides a path's chance.
struct PathSeed {
    std::uint64_t seed = 1;
    std::uint64_t member = 0;
};

/// Whoever moves the state calls `hold` before each move that an observer or a switch could notice,
/// and `arrive` at `until()` or when a move has turned a switch. Observers get pieces of degree 0.
/// It serves one path after another. What fails a run here throws RunFailure.
class RandomPath final : private Observer {
public:
    /// The model must outlive it. `counts` says that the run is stochastic, not noisy.
    RandomPath(const CompiledModel& model, bool counts);
    RandomPath(const RandomPath&) = delete;
    RandomPath& operator=(const RandomPath&) = delete;

    /// Sets the initial values, and arrives at the span's start.
    void start(std::span<const double> slots, TimeSpan span, PathSeed seed,
               std::span<Observer* const> observers);
    /// The state stays as it is up to t, which is not past `until()`.
    void hold(double t) {
        if (t > time_) {
            const Piece piece = piece_to(t);
            for (Observer* observer : observers_) {
                observer->piece(piece);
            }
            time_ = t;
        }
    }
    /// The first time up to t at which a switch would turn if the state were held. Only one that
    /// reads both the time and a state can. The segment then ends there.
    std::optional<double> turning_time(double t);
    /// Does what is due now, and then plans the next segment or finishes.
    void arrive();

    [[nodiscard]] bool is_over() const { return is_over_; }
    [[nodiscard]] bool has_stopped() const { return has_stopped_; }
    [[nodiscard]] double time() const { return time_; }
    /// The present segment's end.
    [[nodiscard]] double until() const { return until_; }
    [[nodiscard]] std::span<double> state() { return state_; }
    [[nodiscard]] const SlotValues& slots() const { return slots_; }
    [[nodiscard]] ModelPoint point(double t) const { return {t, state_, slots_.values()}; }
    [[nodiscard]] std::span<std::uint64_t, 4> generator() { return generator_; }
    /// Null in a noisy run.
    [[nodiscard]] const WholePeople* people() const { return people_ ? &*people_ : nullptr; }

    /// Of the present path.
    std::vector<std::string> warnings;

private:
    void event(std::size_t index, double t) override;
    [[nodiscard]] Piece piece_to(double t) const {
        return {{sizeof(episolve_piece), EPISOLVE_POWERS, 0, time_, t, state_.data()},
                state_.size()};
    }

    const CompiledModel& model_;
    SlotValues slots_;
    NodeFunction initial_;
    Schedule schedule_;
    std::optional<WholePeople> people_;
    std::vector<double> zeros_, state_, before_event_;
    std::array<std::uint64_t, 4> generator_{};
    std::span<Observer* const> observers_;
    /// This object, and then the observers.
    std::vector<Observer*> told_of_events_;
    TimeSpan span_;
    double time_ = 0, until_ = 0;
    bool is_over_ = false, has_stopped_ = false;
};

/// The switches whose event functions read a state, and whether one of those reads the time too.
struct StateSwitches {
    explicit StateSwitches(const Model& model);

    std::vector<const Switch*> switches;
    std::vector<NodeId> functions;
    bool read_time = false;

    /// Whether switch k is on the wrong side for this value of its function.
    [[nodiscard]] bool has_turned(std::size_t k, double value,
                                  std::span<const double> slots) const {
        const Switch& one = *switches[k];
        return (value == 0 ? one.true_at_zero : value > 0) != (slots[one.slot] != 0);
    }
};

} // namespace episolve
