// Gillespie's direct method, with thinning (Lewis and Shedler, 1979) for the rates that are loose.
//
// Candidates come at the sum of the rates' upper bounds, and one is accepted with the chance of its
// true rate over its bound. That is exact for any bounds, and since waiting times have no memory,
// new ones may be taken at any candidate. So the widths of the bounds decide only the cost, and are
// adjusted until about as much work goes into rejections as into bounding.
#pragma once

#include "rate_bounds.hpp"
#include "sum_tree.hpp"

#include <optional>

namespace episolve::jumps {

/// It lasts from one problem of a model to the next; `attach` comes first in each.
class ExactJumps {
public:
    ExactJumps(const Problem& problem, const Path& path);

    /// Both arguments must stay valid until the method returns.
    void attach(const Problem& problem, const Path& path);
    /// Moves the path on from t, by `count` jumps or to the problem's end. Returns the time of the
    /// last jump, or nothing if the method must return.
    std::optional<double> advance(double t, std::size_t count);

    RateBounds& bounds() { return bounds_; }

private:
    /// False if a loose rate has no finite bound.
    bool weigh(std::uint32_t reaction, double t);
    void renew(double t);
    void narrow();
    void widen();
    bool accepts(std::size_t reaction, double t, Generator& generator);

    const Problem* problem_ = nullptr;
    const Path* path_ = nullptr;
    RateBounds bounds_;
    SumTree tree_;
    /// The length of time that bounds are taken over, and the share by which a hub may move.
    double window_ = 0, spread_ = 0;
    /// The present bounds hold up to this time.
    double horizon_ = 0;
    /// Since the bounds were last renewed.
    std::size_t rejections_ = 0, acceptances_ = 0;
};

} // namespace episolve::jumps
