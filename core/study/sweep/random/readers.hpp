// Takes a member's readings from a random path.
#pragma once

#include "solve/random/path_solver.hpp"
#include "study/sweep/path_reader.hpp"

#include <optional>
#include <vector>

namespace episolve {

/// The readings at given times, and at the end. The sweep and the slots must outlive it.
class PointReader final : public Sampler {
public:
    PointReader(const Sweep& sweep, const SlotValues& slots);

    /// The next path's readings go there.
    void write_to(double* row) { row_ = row; }
    /// A piece that ends no later than this is of no interest.
    [[nodiscard]] double due(TimeSpan span) const {
        return reached() < times().size() ? times()[reached()] + span.slack(times()[reached()])
                                          : HUGE_VAL;
    }
    void finish(double t, std::span<const double> y) override;

private:
    /// One time of one probe.
    struct Point {
        double time = 0;
        std::size_t probe = 0, column = 0;
    };
    PointReader(const Sweep& sweep, const SlotValues& slots, std::vector<Point> points);
    static std::vector<Point> points_of(const Readings& readings);
    void sample(std::size_t index, std::span<const double> y, const Piece* piece) override;

    const Readings& readings_;
    std::vector<Point> points_;
    std::vector<NodeFunction> probes_;
    NodeFunction finals_;
    double* row_ = nullptr;
};

/// A node that is read all along a path, with the columns that its readings go to.
struct FollowedNode {
    NodeId node = 0;
    std::vector<std::size_t> integrals{};
    std::vector<Readings::Extreme> extremes{};
    /// The first time at which it falls to zero.
    std::optional<std::size_t> extinction{};
};

/// Those that do not read the time, and so change only when the path moves.
std::vector<FollowedNode> followed_nodes(const Sweep& sweep);
/// Whether an integral or an extreme does read the time.
bool follows_time(const Sweep& sweep);

/// The readings along the path. Over a step, an integral takes the mean of the two ends. The sweep
/// and the slots must outlive it.
class MoveReader final : public MoveObserver {
public:
    MoveReader(const Sweep& sweep, const SlotValues& slots);

    [[nodiscard]] bool is_needed() const { return !nodes_.empty() || timed_reader_; }
    /// Clears the row, to which the next path's readings go.
    void write_to(double* row);
    void resume(double t, std::span<const double> y) override;
    void jumped(double t, const Reaction& reaction, std::span<const double> y) override;
    void stepped(double from, double t, std::span<const double> y) override;
    /// After the last `resume` of a path that has not failed.
    void finish(double t, std::span<const double> y);

private:
    /// Node k has changed at `changed`, and is seen to have at t.
    void take(std::size_t k, double changed, double t);
    /// Shows `timed_reader_` the state up to t, which is then `y`.
    void hold_until(double t, std::span<const double> y);

    const Sweep& sweep_;
    const SlotValues& slots_;
    std::vector<FollowedNode> nodes_;
    NodeWatch watch_;
    /// Each node's value, and since when it has had it. Both are NaN before the path starts.
    std::vector<double> values_, since_;
    double* row_ = nullptr;

    /// The readings of nodes that vary between moves are taken as from any solution's pieces.
    std::optional<Sweep> timed_;
    std::optional<PathReader> timed_reader_;
    std::vector<Observer*> timed_observers_;
    std::vector<double> held_;
    double held_since_ = 0;
};

} // namespace episolve
