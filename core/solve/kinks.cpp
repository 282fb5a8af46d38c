#include "solve/kinks.hpp"

#include <algorithm>

namespace episolve {

void Kinks::begin(TimeSpan span, std::vector<double> delays) {
    span_ = span;
    delays_ = std::move(delays);
    std::ranges::sort(delays_);
    delays_.erase(std::unique(delays_.begin(), delays_.end()), delays_.end());
    kinks_.clear();
}

void Kinks::add(double t, int level) {
    if (level > highest_level || delays_.empty()) {
        return;
    }
    if (!kinks_.empty() && t - kinks_.back().time <= slack(t)) {
        kinks_.back().level = std::min(kinks_.back().level, level);
        return;
    }
    kinks_.push_back({t, level});
    while (kinks_.front().time + delays_.back() < t - slack(t)) {
        kinks_.pop_front();
    }
}

template <class Visit> void Kinks::for_echoes(double from, double to, Visit visit) const {
    for (const double delay : delays_) {
        auto kink = std::ranges::partition_point(
            kinks_, [&](const Kink& one) { return one.time + delay < from; });
        while (kink != kinks_.end() && kink->time + delay <= to &&
               visit(kink->time + delay, kink->level)) {
            ++kink;
        }
    }
}

std::optional<int> Kinks::echoing_at(double t) const {
    std::optional<int> lowest;
    for_echoes(t - slack(t), t + slack(t), [&](double /*echo*/, int level) {
        lowest = std::min(lowest.value_or(level), level);
        return true;
    });
    return lowest;
}

double Kinks::first_echo(double from, double to, int level) const {
    double first = to;
    for_echoes(from + slack(from), to - slack(to), [&](double echo, int own_level) {
        const bool counts = own_level <= level && echo > from + slack(from);
        first = counts ? std::min(first, echo) : first;
        return !counts;
    });
    return first;
}

double Kinks::sharpest_echo(double from, double to) const {
    int lowest = highest_level;
    for_echoes(from + slack(from), to - slack(to), [&](double echo, int level) {
        lowest = echo > from + slack(from) ? std::min(lowest, level) : lowest;
        return true;
    });
    return first_echo(from, to, lowest);
}

} // namespace episolve
