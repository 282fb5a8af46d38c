// Takes the readings of the members that pass through the lanes.
#pragma once

#include "study/sweep/lanes/curves.hpp"
#include "study/sweep/lanes/extreme.hpp"

#include <memory>
#include <vector>

namespace episolve {

/// One for each thread. Its arguments must outlive it.
class LaneReader {
public:
    LaneReader(const Sweep& sweep, const LaneModel& model, LaneArrays& lanes,
               const LaneCurves& curves, const LaneRows& rows);

    /// Call with the lanes in which a slot has changed.
    void follow_slots(std::uint32_t lanes);
    /// Call once these lanes have their members' `rows`.
    void start(std::uint32_t lanes);
    /// For each lane, the least end of a step that holds a probe's time.
    [[nodiscard]] const LaneValues& next_read() const { return next_read_; }
    /// Reads these lanes' steps. Those in `at_ends` stop at a time that was known beforehand.
    void accept(std::uint32_t lanes, std::uint32_t at_ends);
    /// Reads the members' last states, after any events there.
    void finish(std::uint32_t lanes);
    /// Rows are complete only after this.
    void flush();

private:
    /// Nodes at single points. States are read as they are, and the rest through a kernel.
    class Pointwise {
    public:
        Pointwise(const CompiledModel& model, std::span<const NodeId> nodes, LaneArrays& lanes);

        struct State {
            std::size_t state, position;
        };
        std::vector<State> states;
        /// The positions of the other nodes, and the states that those read.
        std::vector<std::size_t> expressions, inputs;
        /// The lanes whose slots have changed since they were last evaluated.
        std::uint32_t stale = ~0U;

        /// The expressions, from input k at y[k * stride]. Valid until the next call.
        std::span<const double> evaluate(std::size_t lane, double t, const double* y,
                                         std::size_t stride);
        /// Writes node n, at the lane's present time and state, to out[n * stride].
        void read_present(std::size_t lane, double* out, std::size_t stride);

    private:
        LaneArrays& lanes_;
        std::vector<std::unique_ptr<Evaluator>> evaluators_;
        std::vector<double> y_, values_;
    };
    struct Integral {
        LaneStep step;
        std::size_t column;
        LaneValues totals{};
    };
    struct Probe {
        Pointwise nodes;
        /// Each time, and that plus its slack; both followed by infinities.
        std::vector<double> times, dues;
        std::size_t count;
        std::size_t column;
        std::array<std::size_t, most_lanes> next{};
        /// The states that go straight into a row, and those that the expressions read.
        std::vector<LaneSamples::Target> states{}, inputs{};
    };

    void sample(Probe& probe, std::size_t lane, double until);
    void finish_member(std::size_t lane);

    const Readings& readings_;
    LaneArrays& lanes_;
    /// Whether a switch may end any step.
    bool has_levels_;
    RootFinder roots_;
    std::vector<double> weights_, samples_, lasts_;
    std::vector<LaneExtreme> extremes_;
    std::vector<Integral> integrals_;
    std::vector<Probe> probes_;
    /// The finals, and then the extremes.
    Pointwise at_end_;
    const LaneRows& rows_;
    /// Whether nothing is read but states, and those at the end.
    bool reads_final_states_;
    LaneValues next_read_{};
};

} // namespace episolve
