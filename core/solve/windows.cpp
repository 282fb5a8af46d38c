#include "solve/windows.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

/// In shortest delays: a long window is worth trying from this length on.
constexpr double least_long_window = 8;
/// For a method that names no length of its own.
constexpr double usual_steps = 1000;
/// With several delays, the joins of pieces multiply without end.
constexpr double most_joins = 2000;
/// With a relative error past this, a polynomial is no guess to improve on.
constexpr double hopeless_error = 3e-3;
constexpr std::size_t first_patience = 8;
constexpr int most_rehearsals = 24;
/// A restart costs about as much as this many steps.
constexpr double cost_of_restart = 2;
/// An error within this many tolerances that no longer shrinks is the method's own roughness.
constexpr double roughness = 30;

/// The factor that would bring a window's error just within its tolerance.
double fitting_growth(double error) { return 0.9 * std::pow(error, -1.0 / Lags::degree); }

} // namespace

Windows::Windows(const Model& model, SlotValues& slots, const MethodChoice& method,
                 Segment& segment)
    : slots_(slots), method_(method), segment_(segment), may_rehearse_(model.orders.empty()),
      lags_(model, slots) {}

void Windows::begin(TimeSpan span) {
    span_ = span;
    lags_.begin(span);
    kinks_.begin(span, lags_.acting());
    const MethodPlugin& method = method_.method();
    pace_ = method.has_flag(EPISOLVE_ADAPTIVE) ? Pace::tolerance
            : method.option("step") != nullptr ? Pace::steps
                                               : Pace::pieces;
    const auto option = [&](const char* name, double otherwise) {
        return method_.value(name) > 0 ? method_.value(name) : otherwise;
    };
    tolerance_ = {1e-13, 0};
    if (pace_ == Pace::tolerance) {
        tolerance_ = {std::min(option("rtol", 1e-10) / 2, 1e-4), option("atol", 0)};
    }
    step_ = option("step", (span.to - span.from) / usual_steps);
    if (pace_ == Pace::pieces) {
        const double pieces = option("pieces", 1);
        step_ = (span.to - span.from) / pieces;
        given_step_ = step_ / std::ceil(usual_steps / pieces);
        joins_left_ = given_step_ >= least_long_window * lags_.reach() ? 0 : pieces + most_joins;
    }
    // Echoes of echoes grow in number as a power of the number of delays.
    sharp_level_ = lags_.acting().size() <= 8 ? 3 : 1;
    end_ = span.from;
    last_slots_.clear();
    short_length_ = span.to - span.from;
    long_length_ = 0;
    short_cost_ = 1 + cost_of_restart;
    short_began_.reset();
    wait_ = patience_ = first_patience;
}

void Windows::arrive(double t, std::span<const double> y) {
    arrived_.assign(y.begin(), y.end());
    next_knot_ = lags_.move_to(t, kinks_.slack(t));
    if (last_slots_.empty() || kinks_.echoing_at(t) == 0) {
        lags_.hold(t, kinks_.slack(t));
        end_ = t;
    }
}

double Windows::open(double t, std::span<const double> y, double due) {
    int level = kinks_.echoing_at(t).value_or(Kinks::highest_level) + 1;
    if (last_slots_.empty() || lags_.past().has_jumped(y)) {
        level = 0;
    } else if (!std::ranges::equal(slots_.values(), last_slots_) ||
               !std::ranges::equal(y, arrived_)) {
        level = 1;
    }
    if (pace_ == Pace::pieces && --joins_left_ < 0) {
        pace_ = Pace::given_steps;
        step_ = given_step_;
    } else if (pace_ == Pace::pieces) {
        level = std::min(level, sharp_level_);
    }
    kinks_.add(t, level);
    lags_.note_slots(t);

    // A window outlasts an event within it, until that echoes.
    if (end_ - t > kinks_.slack(t)) {
        end_ = kinks_.first_echo(t, end_, 1);
    } else if (std::isinf(lags_.reach())) {
        end_ = kinks_.first_echo(t, std::min(span_.to, next_knot_), 1);
    } else {
        if (const std::optional<std::size_t> began = std::exchange(short_began_, std::nullopt)) {
            short_cost_ =
                static_cast<double>(lags_.past().pieces_seen() - *began) + cost_of_restart;
        }
        const double limit = limit_from(t);
        const std::optional<double> far = long_window(t, std::min(limit, due));
        end_ = far ? *far : short_window(t, limit);
    }
    end_ = span_.to - end_ <= kinks_.slack(span_.to) ? span_.to : end_;
    last_slots_.assign(slots_.values().begin(), slots_.values().end());
    return end_;
}

