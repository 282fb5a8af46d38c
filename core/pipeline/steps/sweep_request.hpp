// A sweep as the pipeline states it, and the sweep that this becomes for a model.
#pragma once

#include "pipeline/steps/sweep_members.hpp"
#include "study/sweep/sweep.hpp"

#include <string>
#include <vector>

namespace episolve {

struct MeasureRequest {
    /// Numbered as their names are listed in sweep_request.cpp.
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
    Registry* registry = nullptr;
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

/// Both throw InputError.
SweepRequest read_sweep_request(StepReader& reader);
PreparedSweep prepare_sweep(const SweepRequest& request, const ModelSpec& spec);

} // namespace episolve
