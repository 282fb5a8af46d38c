#include "solve/integral_residuals.hpp"

#include "base/interrupt.hpp"
#include "model/orders.hpp"

#include <functional>
#include <numeric>

namespace episolve {
namespace {

constexpr std::size_t panel_nodes = FractionalIntegral::stages;
constexpr std::size_t most_panels = 400;
/// The integral's kernel holds only from well above its resolution on.
constexpr double unresolved_share = 1e-9;

} // namespace

IntegralResiduals::IntegralResiduals(const CompiledModel& model, const SlotValues& slots)
    : model_(model.model()), slots_(slots), equations_(model, slots), latest_(model.dimension()),
      sizes_(latest_), start_(latest_), y_(latest_), rates_(panel_nodes * model.dimension()),
      integrals_(rates_), rises_(rates_),
      components_(FractionalIntegral::pairs * model.dimension()) {}

void IntegralResiduals::begin(TimeSpan span) {
    span_ = span;
    integral_.reset();
    panels_.clear();
    std::ranges::fill(latest_, 0);
    std::ranges::fill(sizes_, 0);
}

void IntegralResiduals::follow(const Piece& piece, std::span<double> largest) {
    if (!panels_.empty() && panels_.back().to == piece.to()) {
        return;
    }
    const double run_length = span_.to - span_.from;
    if (!integral_) {
        integral_.emplace(order_values(model_, slots_.values()), run_length, 1e-11);
    }
    const std::size_t n = y_.size();
    panels_.clear();
    // Halves at least, so that a method which collocates at these nodes is checked between them.
    std::vector<double> ends{piece.to(), std::midpoint(piece.from(), piece.to())};
    for (double from = piece.from(); !ends.empty();) {
        throw_if_interrupted();
        Panel panel{from, ends.back(), {}};
        if (!(panel.to > from)) {
            ends.pop_back();
            continue;
        }
        const bool may_halve = panels_.size() + ends.size() < most_panels &&
                               panel.to - from > 1e-16 * run_length + 16 * span_.slack(from);
        if (!measure(piece, panel) && may_halve) {
            ends.push_back(std::midpoint(from, panel.to));
            continue;
        }
        integral_->end_step(components_);
        const bool counts = panel.to - span_.from > unresolved_share * run_length;
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; counts && j < panel_nodes; ++j) {
                const double size = std::abs(latest_[i] + rises_[j * n + i]);
                largest[i] = std::isnan(size) ? HUGE_VAL : std::max(largest[i], size);
            }
            panel.coefficients[i] = latest_[i];
            latest_[i] += rises_[(panel_nodes - 1) * n + i];
        }
        from = panel.to;
        ends.pop_back();
        panels_.push_back(std::move(panel));
    }
}

bool IntegralResiduals::measure(const Piece& piece, Panel& panel) {
    const std::size_t n = y_.size();
    const double length = panel.to - panel.from;
    piece.values(panel.from, start_.data());
    for (std::size_t j = 0; j < panel_nodes; ++j) {
        const double t = panel.from + length * FractionalIntegral::node(j);
        piece.values(t, y_.data());
        equations_.rates(t, y_.data(), &rates_[j * n]);
        for (std::size_t i = 0; i < n; ++i) {
            rises_[j * n + i] = y_[i] - start_[i];
            sizes_[i] = std::max(sizes_[i], std::abs(y_[i]));
        }
    }
    integral_->begin_step(length);
    integral_->integrate(rates_, components_);
    integral_->at_nodes(components_, integrals_);
    std::ranges::transform(rises_, integrals_, rises_.begin(), std::minus());
    panel.coefficients.resize((panel_nodes + 1) * n);
    integral_->interpolate(rises_, panel.coefficients);
    const double rounding = 1e-13 * max_norm(sizes_);
    for (std::size_t i = 0; i < n; ++i) {
        const double size = std::max(std::abs(latest_[i]),
                                     std::abs(latest_[i] + rises_[(panel_nodes - 1) * n + i]));
        // Where a state soars, the rounding of t shows in it.
        const double blur = std::abs(y_[i] - start_[i]) * span_.slack(panel.to) / length;
        if (integral_->tail(panel.coefficients, i) > size / 1000 + rounding + blur) {
            return false;
        }
    }
    return true;
}

void IntegralResiduals::at(double t, std::span<double> residuals) const {
    const auto after = std::ranges::lower_bound(panels_, t, {}, &Panel::to);
    const Panel& panel = after != panels_.end() ? *after : panels_.back();
    const episolve_piece raw{
        sizeof(episolve_piece),   EPISOLVE_UNIT_POWERS, panel_nodes, panel.from, panel.to,
        panel.coefficients.data()};
    Piece(raw, residuals.size()).values(t, residuals.data());
    for (double& residual : residuals) {
        residual = std::isnan(residual) ? HUGE_VAL : std::abs(residual);
    }
}

} // namespace episolve
