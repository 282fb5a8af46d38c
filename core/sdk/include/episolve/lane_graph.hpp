// A flat graph's values for many paths at once.
#pragma once

#include "detail/tile.hpp"
#include "flat_graph.hpp"
#include "paths.h"

#include <array>
#include <utility>
#include <vector>

namespace episolve {

/// A number for each lane.
struct alignas(64) PathValues : std::array<double, EPISOLVE_PATH_LANES> {};

/// Each lane gets the values that FlatGraph would give, to the bit. The graph must not read the
/// time.
class LaneGraph {
public:
    /// State i of a lane is states[i * EPISOLVE_PATH_LANES + lane]. They must outlive this.
    LaneGraph(const FlatGraph& flat, const double* states)
        : constants_(flat.constants().begin(), flat.constants().end()),
          values_(flat.size() - flat.time_cell()) {
        std::vector<const double*> places(flat.size());
        for (std::size_t cell = 0; cell < flat.time_cell(); ++cell) {
            places[cell] = states + cell * EPISOLVE_PATH_LANES;
        }
        std::size_t used = 0;
        for (; used < constants_.size(); ++used) {
            places[flat.time_cell() + 1 + used] = values_[used].data();
        }
        // A result that is read once gives its place to a later one, which keeps them in the cache.
        std::vector<double*> owned(flat.size()), vacant;
        for (const FlatGraph::Operation& each : flat.operations()) {
            for (const std::uint32_t cell : {each.a, each.b}) {
                if (owned[cell] != nullptr && flat.users(cell).size() == 1 &&
                    flat.roots_at(cell).empty()) {
                    vacant.push_back(std::exchange(owned[cell], nullptr));
                }
            }
            if (vacant.empty()) {
                vacant.push_back(values_[used++].data());
            }
            places[each.target] = owned[each.target] = vacant.back();
            steps_.push_back(
                {each.op, vacant.back(), places[each.a], places[each.b], places[each.c]});
            vacant.pop_back();
        }
        for (const std::uint32_t cell : flat.roots()) {
            roots_.push_back(places[cell]);
        }
    }
    LaneGraph(const LaneGraph&) = delete;
    LaneGraph& operator=(const LaneGraph&) = delete;

    /// The lanes of a root's value, as of the last `run`.
    [[nodiscard]] const double* root(std::size_t k) const { return roots_[k]; }

    void load_constants(const episolve_graph& graph, std::size_t lane) {
        for (std::size_t k = 0; k < constants_.size(); ++k) {
            values_[k][lane] = graph.nodes[constants_[k]].value;
        }
    }

    template <class Vector> void run() {
        for (const Step& step : steps_) {
            detail::Tile<Vector, EPISOLVE_PATH_LANES> x(step.a);
            if (step.op == EPISOLVE_OP_MULTIPLY) {
                x.multiply(step.b);
            } else if (step.op == EPISOLVE_OP_ADD) {
                x.add(step.b);
            } else if (step.op == EPISOLVE_OP_DIVIDE) {
                x.divide(step.b);
            } else if (step.op == EPISOLVE_OP_SUBTRACT) {
                x.add_product(-1.0, step.b);
            } else {
                run_lane_by_lane(step);
                continue;
            }
            x.store(step.result);
        }
    }

private:
    struct Step {
        std::uint32_t op;
        double* result;
        const double *a, *b, *c;
    };

    static void run_lane_by_lane(const Step& step) {
        for (std::size_t lane = 0; lane < EPISOLVE_PATH_LANES; ++lane) {
            step.result[lane] =
                FlatGraph::other_result(step.op, step.a[lane], step.b[lane], step.c[lane]);
        }
    }

    std::vector<std::uint32_t> constants_;
    std::vector<PathValues> values_;
    std::vector<Step> steps_;
    std::vector<const double*> roots_;
};

} // namespace episolve
