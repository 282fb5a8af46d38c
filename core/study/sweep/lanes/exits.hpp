// When a polynomial first leaves its side of a level, in several lanes at once.
#pragma once

#include "solve/roots.hpp"
#include "study/sweep/lanes/arrays.hpp"

#include <vector>

namespace episolve {

/// Vector code settles a step with one root or none, and the others are searched one by one.
class LaneExits final : private Curves {
public:
    explicit LaneExits(const LaneArrays& lanes)
        : math_(lanes.math), scratch_(2 * (lanes.degree + 1) * lanes.math.width) {}

    /// Returns those of `lanes` that leave within their steps, and writes their `times`.
    std::uint32_t find(const LaneStep& step, std::uint32_t lanes, const LaneLevel& level,
                       double* times);

private:
    void evaluate(double t, double* values) override;

    const LaneMath& math_;
    AlignedValues scratch_;
    RootFinder roots_;
    /// The polynomial that is being searched, in powers of t - from.
    std::vector<double> powers_;
    double from_ = 0;
};

} // namespace episolve
