// The times at which a delayed solution is not smooth, and their echoes.
#pragma once

#include "solve/observer.hpp"

#include <deque>
#include <optional>
#include <vector>

namespace episolve {

/// A kink's *level* is the lowest derivative that may jump there: 0 where an event sets a state.
/// One delay later it shows in the rates, and so echoes as a kink of the next level.
class Kinks {
public:
    /// A polynomial passes over a kink of a higher level without harm.
    static constexpr int highest_level = 12;

    void begin(TimeSpan span, std::vector<double> delays);
    /// Times do not fall. It forgets those that can echo no more.
    void add(double t, int level);

    /// The lowest level of the kinks that echo at t.
    [[nodiscard]] std::optional<int> echoing_at(double t) const;
    /// The first echo after `from` of a kink up to this level, or `to` if none comes before that.
    [[nodiscard]] double first_echo(double from, double to, int level) const;
    /// Likewise, of the kinks of the lowest level that echoes between the two.
    [[nodiscard]] double sharpest_echo(double from, double to) const;

    /// Times this close to t are the same, though they come from different sums of delays.
    [[nodiscard]] double slack(double t) const { return 2 * span_.slack(t); }

private:
    struct Kink {
        double time = 0;
        int level = 0;
    };
    /// Calls `visit(echo, level)` in order of time for each delay, until it returns false.
    template <class Visit> void for_echoes(double from, double to, Visit visit) const;

    TimeSpan span_;
    std::vector<double> delays_;
    std::deque<Kink> kinks_;
};

} // namespace episolve
