// What MoveReader and the switches see of one path, for a path in each lane.
#pragma once

#include "study/sweep/random/readers.hpp"

#include <episolve/lane_graph.hpp>

namespace episolve {

/// Its readings are MoveReader's, to the bit.
class JumpWatch {
public:
    /// The sweep, and the lanes' times and states, must outlive it.
    JumpWatch(const Sweep& sweep, const double* times, const double* states);

    /// The followed nodes, and then the event functions.
    [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }

    void start(std::size_t lane);
    /// Between two segments. `graph` is that of `nodes()`, with the lane's slots.
    void resume(std::size_t lane, const episolve_graph& graph, std::span<const double> slots);
    /// After each round of jumps. Returns the lanes in which a switch has turned.
    std::uint32_t follow();
    void write(std::size_t lane, double* row) const;

private:
    /// The largest value of sign * node so far.
    struct Record {
        PathValues value{}, time{};
        Readings::Extreme reading;
    };
    struct Track {
        PathValues value{}, since{}, integral{}, extinction{};
        FollowedNode readings;
        std::vector<Record> records{};
    };

    /// For `Count` lanes from `first`. A value that has not changed counts only if `always`.
    template <std::size_t Count> void take(std::size_t k, std::size_t first, bool always);
    [[nodiscard]] std::uint32_t turned() const;

    const double* times_;
    std::vector<Track> tracks_;
    StateSwitches switches_;
    /// Of each switch: 1 in the lanes where it is true, else 0.
    std::vector<PathValues> sides_;
    std::vector<NodeId> nodes_;
    std::optional<LaneGraph> graph_;
};

} // namespace episolve
