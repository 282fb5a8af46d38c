#include "solve/residuals.hpp"

#include "solve/integral_residuals.hpp"

#include <numbers>

namespace episolve {

Residuals::Residuals(const CompiledModel& model, const SlotValues& slots)
    : equations_(model, slots), y_(model.dimension()), slopes_(y_), residuals_(y_), largest_(y_) {
    if (model.model().is_fractional()) {
        integral_ = std::make_unique<IntegralResiduals>(model, slots);
    }
}

Residuals::~Residuals() = default;

void Residuals::begin(TimeSpan span, std::span<const double> /*y*/) {
    if (integral_) {
        integral_->begin(span);
    }
}

std::span<const double> Residuals::at(const Piece& piece, double t) {
    if (integral_) {
        integral_->follow(piece, largest_);
        integral_->at(t, residuals_);
        std::ranges::transform(largest_, residuals_, largest_.begin(),
                               [](double a, double b) { return std::max(a, b); });
        return residuals_;
    }
    piece.values(t, y_.data());
    equations_.rates(t, y_.data(), residuals_.data());
    piece.derivatives(t, slopes_.data());
    for (std::size_t i = 0; i < y_.size(); ++i) {
        const double residual = std::abs(slopes_[i] - residuals_[i]);
        residuals_[i] = std::isnan(residual) ? std::numeric_limits<double>::infinity() : residual;
        largest_[i] = std::max(largest_[i], residuals_[i]);
    }
    return residuals_;
}

// Among very many pieces neighbours are alike, so they are measured ever more sparsely: and the
// sooner, the more states there are, since a measurement costs a good part of a step.
void Residuals::piece(const Piece& piece) {
    if (integral_) {
        integral_->follow(piece, largest_);
        return;
    }
    if (pieces_++ < next_measured_) {
        return;
    }
    next_measured_ = pieces_ + pieces_ / std::clamp<std::size_t>(65'536 / y_.size(), 2, 4096);
    const bool among_first = pieces_ <= 64 && y_.size() <= 200;
    // A prime count keeps the points off the nodes at which a collocation's residual vanishes.
    const std::size_t gaps = among_first ? (piece.degree() < 12 || pieces_ > 4 ? 37 : 211) : 5;
    if (shares_.size() != gaps + 1) {
        shares_.clear();
        for (std::size_t k = 0; k <= gaps; ++k) {
            const double angle =
                std::numbers::pi * static_cast<double>(k) / static_cast<double>(gaps);
            shares_.push_back((1 - std::cos(angle)) / 2);
        }
    }
    for (const double share : shares_) {
        at(piece, piece.from() + (piece.to() - piece.from()) * share);
    }
}

} // namespace episolve
