#include "study/sweep/chunk_result.hpp"

#include <cmath>

namespace episolve {

ExtremeMembers ExtremeMembers::of(std::span<const double> values, std::size_t first) {
    ExtremeMembers found;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i])) {
            found.merge({values[i], values[i], first + i, first + i});
        }
    }
    return found;
}

void ExtremeMembers::merge(const ExtremeMembers& later) {
    if (later.low < low) {
        low = later.low;
        lowest = later.lowest;
    }
    if (later.high > high) {
        high = later.high;
        highest = later.highest;
    }
}

void SolveCounts::merge(const SolveCounts& later) {
    in_lanes += later.in_lanes;
    checked += later.checked;
    moves += later.moves;
    for (std::size_t status = 0; status < troubles.size(); ++status) {
        Tally& tally = troubles[status];
        tally.first = tally.count == 0 ? later.troubles[status].first : tally.first;
        tally.count += later.troubles[status].count;
    }
}

} // namespace episolve
