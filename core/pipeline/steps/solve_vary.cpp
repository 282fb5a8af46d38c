#include "pipeline/steps/solve_vary.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/overrides.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/steps/sweep_members.hpp"
#include "pipeline/values.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

namespace episolve {
namespace {

struct VariedName {
    Written name;
    bool is_option = false;
};

/// "options.step" and "model.step" settle a name that both have.
VariedName varied_name(const Written& key, const PlannedRun& base) {
    Written name = plain_name(key);
    for (const std::string_view prefix : {"options.", "model."}) {
        if (name.text.starts_with(prefix)) {
            return {{name.text.substr(prefix.size()), name.place}, prefix == "options."};
        }
    }
    const MethodPlugin& method = base.method.method();
    const bool is_option = method.option(name.text) != nullptr;
    if (is_option != kind_of_value(base.scenario->spec, name.text).has_value()) {
        return {name, is_option};
    }
    if (is_option) {
        throw InputError(name.place, fmt::format("both the method and the model have '{0}'; write "
                                                 "'options.{0}' or 'model.{0}'",
                                                 name.text));
    }
    std::vector<std::string> known = value_names(base.scenario->spec);
    for (const episolve_option& option : method.options) {
        known.emplace_back(option.name);
    }
    throw InputError(name.place,
                     fmt::format("'{}' is not an option of {}, a parameter or a state{}",
                                 shortened(name.text), method.info.name,
                                 suggestion_or_list(name.text, known, "these are")));
}

/// A value as it was written, or its position if it is long or not a single one.
std::string varied_label(const YamlNode& value, std::size_t index) {
    constexpr std::size_t longest = 32;
    const bool fits = value.is_scalar() && value.text().size() <= longest &&
                      value.text().find('\n') == std::string::npos;
    return fits ? with_plain_symbols(value.text()) : fmt::format("#{}", index + 1);
}

Value checked_change(const PlannedRun& base, const Written& name, const YamlNode& node,
                     const Registry& registry) {
    const Scenario& scenario = *base.scenario;
    Value value = read_value(node, scenario.spec.groups, scenario.origin);
    ModelSpec spec = scenario.spec;
    override_value(spec, name, value);
    const Model model = compile_model(spec);
    check_tables_cover(model, {base.grid->from, base.grid->to});
    check_method_suits(model, base.method, &registry, node.place());
    return value;
}

/// A range as the list of its values. They are rounded, since each stands in a run's id.
YamlNode listed_values(const YamlNode& node, const Scenario& scenario) {
    if (node.is_map() ? node.find("from") == nullptr && node.find("to") == nullptr
                      : node.items().empty()) {
        node.fail("'vary' takes a list of values for each name, such as [3, 5, 7], or a range, "
                  "such as {from: 0, to: 1, points: 11}");
    }
    if (!node.is_map()) {
        return node;
    }
    const GridAxis axis = read_range(node, scenario);
    limits::check(static_cast<double>(axis.size()), limits::runs, "runs", node.place());
    const double noise = axis.log ? 0 : 1e-15 * std::abs(axis.to - axis.from);
    std::vector<YamlNode> values;
    values.reserve(axis.size());
    for (std::size_t i = 0; i < axis.size(); ++i) {
        const double value = std::abs(axis[i]) < noise ? 0 : axis[i];
        values.emplace_back(Written{fmt::format("{:.12g}", value), node.place()});
    }
    return {node.place(), std::move(values)};
}

/// Each of `runs`, once for each of the entry's values.
std::vector<PlannedRun> times_values(const std::vector<PlannedRun>& runs, const YamlEntry& entry,
                                     const Registry& registry) {
    const VariedName varied = varied_name(entry.key, runs.front());
    const std::span<const YamlNode> values = entry.value.items();
    std::vector<PlannedRun> product;
    product.reserve(runs.size() * values.size());
    for (const PlannedRun& run : runs) {
        product.insert(product.end(), values.size(), run);
    }
    std::set<std::string> labels;
    for (std::size_t i = 0; i < values.size(); ++i) {
        throw_if_interrupted();
        const std::string label = varied_label(values[i], i);
        if (!labels.insert(label).second) {
            values[i].fail(fmt::format("'{}' is listed twice", label));
        }
        const Value change = varied.is_option
                                 ? Value()
                                 : checked_change(runs.front(), varied.name, values[i], registry);
        for (std::size_t k = i; k < product.size(); k += values.size()) {
            PlannedRun& run = product[k];
            run.varied.push_back({varied.name.text, label});
            if (varied.is_option) {
                read_option(run.method, varied.name, values[i], *run.scenario);
            } else {
                run.changes.push_back({varied.name, change});
                run.changes_label += fmt::format("{}={};", varied.name.text, label);
            }
        }
    }
    return product;
}

} // namespace

std::vector<PlannedRun> varied_runs(const PlannedRun& base, const YamlNode& vary,
                                    const Registry& registry) {
    if (vary.entries().empty()) {
        return {base};
    }
    double count = 1;
    std::vector<YamlEntry> lists;
    for (const YamlEntry& entry : vary.entries()) {
        lists.push_back({entry.key, listed_values(entry.value, *base.scenario)});
        count *= static_cast<double>(lists.back().value.items().size());
        limits::check(count, limits::runs, "runs", vary.place());
    }
    limits::check(static_cast<double>(vary.entries().size()), limits::varied_names, "varied names",
                  vary.place());

    std::vector<PlannedRun> runs{base};
    for (const YamlEntry& entry : lists) {
        runs = times_values(runs, entry, registry);
    }
    for (PlannedRun& run : runs) {
        std::vector<std::string> parts;
        for (const NamedText& varied : run.varied) {
            parts.push_back(varied.name + "=" + varied.text);
        }
        run.id += "[" + join(parts, ",") + "]";
    }
    return runs;
}

} // namespace episolve
