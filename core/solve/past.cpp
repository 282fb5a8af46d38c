#include "solve/past.hpp"

#include "base/limits.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

/// What a piece takes beside its coefficients, in numbers.
constexpr std::size_t overhead_of_piece = 12;

} // namespace

double Past::Kept::value(std::size_t column, double t) const {
    return Piece(raw, coefficients.size() / (raw.degree + 1), exponent).value(column, t);
}

void Past::begin(TimeSpan span, std::span<const double> y) {
    kept_.clear();
    size_ = 0;
    const episolve_piece before{sizeof(episolve_piece),
                                EPISOLVE_POWERS,
                                0,
                                std::numeric_limits<double>::lowest() / 2,
                                span.from,
                                y.data()};
    piece(Piece(before, y.size()));
    seen_ = 0;
}

void Past::piece(const Piece& piece) {
    Kept& kept = kept_.emplace_back(Kept{piece.raw(), piece.to(), piece.exponent(), {}});
    kept.coefficients.reserve((piece.degree() + 1) * states_.size());
    for (std::size_t k = 0; k <= piece.degree(); ++k) {
        for (const std::uint32_t state : states_) {
            kept.coefficients.push_back(piece.raw().coefficients[k * piece.dimension() + state]);
        }
    }
    kept.raw.coefficients = kept.coefficients.data();
    ++seen_;
    size_ += kept.coefficients.size() + overhead_of_piece;
    if (size_ > limits::past_values) {
        throw RunFailure(
            fmt::format("at {}, the steps within the longest delay pass the limit of {} "
                        "values; use longer steps or a looser tolerance",
                        time_text(piece.to()), limits::past_values));
    }
}

void Past::forget_before(double t) {
    for (; kept_.size() > 1 && kept_.front().to < t; kept_.pop_front()) {
        size_ -= kept_.front().coefficients.size() + overhead_of_piece;
    }
}

void Past::take_back(double t) {
    for (; kept_.size() > 1 && kept_[kept_.size() - 2].to >= t; kept_.pop_back()) {
        size_ -= kept_.back().coefficients.size() + overhead_of_piece;
    }
}

std::size_t Past::position_of(double t) const {
    if (hint_ >= kept_.size() || !(kept_[hint_].raw.from <= t && t < kept_[hint_].to)) {
        const auto after = std::ranges::upper_bound(kept_, t, {}, &Kept::to);
        hint_ = std::min(static_cast<std::size_t>(after - kept_.begin()), kept_.size() - 1);
    }
    return hint_;
}

double Past::value(std::size_t column, double t, double inside) const {
    return kept_[position_of(inside)].value(column, std::min(t, kept_.back().to));
}

std::optional<Past::Series> Past::series_at(double t) const {
    const Kept& kept = kept_[position_of(t)];
    if (kept.raw.basis != EPISOLVE_POWERS || kept.exponent != 1) {
        return std::nullopt;
    }
    return Series{kept.raw.degree, kept.to - kept.raw.from};
}

bool Past::has_jumped(std::span<const double> y) const {
    for (std::size_t column = 0; column < states_.size(); ++column) {
        const double before = kept_.back().value(column, kept_.back().to);
        if (std::abs(y[states_[column]] - before) > 1e-13 * std::abs(before)) {
            return true;
        }
    }
    return false;
}

double Past::next_join(double t, std::size_t skipped) const {
    const std::size_t position = position_of(t) + skipped;
    return position + 1 < kept_.size() ? kept_[position].to
                                       : std::numeric_limits<double>::infinity();
}

} // namespace episolve
