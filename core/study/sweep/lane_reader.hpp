// Takes the readings along the path, for the members that pass through a stepper's lanes.
#pragma once

#include "study/sweep/lane_extreme.hpp"
#include "study/sweep/sweep.hpp"

#include <map>
#include <vector>

namespace episolve {

/// The model that lanes step. Each expression that is read along the path has a further state
/// whose rate it is, so the stepper finds its series too and holds its error.
struct LaneModel {
    /// Null if the sweep cannot use lanes.
    std::shared_ptr<const CompiledModel> model;
    std::map<NodeId, std::size_t> state_of_expression;
    KernelKind kind;

    explicit LaneModel(const Sweep& sweep);
};

/// One for each thread. Its arguments must outlive it.
class LaneReader {
public:
    LaneReader(const Sweep& sweep, const LaneModel& model, const episolve_stepper& stepper);

    void start(std::size_t lane, double* row);
    void accept(std::uint32_t lanes);
    void finish(std::size_t lane);
    /// Rows are complete only after this.
    void flush();

private:
    struct Expression {
        LaneStep integral;
        double* state;
        std::vector<double> series;
    };
    struct Integral {
        LaneStep step;
        std::size_t column;
        LaneValues totals{};
    };
    struct Probe {
        std::vector<LaneStep> steps;
        /// Followed by infinities.
        std::vector<double> times;
        std::size_t count;
        std::size_t column;
        std::array<std::size_t, most_lanes> next{};
    };

    void sample(Probe& probe, std::size_t lane);

    const episolve_stepper& stepper_;
    const LaneMath& math_;
    RootFinder roots_;
    std::vector<double> weights_;
    std::vector<Expression> expressions_;
    std::vector<LaneExtreme> extremes_;
    std::vector<Integral> integrals_;
    std::vector<Probe> probes_;
    LaneRows rows_{};
};

} // namespace episolve
