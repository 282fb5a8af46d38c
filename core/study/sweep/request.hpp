// Many solves that differ in parameters and initial values.
#pragma once

#include "model/overrides.hpp"
#include "study/study.hpp"
#include "study/sweep/cluster.hpp"
#include "study/sweep/sweep.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace episolve {

struct SweepMembers {
    /// The parameters and initial values that vary: the design's factors, and then `drawn` more.
    std::vector<Written> names;
    std::shared_ptr<const Design> design;
    /// Empty unless it is a grid.
    std::vector<GridAxis> axes;
    Sensitivity sensitivity = Sensitivity::none;
    /// The id of the fit or the posterior that the last names are drawn from, or empty.
    std::string draws_from{};
    std::size_t drawn = 0;
    /// About the file of members.
    std::vector<std::string> warnings{};
    bool is_sampled = false;
    /// Under a random method: how often the design repeats each of its points, and what decides the
    /// paths.
    std::size_t replicates = 1;
    std::uint64_t seed = 1;
};

/// One of a sweep's `scenarios`: what it changes in the model, after any estimates.
struct ScenarioChanges {
    struct Change : NamedValue {
        ValueKind kind = ValueKind::parameter;
    };

    Written name;
    /// A varied name among them does not vary here.
    std::vector<Change> values{};
    /// They are added to the model's own, unless those are dropped.
    std::vector<EventSpec> events{};
    bool drops_events = false;
};

/// Whether a value for `set` is one for `name` too: "beta" covers itself and "beta[child]".
bool covers_name(const std::string& set, const std::string& name);

struct MeasureRequest {
    /// A `constant` is an expression that does not change with time, as it is at the start.
    enum class Kind { final, peak, peak_time, min, min_time, integral, at, constant };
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
    /// Each has the same members, and is compared with the first. There may be none.
    std::vector<ScenarioChanges> scenarios{};

    /// A request without scenarios is still solved once.
    [[nodiscard]] std::size_t scenario_count() const {
        return std::max<std::size_t>(scenarios.size(), 1);
    }
};

/// One element of a request's band. It has a band column for each of the request's times.
struct BandedQuantity {
    std::string name;
    bool holds_increase = false;
};

struct PreparedSweep {
    Sweep sweep;
    std::vector<BandedQuantity> bands{};
};

/// Under one of the request's scenarios. Its design still lacks the drawn names. Throws InputError.
PreparedSweep prepare_sweep(const SweepRequest& request, std::size_t scenario, ModelSpec spec,
                            const Context& context);

void answer(const SweepRequest& request, Study& study);

/// Takes part in the sweep that another process has been asked, and has described in `brief`.
void help_with(const SweepRequest& request, const SweepBrief& brief, ChunkSource& source,
               const Context& context);

} // namespace episolve
