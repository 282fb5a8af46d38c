#include "pipeline/steps/fit_terms.hpp"

#include "base/limits.hpp"
#include "pipeline/time_grid.hpp"

#include <algorithm>

namespace episolve {
namespace {

Prior read_prior(const Scenario& scenario, const YamlNode& node) {
    if (!node.is_map() || node.entries().size() != 1) {
        node.fail("a prior is one distribution, such as {lognormal: [log(0.2), 0.3]}");
    }
    std::vector<std::string> names;
    for (const DistributionFamily& family : distribution_families()) {
        names.push_back(family.name);
    }
    node.allow_only(names);
    const YamlEntry& entry = node.entries().front();
    std::vector<double> arguments;
    for (const YamlNode& item : entry.value.items()) {
        arguments.push_back(day_in(scenario, item.written()));
    }
    return {*std::ranges::find(distribution_families(), entry.key.text, &DistributionFamily::name),
            arguments, entry.value.place()};
}

WantedEstimate read_wanted(const Scenario& scenario, const YamlEntry& entry, bool is_joint) {
    const YamlNode& node = entry.value;
    WantedEstimate wanted{plain_name(entry.key)};
    if (node.is_list()) {
        node.fail("give a start, or a map such as {start: 0.5, lower: 0.1, upper: 2}");
    }
    if (node.is_scalar()) {
        wanted.start = day_in(scenario, node.written());
        return wanted;
    }
    node.allow_only({"start", "lower", "upper", "bounds", "prior", "each", "smooth"});
    const auto number = [&](const char* key) {
        const YamlNode* value = node.find(key);
        return value != nullptr ? std::optional(day_in(scenario, value->written())) : std::nullopt;
    };
    wanted = {wanted.name, number("start"), number("lower"), number("upper")};
    if (const YamlNode* bounds = node.find("bounds")) {
        if (bounds->items().size() != 2 || wanted.lower || wanted.upper) {
            bounds->fail("`bounds` is [lower, upper], and stands in place of those two keys");
        }
        wanted.lower = day_in(scenario, bounds->items()[0].written());
        wanted.upper = day_in(scenario, bounds->items()[1].written());
    }
    if (const YamlNode* prior = node.find("prior")) {
        wanted.prior = read_prior(scenario, *prior);
    }
    wanted.each = node.find("each") != nullptr && node.require("each").boolean();
    if (wanted.each && !is_joint) {
        node.require("each").fail("`each` needs series: add `by` with the column that names them");
    }
    wanted.smooth = number("smooth");
    if (wanted.smooth && *wanted.smooth <= 0) {
        node.require("smooth").fail(
            "`smooth` is the typical relative change from row to row, such as 0.1");
    }
    return wanted;
}

/// Of a loss that has a spread.
const char* spread_key(LossKind loss) { return is_for_counts(loss) ? "dispersion" : "sd"; }

void read_spread(const Scenario& scenario, const YamlNode& node, ColumnModel& column) {
    if (node.is_map()) {
        node.allow_only({"prior"});
        column.spread_prior = read_prior(scenario, node.require("prior"));
        if (column.spread_prior->quantile(0.9) <= 0) {
            node.fail("a spread is positive, and this prior leaves it little or no room");
        }
        return;
    }
    const double spread = scenario.number(node.written());
    if (spread <= 0 || (is_for_counts(column.loss) && spread > greatest_dispersion)) {
        node.fail(is_for_counts(column.loss) ? "`dispersion` is a positive number up to 1e6"
                                             : "`sd` is a positive number");
    }
    column.spread = spread;
}

/// `map` is the step's, or one column's.
void refuse_unused_spreads(const YamlNode& map, std::span<const ColumnModel> columns) {
    for (const std::string key : {"dispersion", "sd"}) {
        const auto takes_it = [&](const ColumnModel& column) {
            return has_spread(column.loss) && spread_key(column.loss) == key;
        };
        if (map.find(key) != nullptr && std::ranges::none_of(columns, takes_it)) {
            map.require(key).fail(key == "sd"
                                      ? "`sd` goes with `loss: least-squares` or `log-normal`"
                                      : "`dispersion` goes with `loss: negative-binomial`");
        }
    }
}

ColumnModel read_column_model(const Scenario& scenario, const YamlEntry& entry,
                              const YamlNode& step) {
    const YamlNode own = entry.value.is_map() ? entry.value : YamlNode(entry.value.place());
    own.allow_only({"value", "loss", "trials", "dispersion", "sd"});
    const auto innermost = [&](const char* key) {
        return own.find(key) != nullptr ? own.find(key) : step.find(key);
    };
    ColumnModel column{entry.key.text,
                       (entry.value.is_map() ? own.require("value") : entry.value).written()};
    if (const YamlNode* loss = innermost("loss")) {
        column.loss = static_cast<LossKind>(loss->choice(loss_names()));
    }
    if ((column.loss == LossKind::binomial) != (own.find("trials") != nullptr)) {
        own.fail("`loss: binomial` and `trials` go together, as in {value: R/N, loss: binomial, "
                 "trials: tested}");
    }
    refuse_unused_spreads(own, {&column, 1});
    if (const YamlNode* spread =
            has_spread(column.loss) ? innermost(spread_key(column.loss)) : nullptr) {
        read_spread(scenario, *spread, column);
    }
    column.shares_spread = column.loss == LossKind::least_squares && own.find("loss") == nullptr &&
                           own.find("sd") == nullptr;
    return column;
}

} // namespace

const std::vector<std::string>& loss_names() {
    static const std::vector<std::string> names{"least-squares", "poisson", "negative-binomial",
                                                "log-normal", "binomial"};
    return names;
}

std::vector<WantedEstimate> read_estimates(const Scenario& scenario, const YamlNode& step) {
    const YamlNode& node = step.require("estimate");
    std::vector<WantedEstimate> wanted;
    for (const YamlNode& item : node.is_map() ? std::span(&node, 1) : node.items()) {
        if (item.is_map()) {
            for (const YamlEntry& entry : item.entries()) {
                wanted.push_back(read_wanted(scenario, entry, step.find("by") != nullptr));
            }
        } else {
            wanted.push_back({plain_name(item.written())});
        }
    }
    if (wanted.empty()) {
        node.fail("name at least one parameter or initial value to estimate");
    }
    limits::check(static_cast<double>(wanted.size()), limits::fit_estimates, "estimates",
                  node.place());
    return wanted;
}

std::vector<ColumnModel> read_column_models(const Scenario& scenario, const YamlNode& step) {
    std::vector<ColumnModel> columns;
    for (const YamlEntry& entry : step.require("observe").entries()) {
        columns.push_back(read_column_model(scenario, entry, step));
    }
    if (columns.empty()) {
        step.require("observe").fail("name at least one column, as in {cases: increase(C)}");
    }
    refuse_unused_spreads(step, columns);
    return columns;
}

} // namespace episolve
