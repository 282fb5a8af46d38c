#include "pipeline/time_grid.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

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

std::vector<double> listed_times(const Scenario& scenario, const YamlNode& list) {
    std::vector<double> times;
    for (const YamlNode& item : list.items()) {
        const double t = day_in(scenario, item.written());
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
RowSpacing settled_spacing(const Scenario& scenario, double to, const YamlEntry& spacing,
                           bool inherited) {
    const YamlNode& node = spacing.value;
    if (spacing.key.text == "at") {
        std::vector<double> kept;
        for (const double t : listed_times(scenario, node)) {
            if (t >= scenario.from && t <= to) {
                kept.push_back(t);
            } else if (!inherited) {
                node.fail(fmt::format("the time {} lies outside the span from {} to {}", t,
                                      scenario.from, to));
            }
        }
        return {.at = std::move(kept), .place = node.place()};
    }
    const double value = scenario.number(node.written());
    const bool is_step = spacing.key.text == "step";
    if (is_step ? value <= 0 : value < 2 || value != std::floor(value)) {
        node.fail(is_step ? "'step' must be above 0" : "'points' must be a whole number from 2 up");
    }
    limits::check(is_step ? intervals_in(scenario.from, to, value) + 1 : value, limits::output_rows,
                  "output rows", node.place());
    return {.step = is_step ? value : 0,
            .points = is_step ? 0 : static_cast<std::size_t>(value),
            .place = node.place()};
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
            spec.from = day_in(scenario, from->written());
            scenario.start = from->written();
        }
        if (to != nullptr) {
            spec.to = day_in(scenario, to->written());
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

    if (scenario.to) {
        const double to = *scenario.to;
        if (!(to > scenario.from) || !std::isnormal(to - scenario.from)) {
            throw InputError(place, fmt::format("time must end after it starts, but runs from {} "
                                                "to {}",
                                                scenario.from, to));
        }
        scenario.rows = spacing != nullptr
                            ? settled_spacing(scenario, to, *spacing, inherited)
                            : RowSpacing{.step = round_step(to - scenario.from), .place = place};
    }
}

double day_in(const Scenario& scenario, const Written& text) {
    const std::optional<double> days = day_of_date(text, scenario.origin);
    return days ? *days : scenario.number(text);
}

YamlNode time_map_of(const Scenario& scenario) {
    const auto number = [](double value) { return scalar_node(format_number(value)); };
    std::vector<YamlEntry> entries;
    put(entries, "from", number(scenario.from));
    if (scenario.to) {
        put(entries, "to", number(*scenario.to));
    }
    const RowSpacing& rows = scenario.rows;
    if (rows.at) {
        std::vector<YamlNode> times;
        std::ranges::transform(*rows.at, std::back_inserter(times), number);
        put(entries, "at", YamlNode({}, std::move(times)));
    } else if (rows.points > 0) {
        put(entries, "points", number(static_cast<double>(rows.points)));
    } else if (scenario.to) {
        put(entries, "step", number(rows.step));
    }
    if (scenario.origin) {
        put(entries, "origin", YamlNode(*scenario.origin));
    }
    return {{}, std::move(entries)};
}

} // namespace episolve
