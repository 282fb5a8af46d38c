#include "study/sweep/lanes/extreme.hpp"

#include <limits>

namespace episolve {

LaneExtreme::LaneExtreme(const Readings::Extreme& extreme, const LaneStep& step,
                         const LaneMath& math, RootFinder& roots)
    : sign_(extreme.sign), column_(extreme.column), step_(step), math_(math), roots_(roots),
      queued_coefficients_((step.degree + 1) * step.lanes), scratch_(2 * step.degree * math.width) {
}

void LaneExtreme::start(std::size_t lane, double* row) {
    best_[lane] = -std::numeric_limits<double>::infinity();
    row[column_] = sign_ * best_[lane];
}

void LaneExtreme::accept(std::uint32_t lanes, const LaneRows& rows) {
    const LaneBest best{sign_, best_.data(), best_time_.data()};
    for_each_lane(math_.screen(step_, lanes, best), [&](std::size_t lane) {
        for (std::size_t k = 0; k <= step_.degree; ++k) {
            queued_coefficients_[k * step_.lanes + queued_] =
                step_.coefficients[k * step_.stride + lane];
        }
        queued_from_[queued_] = step_.from[lane];
        queued_to_[queued_] = step_.to[lane];
        queued_rows_[queued_] = rows[lane];
        if (++queued_ == step_.lanes) {
            flush();
        }
    });
}

void LaneExtreme::flush() {
    const LaneStep queue{.lanes = step_.lanes,
                         .degree = step_.degree,
                         .coefficients = queued_coefficients_.data(),
                         .stride = step_.lanes,
                         .from = queued_from_.data(),
                         .to = queued_to_.data()};
    LaneValues values;
    LaneValues times;
    const LaneRoots maxima =
        math_.refine(queue, {sign_, values.data(), times.data()}, scratch_.data());
    const std::uint32_t filled = (1U << queued_) - 1;
    for_each_lane(maxima.found & filled, [&](std::size_t place) {
        offer_extreme(queued_rows_[place] + column_, sign_, sign_ * values[place], times[place]);
    });
    for_each_lane(maxima.unsettled & filled, [&](std::size_t place) { search(place); });
    queued_ = 0;
}

void LaneExtreme::search(std::size_t place) {
    const Piece piece({sizeof(episolve_piece), EPISOLVE_POWERS,
                       static_cast<std::uint32_t>(step_.degree), queued_from_[place],
                       queued_to_[place], queued_coefficients_.data()},
                      step_.lanes);
    for (const double t : roots_.extrema(piece, place)) {
        offer_extreme(queued_rows_[place] + column_, sign_, piece.value(place, t), t);
    }
}

} // namespace episolve
