#include "solve/stage_totals.hpp"

#include <algorithm>

namespace episolve {

StageTotals::StageTotals(const Model& model) {
    if (std::ranges::any_of(model.state_arrays,
                            [](const StateArray& array) { return array.stages > 1; })) {
        totals_ = model.state_totals();
    }
}

std::span<const double> StageTotals::of(std::span<const double> states) {
    values_.clear();
    for (const StateTotal& total : totals_) {
        values_.push_back(total.of(states));
    }
    return totals_.empty() ? states : values_;
}

const Piece& StageTotals::of(const Piece& piece) {
    if (totals_.empty()) {
        return piece;
    }
    episolve_piece raw = piece.raw();
    coefficients_.clear();
    for (std::size_t k = 0; k <= piece.degree(); ++k) {
        const std::span<const double> sums =
            of(std::span(raw.coefficients + k * piece.dimension(), piece.dimension()));
        coefficients_.insert(coefficients_.end(), sums.begin(), sums.end());
    }
    raw.coefficients = coefficients_.data();
    Piece& summed = piece_.emplace(raw, totals_.size(), piece.exponent());
    summed.cut(piece.to());
    return summed;
}

} // namespace episolve
