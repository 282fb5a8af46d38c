// The maximum or minimum of one quantity, for the members that pass through a stepper's lanes.
#pragma once

#include "base/aligned.hpp"
#include "solve/roots.hpp"
#include "study/sweep/lanes/math.hpp"
#include "study/sweep/readings.hpp"

#include <array>

namespace episolve {

/// Each lane's member's row of readings.
using LaneRows = std::array<double*, most_lanes>;

/// Few steps can hold an extreme. Those wait in a queue until they fill a vector.
class LaneExtreme {
public:
    LaneExtreme(const Readings::Extreme& extreme, const LaneStep& step, const LaneMath& math,
                RootFinder& roots);

    void start(std::size_t lane, double* row);
    void accept(std::uint32_t lanes, const LaneRows& rows);
    void finish(std::size_t lane, double* row) const {
        offer_extreme(row + column_, sign_, sign_ * best_[lane], best_time_[lane]);
    }
    /// Rows are complete only after this.
    void flush();

private:
    void search(std::size_t place);

    double sign_;
    std::size_t column_;
    LaneStep step_;
    const LaneMath& math_;
    RootFinder& roots_;
    LaneValues best_{}, best_time_{};
    LaneValues queued_from_{}, queued_to_{};
    LaneRows queued_rows_{};
    std::size_t queued_ = 0;
    AlignedValues queued_coefficients_, scratch_;
};

} // namespace episolve
