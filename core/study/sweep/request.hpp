// Many solves that differ in parameters and initial values.
#pragma once

#include "study/study.hpp"
#include "study/sweep/cluster.hpp"
#include "study/sweep/sweep.hpp"

#include <string>
#include <vector>

namespace episolve {

struct SweepMembers {
    /// The parameters and initial values that vary.
    std::vector<Written> names;
    std::shared_ptr<const Design> design;
    /// Empty unless it is a grid.
    std::vector<GridAxis> axes;
    bool sensitivity = false;
};

struct MeasureRequest {
    enum class Kind { final, peak, peak_time, min, min_time, integral, at };
    Written name;
    Kind kind = Kind::final;
    Written expression;
    double time = 0;
};

struct SweepRequest {
    std::string id;
    std::shared_ptr<const Scenario> scenario;
    MethodChoice method;
    TimeSpan span{};
    SweepMembers members{};
    bool keep_members = true;
    std::vector<MeasureRequest> measures{};
    std::vector<Written> bands{};
    std::vector<double> band_times{};
};

struct PreparedSweep {
    Sweep sweep;
    /// With groups written out. Each has a band column for each of the request's times.
    std::vector<std::string> band_names{};
};

/// Throws InputError.
PreparedSweep prepare_sweep(const SweepRequest& request, const ModelSpec& spec,
                            const Context& context);

void answer(const SweepRequest& request, Study& study);

/// Takes part in the sweep that another process has been asked, and has described in `brief`.
void help_with(const SweepRequest& request, const SweepBrief& brief, ChunkSource& source,
               const Context& context);

} // namespace episolve