double Windows::limit_from(double t) const {
    double limit = std::min(span_.to, next_knot_);
    if (pace_ == Pace::tolerance) {
        return kinks_.first_echo(t, limit, sharp_level_);
    }
    // As `Problem::next_grid_point`, so that rounding leaves no sliver of a step.
    const double sliver = 1e-9 * std::min(step_, lags_.reach()) + 2 * kinks_.slack(t);
    const double own = span_.from + (std::floor((t + sliver - span_.from) / step_) + 1) * step_;
    limit = kinks_.first_echo(t, std::min(limit, own + sliver), sharp_level_);
    return limit < own + sliver ? limit : own;
}

LagSlots::Fit Windows::fit(double t, double end) {
    LagSlots::Fit found =
        lags_.fit(t, end, kinks_.slack(end), tolerance_, pace_ == Pace::given_steps);
    // Within one step, the polynomial is as good as the method.
    found.error = pace_ == Pace::steps || pace_ == Pace::given_steps ? 0 : found.error;
    return found;
}

double Windows::short_window(double t, double limit) {
    const double slack = kinks_.slack(t + lags_.reach());
    limit = limit > t + lags_.reach() + slack ? t + lags_.reach() : limit;
    short_began_ = lags_.past().pieces_seen();
    wait_ -= wait_ > 0 ? 1 : 0;
    double last_error = std::numeric_limits<double>::infinity();
    for (double length = short_length_;;) {
        const double end = t + 1.1 * length < limit ? t + length : limit;
        const double error = fit(t, end).error;
        if (error <= 1 || end - t <= 16 * slack) {
            const double next = (end - t) * std::clamp(fitting_growth(error), 1.0, 4.0);
            short_length_ = std::max(end < limit ? 16 * slack : short_length_, next);
            return end;
        }
        if (error <= roughness && error > last_error / 4) {
            return end;
        }
        const double kink = kinks_.sharpest_echo(t, end);
        const double join = lags_.next_join(t, slack);
        if (kink < end) {
            limit = kink;
        } else if (join < end - 4 * slack && lags_.next_join(t, slack, 1) >= end) {
            limit = join;
        } else {
            length = (end - t) * std::clamp(fitting_growth(error), 0.25, 0.7);
            last_error = error;
        }
    }
}

std::optional<double> Windows::long_window(double t, double limit) {
    const double least = least_long_window * lags_.reach();
    if (!may_rehearse_ || pace_ == Pace::pieces || wait_ > 0) {
        return std::nullopt;
    }
    long_length_ = std::max(long_length_, 2 * least);
    while (limit - t >= least) {
        const double end = t + 1.1 * long_length_ < limit ? t + long_length_ : limit;
        int rounds = 0;
        const std::optional<double> error = rehearse(t, end, rounds);
        if (error && *error <= 1) {
            const double most = rounds <= most_rehearsals / 4   ? 4
                                : rounds <= most_rehearsals / 2 ? 1.5
                                                                : 1;
            long_length_ =
                std::max(long_length_, (end - t) * std::min(fitting_growth(*error), most));
            patience_ = first_patience;
            return end;
        }
        if (const double kink = kinks_.sharpest_echo(t, end); error && kink < end) {
            limit = kink;
        } else if (long_length_ = (end - t) / 2; long_length_ < least) {
            wait_ = patience_ *= 2;
            break;
        }
    }
    return std::nullopt;
}

std::optional<double> Windows::rehearse(double t, double end, int& rounds) {
    Past& past = lags_.past();
    double budget = short_cost_ * (end - t) / lags_.reach();
    double last_change = std::numeric_limits<double>::infinity();
    LagSlots::Fit found = fit(t, end);
    if (pace_ == Pace::given_steps) {
        lags_.hold(t, kinks_.slack(t));
    }
    for (rounds = 1; rounds <= most_rehearsals && budget > 0; ++rounds) {
        throw_if_interrupted();
        if (found.error > std::max(hopeless_error / tolerance_.relative, 1.0)) {
            return found.error;
        }
        const std::size_t before = past.pieces_seen();
        const bool arrived = segment_.rehearse(end, past, budget);
        found = arrived ? fit(t, end) : LagSlots::Fit();
        past.take_back(t);
        if (!arrived) {
            break;
        }
        if (found.change <= 1 || (found.change <= roughness && found.change > last_change / 2)) {
            return found.error;
        }
        last_change = found.change;
        budget -= static_cast<double>(past.pieces_seen() - before) + cost_of_restart;
    }
    return std::nullopt;
}

} // namespace episolve
