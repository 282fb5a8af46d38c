// What a run tells as it goes, and the observer that reads the solution at given times.
#pragma once

#include "solve/piece.hpp"

#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

struct TimeSpan {
    double from = 0;
    double to = 0;

    /// Times this close to t differ by rounding alone, as 0.3 and 3 * 0.1 do.
    [[nodiscard]] double slack(double t) const {
        return 4 * std::numeric_limits<double>::epsilon() * (std::abs(t) + std::abs(from));
    }
};

/// A run calls `begin`; then for each smooth segment `restart` and `piece`, with `event` between
/// segments; and last `finish`, unless it fails. Pieces are finite, in order, and leave no gap.
class Observer {
public:
    virtual ~Observer() = default;
    /// `y` is the initial state, before any event.
    virtual void begin(TimeSpan /*span*/, std::span<const double> /*y*/) {}
    /// The slots keep these values, and the view stays valid, until the next event or restart.
    virtual void restart(std::span<const double> /*slots*/) {}
    /// After a restart, if a switch that reads a state may end the segment at any time before
    /// `end`.
    virtual void may_switch_before(double /*end*/) {}
    virtual void piece(const Piece& /*piece*/) {}
    /// `index` is into Model::events.
    virtual void event(std::size_t /*index*/, double /*t*/) {}
    /// The event has been triggered at t, and fires after its delay.
    virtual void event_delayed(std::size_t /*index*/, double /*t*/, std::span<const double> /*y*/,
                               std::span<const double> /*slots*/) {}
    /// At the span's end or at a stop, after any events there. A `restart` comes just before.
    virtual void finish(double /*t*/, std::span<const double> /*y*/) {}

    /// These two enclose all that happens between segments, and may change states and slots that
    /// no switch reads, as sensitivities need. `crossed` is the switch that ended the segment.
    /// Where a switch turns again at once, another pair follows at the same time.
    virtual void before_jump(double /*t*/, std::span<double> /*y*/, std::span<double> /*slots*/,
                             std::optional<std::size_t> /*crossed*/) {}
    virtual void after_jump(double /*t*/, std::span<double> /*y*/, std::span<double> /*slots*/) {}

    /// A method's own tables are made only if an observer wants them. To fail the run for a
    /// malformed row, throw std::invalid_argument.
    [[nodiscard]] virtual bool wants_rows() const { return false; }
    virtual void row(const char* /*table*/, std::span<const episolve_cell> /*cells*/) {}
};

/// Calls `sample` for each time that the run reaches. At an event's time, it gives the state after
/// the event. It can serve one run after another.
class Sampler : public Observer {
public:
    /// The times do not fall, and lie within the span.
    explicit Sampler(std::vector<double> times) : times_(std::move(times)) {}

    [[nodiscard]] const std::vector<double>& times() const { return times_; }
    /// How many of the times have been reached.
    [[nodiscard]] std::size_t reached() const { return next_; }

    void begin(TimeSpan span, std::span<const double> y) override;
    void may_switch_before(double end) override { open_until_ = end; }
    void piece(const Piece& piece) override;
    void finish(double t, std::span<const double> y) override;

protected:
    /// `piece` is the one that `y` was read from, or null at the run's last instant.
    virtual void sample(std::size_t index, std::span<const double> y, const Piece* piece) = 0;

private:
    void aim();

    std::vector<double> times_;
    std::vector<double> y_;
    TimeSpan span_;
    std::size_t next_ = 0;
    double due_ = 0;
    double open_until_ = -std::numeric_limits<double>::infinity();
};

} // namespace episolve
