#include "study/sweep/guarded_stepper.hpp"

#include "study/sweep/lane_extreme.hpp"

#include <algorithm>

namespace episolve {

GuardedStepper::GuardedStepper(const episolve_stepper& inner, const FeatureGuard& guard,
                               std::size_t states)
    : inner_(inner), table_(inner), states_(states), guards_(inner.lanes, guard) {
    table_.host = this;
    table_.advance = [](void* host) { return static_cast<GuardedStepper*>(host)->advance(); };
    table_.set_tolerance = [](void* host, double tolerance, double floor) {
        const episolve_stepper& stepper = static_cast<GuardedStepper*>(host)->inner_;
        stepper.set_tolerance(stepper.host, tolerance, floor);
    };
}

void GuardedStepper::start(std::size_t lane, std::span<const double> slots) {
    guards_[lane].set_slots(slots);
    busy_ |= 1U << lane;
}

std::uint32_t GuardedStepper::advance() {
    const std::size_t lanes = inner_.lanes;
    LaneValues reach{}, end{};
    std::copy_n(inner_.reach, lanes, reach.begin());
    std::copy_n(inner_.end, lanes, end.begin());
    std::uint32_t flags = inner_.advance(inner_.host);
    std::uint32_t shortened = 0;
    for_each_lane(busy_, [&](std::size_t lane) {
        const episolve_piece raw{sizeof(episolve_piece), EPISOLVE_POWERS,
                                 inner_.order,           inner_.from[lane],
                                 inner_.time[lane],      inner_.coefficients + lane};
        const Piece piece(raw, states_ * lanes);
        const double safe = guards_[lane].safe_end(&piece, raw.from, raw.to, lanes);
        if (safe < raw.to) {
            inner_.end[lane] = safe;
            shortened |= 1U << lane;
        }
    });
    if (shortened != 0) {
        std::copy_n(inner_.from, lanes, inner_.time);
        std::copy_n(inner_.coefficients, states_ * lanes, inner_.state);
        std::copy_n(reach.begin(), lanes, inner_.reach);
        flags = inner_.advance(inner_.host) & ~shortened;
        std::copy_n(end.begin(), lanes, inner_.end);
    }
    return flags;
}

} // namespace episolve
