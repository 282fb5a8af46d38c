#include "solve/lag_slots.hpp"

#include "base/text.hpp"
#include "solve/diagnosis.hpp"

#include <episolve/detail/chebyshev_transform.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

constexpr double no_time = std::numeric_limits<double>::infinity();
constexpr std::size_t lag_terms = Lags::degree + 1;

struct LagBasis {
    using Row = std::array<double, lag_terms>;

    LagBasis() {
        const detail::ChebyshevTransform transform(Lags::degree);
        for (std::size_t j = 0; j < lag_terms; ++j) {
            points[j] = transform.point(j);
            Row unit{};
            unit[j] = 1;
            for (std::size_t k = 0; k < lag_terms; ++k) {
                chebyshev[j][k] = transform.coefficient(k, unit.data());
            }
        }
        powers[0][0] = powers[1][1] = 1;
        for (std::size_t k = 2; k < lag_terms; ++k) {
            for (std::size_t j = 0; j <= k; ++j) {
                powers[k][j] = (j > 0 ? 2 * powers[k - 1][j - 1] : 0) - powers[k - 2][j];
            }
        }
    }

    Row points{};
    /// What the value at point j adds to the coefficient of T_k, and what T_k adds to that of x^j.
    std::array<Row, lag_terms> chebyshev{}, powers{};
};

const LagBasis& lag_basis() {
    static const LagBasis only;
    return only;
}

std::vector<NodeId> delay_lengths(const Lags& lags) {
    std::vector<NodeId> nodes(lags.delays.size());
    std::ranges::transform(lags.delays, nodes.begin(), &Delay::length);
    return nodes;
}

std::vector<std::uint32_t> delayed_states(const Lags& lags) {
    std::vector<std::uint32_t> states(lags.of_states.size());
    std::ranges::transform(lags.of_states, states.begin(), &Lag::source);
    std::ranges::sort(states);
    states.erase(std::unique(states.begin(), states.end()), states.end());
    return states;
}

} // namespace

LagSlots::LagSlots(const Model& model, SlotValues& slots)
    : model_(model), slots_(slots), length_nodes_(model.graph, delay_lengths(model.lags)),
      kept_states_(delayed_states(model.lags)), past_(kept_states_) {}

void LagSlots::set(SlotId slot, double value) {
    if (slots_.values()[slot] != value) {
        slots_.set(slot, value);
    }
}

void LagSlots::begin(TimeSpan span) {
    const Lags& lags = model_.lags;
    const std::span<const double> lengths = length_nodes_(span.from, {}, slots_.values());
    lengths_.assign(lengths.begin(), lengths.end());
    acting_.clear();
    longest_ = 0;
    for (std::size_t d = 0; d < lengths_.size(); ++d) {
        if (!(lengths_[d] >= 0 && std::isfinite(lengths_[d]))) {
            throw RunFailure(fmt::format("the delay {} is {}, but a delay is a finite time of 0 or "
                                         "more",
                                         model_.text_of(lags.delays[d].length),
                                         format_number(lengths_[d])));
        }
        // A shorter one would be lost in the rounding of t.
        if (lengths_[d] > 64 * span.slack(span.to)) {
            acting_.push_back(lengths_[d]);
            longest_ = std::max(longest_, lengths_[d]);
        } else {
            lengths_[d] = 0;
        }
        set(lags.delays[d].acts, lengths_[d] > 0 ? 1 : 0);
    }
    set(lags.start, start_ = span.from);
    states_.clear();
    reach_ = no_time;
    for (const Lag& lag : lags.of_states) {
        if (const double length = lengths_[lag.delay]; length > 0) {
            const auto kept = std::ranges::lower_bound(kept_states_, lag.source);
            states_.push_back(
                {lag.first_slot, static_cast<std::size_t>(kept - kept_states_.begin()), length});
            reach_ = std::min(reach_, length);
        }
    }
    set_slots_.clear();
    note_slots(-no_time);
}

void LagSlots::note_slots(double t) {
    const std::vector<Lag>& lags = model_.lags.of_slots;
    const auto source = [&](const Lag& lag) { return slots_.values()[lag.source]; };
    if (set_slots_.empty() || !std::ranges::equal(lags, set_slots_.back().values, {}, source)) {
        set_slots_.push_back({t, std::vector<double>(lags.size())});
        std::ranges::transform(lags, set_slots_.back().values.begin(), source);
    }
}

