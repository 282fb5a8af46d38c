#include "pipeline/time_grid.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/overrides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

namespace episolve {
namespace {

YamlEntry number_entry(const char* key, double value, const Place& place) {
    return {{key, place}, YamlNode(Written{format_number(value), place})};
}

/// The largest of 1, 2 or 5 times a power of ten that parts the span into 100 or more.
double round_step(double span) {
    const double most = span / 100 * (1 + 1e-12);
    const int exponent = static_cast<int>(std::floor(std::log10(most)));
    for (const int digit : {5, 2, 1}) {
        const double step = parse_number(fmt::format("{}e{}", digit, exponent)).value_or(span);
        if (step <= most) {
            return step;
        }
    }
    return span;
}

/// Two numbers over one denominator. Where they are short decimals or simple fractions, the
/// numerators are whole, so that a grid's third row is 0.3 and not 0.30000000000000004.
struct Fractions {
    double first, second, denominator;
};

Fractions as_fractions(double first, double second) {
    for (const double factor : {1.0, 3.0, 7.0, 9.0, 13.0, 73.0}) {
        double denominator = factor;
        for (int digits = 0; digits <= 12; ++digits, denominator *= 10) {
            const Fractions whole{std::round(first * denominator), std::round(second * denominator),
                                  denominator};
            if (whole.first / denominator == first && whole.second / denominator == second &&
                std::abs(whole.first) + std::abs(whole.second) < 1e14) {
                return whole;
            }
        }
    }
    return {first, second, 1};
}

/// The intervals in the span, the last of which may be short. A sliver is round-off.
double intervals_in(double from, double to, double step) {
    return std::max(1.0, std::ceil((to - from) / step * (1 - 1e-12) - 1e-9));
}

std::vector<double> listed_times(const Scenario& scenario, const YamlNode& list) {
    std::vector<double> times;
    for (const YamlNode& item : list.items()) {
        const double t = scenario.day(item);
        if (!times.empty() && t <= times.back()) {
            item.fail(fmt::format("output times must rise, but {} follows {}", t, times.back()));
        }
        times.push_back(t);
    }
    if (times.empty()) {
        list.fail("'at' needs at least one time");
    }
    return times;
}

/// Null if the map has none of step, points and at.
const YamlEntry* spacing_in(const YamlNode& map) {
    const YamlEntry* spacing = nullptr;
    for (const YamlEntry& entry : map.entries()) {
        if (entry.key.text == "step" || entry.key.text == "points" || entry.key.text == "at") {
            if (spacing != nullptr) {
                throw InputError(entry.key.place, "give only one of 'step', 'points' and 'at'");
            }
            spacing = &entry;
        }
    }
    return spacing;
}

/// Times that were listed for a longer span than the step's own are left out.
YamlEntry settled_spacing(const Scenario& scenario, double to, const YamlEntry& spacing,
                          bool inherited) {
    const YamlNode& node = spacing.value;
    if (spacing.key.text == "at") {
        std::vector<YamlNode> kept;
        for (const double t : listed_times(scenario, node)) {
            if (t >= scenario.from && t <= to) {
                kept.emplace_back(Written{format_number(t), node.place()});
            } else if (!inherited) {
                node.fail(fmt::format("the time {} lies outside the span from {} to {}", t,
                                      scenario.from, to));
            }
        }
        return {spacing.key, YamlNode(node.place(), std::move(kept))};
    }
    const double value = scenario.number(node);
    const bool is_step = spacing.key.text == "step";
    if (is_step ? value <= 0 : value < 2 || value != std::floor(value)) {
        node.fail(is_step ? "'step' must be above 0" : "'points' must be a whole number from 2 up");
    }
    limits::check(is_step ? intervals_in(scenario.from, to, value) + 1 : value, limits::output_rows,
                  "output rows", node.place());
    return number_entry(spacing.key.text.c_str(), value, node.place());
}

} // namespace

std::vector<Key> time_keys() {
    return {{"from", Key::number, "The start; the model's own, or 0."},
            {"to", Key::number, "The end, which is always a row."},
            {"step", Key::number, "The time between output rows."},
            {"points", Key::number, "The number of equally spaced output rows."},
            {"at", Key::list, "The times of the output rows."},
            {"origin", Key::text, "The date of day 0, such as 2020-03-01."}};
}

DateOrigin origin_of(const YamlNode& time) {
    const YamlNode* node = time.find("origin");
    if (node == nullptr) {
        return std::nullopt;
    }
    Written date = plain_name(node->written());
    (void)parse_origin(date);
    return date;
}

void settle_time(Scenario& scenario, std::span<const YamlNode> maps) {
    ModelSpec& spec = scenario.spec;
    const YamlEntry* spacing = nullptr;
    bool inherited = false;
    Place place = spec.place;
    for (const YamlNode& map : maps) {
        const YamlNode* from = map.find("from");
        const YamlNode* to = map.find("to");
        const YamlEntry* own = spacing_in(map);
        if (from != nullptr) {
            spec.from = scenario.day(*from);
        }
        if (to != nullptr) {
            spec.to = scenario.day(*to);
        } else if (own != nullptr && own->key.text == "at") {
            spec.to = listed_times(scenario, own->value).back();
        }
        if (from != nullptr || to != nullptr || own != nullptr) {
            place = (to != nullptr ? *to : map).place();
            inherited = own == nullptr;
            spacing = inherited ? spacing : own;
        }
    }
    scenario.from = spec.from.value_or(0);
    scenario.to = spec.to;

    std::vector<YamlEntry> settled{number_entry("from", scenario.from, place)};
    if (scenario.to) {
        const double to = *scenario.to;
        if (!(to > scenario.from) || !std::isnormal(to - scenario.from)) {
            throw InputError(place, fmt::format("time must end after it starts, but runs from {} "
                                                "to {}",
                                                scenario.from, to));
        }
        settled.push_back(number_entry("to", to, place));
        settled.push_back(spacing != nullptr
                              ? settled_spacing(scenario, to, *spacing, inherited)
                              : number_entry("step", round_step(to - scenario.from), place));
    }
    if (scenario.origin) {
        settled.push_back({{"origin", place}, YamlNode(*scenario.origin)});
    }
    scenario.time = YamlNode(place, std::move(settled));
}

TimeGrid Scenario::grid() const {
    if (!to) {
        throw InputError(place, "no end of time is given; add one such as 'time: {to: 100}', or "
                                "give 'episolve solve' one with --to");
    }
    TimeGrid grid{from, *to, {}};
    if (const YamlNode* at = time.find("at")) {
        for (const YamlNode& item : at->items()) {
            grid.times.push_back(item.number());
        }
    } else {
        const YamlNode* points = time.find("points");
        const double step = points != nullptr ? 0 : time.require("step").number();
        const double count =
            points != nullptr ? points->number() - 1 : intervals_in(from, *to, step);
        const Fractions f = as_fractions(from, points != nullptr ? *to : step);
        grid.times.reserve(static_cast<std::size_t>(count) + 1);
        grid.times.push_back(from);
        for (std::size_t i = 1; i < static_cast<std::size_t>(count); ++i) {
            const auto k = static_cast<double>(i);
            grid.times.push_back(points != nullptr ? (f.first * count + k * (f.second - f.first)) /
                                                         (f.denominator * count)
                                                   : (f.first + k * f.second) / f.denominator);
        }
    }
    if (grid.times.empty() || grid.times.back() != *to) {
        grid.times.push_back(*to);
    }
    if (std::ranges::adjacent_find(grid.times, std::not_fn(std::less<>())) != grid.times.end()) {
        time.fail("the output times are too close together to be told apart");
    }
    return grid;
}

double Scenario::number(const YamlNode& node) const {
    const std::optional<double> plain = parse_number(node.text());
    return plain ? *plain : evaluate_constant(node.written(), constant_parameters(spec));
}

double Scenario::day(const YamlNode& node) const {
    const std::optional<double> days = day_of_date(node.written(), origin);
    return days ? *days : number(node);
}

} // namespace episolve