double LagSlots::move_to(double t, double slack) {
    const Lags& lags = model_.lags;
    const double forgotten = t - longest_ - 4 * slack;
    past_.forget_before(forgotten);
    while (set_slots_.size() > 1 && set_slots_[1].since < forgotten) {
        set_slots_.pop_front();
    }
    for (std::size_t d = 0; d < lengths_.size(); ++d) {
        set(lags.delays[d].has_begun, start_ + lengths_[d] <= t + slack ? 1 : 0);
    }
    for (std::size_t k = 0; k < lags.of_slots.size(); ++k) {
        const Lag& lag = lags.of_slots[k];
        const auto later = std::ranges::partition_point(set_slots_, [&](const SetSlots& known) {
            return known.since + lengths_[lag.delay] <= t + slack;
        });
        set(lag.first_slot, std::prev(later)->values[k]);
    }
    double next = no_time;
    for (const Lag& lag : lags.of_tables) {
        next = std::min(next, move_table(lag, t, slack));
    }
    return next;
}

// Before its first time, a table has its first value.
double LagSlots::move_table(const Lag& lag, double t, double slack) {
    const Input& input = model_.inputs[lag.source];
    const double length = lengths_[lag.delay];
    const auto after = std::ranges::partition_point(
        input.knots, [&](double knot) { return knot + length <= t + slack; });
    const auto passed = static_cast<std::size_t>(after - input.knots.begin());
    const std::size_t j = std::clamp<std::size_t>(passed, 1, input.cubics.size()) - 1;
    set(lag.first_slot, input.knots[j]);
    for (SlotId k = 0; k < input.cubics[j].size(); ++k) {
        set(lag.first_slot + 1 + k, passed > 0 || k == 0 ? input.cubics[j][k] : 0);
    }
    return after == input.knots.end() ? no_time : *after + length;
}

void LagSlots::hold(double t, double slack) {
    set(model_.lags.scale, 0);
    for (const StateLag& lag : states_) {
        set(lag.first_slot, past_.value(lag.column, t - lag.length, t - lag.length + 2 * slack));
    }
}

LagSlots::Fit LagSlots::fit(double from, double to, double slack, Tolerance tolerance,
                            bool continues_series) {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    const double half = (to - from) / 2;
    set(model_.lags.middle, from + half);
    set(model_.lags.scale, 1 / half);
    const double inset = std::min(2 * slack, half);
    Fit fit;
    for (StateLag& lag : states_) {
        const std::optional<Past::Series> series =
            continues_series ? past_.series_at(from + half - lag.length) : std::nullopt;
        const bool reads_one = series && series->length >= half;
        const std::size_t degree =
            series && !reads_one ? std::clamp<std::size_t>(series->degree, 3, Lags::degree) - 1
                                 : Lags::degree;
        const double earliest = from + (reads_one ? half : inset);
        const double latest = reads_one ? earliest : std::max(to - inset, earliest);
        double change = 0;
        for (std::size_t j = 0; j < lag_terms; ++j) {
            const double t = from + half * (1 + lag_basis().points[j]);
            const double value = past_.value(lag.column, t - lag.length,
                                             std::clamp(t, earliest, latest) - lag.length);
            change = std::max(change, std::abs(value - std::exchange(lag.samples[j], value)));
        }
        const auto [low, high] = std::ranges::minmax(lag.samples);
        const double largest = std::max(-low, high);
        // The error is held relative to the state also where it is small, as in a trough.
        const double size = std::max({low, -high, largest / 30});
        const double rounding = 2 * epsilon * largest + (high - low) * slack / (8 * half);
        const double allowed =
            tolerance.relative * size + tolerance.absolute + 4 * rounding + 1e-300;
        fit.error = std::max(fit.error, write_polynomial(lag, degree, epsilon * largest) / allowed);
        fit.change = std::max(fit.change, change / allowed);
    }
    return fit;
}

double LagSlots::write_polynomial(const StateLag& lag, std::size_t degree, double rounding) {
    const LagBasis& basis = lag_basis();
    Values chebyshev{};
    for (std::size_t j = 1; j < lag_terms; ++j) {
        for (std::size_t k = 0; k < lag_terms; ++k) {
            chebyshev[k] += basis.chebyshev[j][k] * (lag.samples[j] - lag.samples[0]);
        }
    }
    while (degree > 0 && std::abs(chebyshev[degree]) <= rounding) {
        --degree;
    }
    Values powers{};
    for (std::size_t k = 1; k <= degree; ++k) {
        for (std::size_t j = 0; j < lag_terms; ++j) {
            powers[j] += basis.powers[k][j] * chebyshev[k];
        }
    }
    // The window starts from its first value to the last digit, lest a switch turn there.
    double at_start = 0;
    for (std::size_t j = Lags::degree; j > 0; --j) {
        at_start = -(at_start + powers[j]);
    }
    powers[0] = lag.samples[0] - at_start;
    std::ranges::copy(powers, slots_.edit().begin() + lag.first_slot);
    return std::abs(chebyshev[Lags::degree]) + std::abs(chebyshev[Lags::degree - 1]);
}

double LagSlots::next_join(double t, double slack, std::size_t skipped) const {
    double first = no_time;
    for (const StateLag& lag : states_) {
        first = std::min(first, past_.next_join(t - lag.length + 2 * slack, skipped) + lag.length);
    }
    return first;
}

} // namespace episolve
