#include "pipeline/steps/sweep_members.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/overrides.hpp"
#include "pipeline/data_keys.hpp"
#include "pipeline/steps/chance_keys.hpp"
#include "pipeline/time_grid.hpp"
#include "pipeline/values.hpp"
#include "solve/kinds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace episolve {
namespace {

std::vector<std::string> distribution_names() {
    std::vector<std::string> names;
    for (const DistributionFamily& family : distribution_families()) {
        names.push_back(family.name);
    }
    return names;
}

std::vector<double> swept_numbers(const YamlNode& node, const Scenario& scenario) {
    std::vector<double> numbers;
    for (const YamlNode& item : node.items()) {
        numbers.push_back(day_in(scenario, item.written()));
    }
    if (numbers.empty()) {
        node.fail("give at least one value");
    }
    return numbers;
}

void space_axis_by_step(const YamlNode& step_node, const Scenario& scenario, GridAxis& axis) {
    const double step = scenario.number(step_node.written());
    const double steps = (axis.to - axis.from) / step;
    if (axis.log) {
        step_node.fail("with 'log', give 'points' and not 'step'");
    }
    if (step == 0 || steps < 0) {
        step_node.fail("the step must lead from 'from' to 'to'");
    }
    limits::check(steps + 1, limits::sweep_members, "members", step_node.place());
    const bool lands = std::abs(steps - std::round(steps)) <= 1e-12 * steps + 1e-9;
    const double whole = lands ? std::round(steps) : std::floor(steps);
    axis.points = static_cast<std::size_t>(whole) + 1;
    axis.to = lands ? axis.to : axis.from + whole * step;
}

GridAxis read_grid_axis(const YamlNode& node, const Scenario& scenario) {
    if (!node.is_map()) {
        return {.listed = swept_numbers(node, scenario)};
    }
    for (const std::string& name : distribution_names()) {
        if (node.find(name) != nullptr) {
            node.fail("a distribution needs a number of members: add 'samples' to the sweep");
        }
    }
    return read_range(node, scenario);
}

Distribution read_distribution(const YamlNode& node, const Scenario& scenario) {
    if (!node.is_map()) {
        return choice_among(swept_numbers(node, scenario));
    }
    if (node.find("from") != nullptr) {
        node.fail("with 'samples' or 'draws', give a distribution such as {uniform: [low, high]}; "
                  "a range is for a grid");
    }
    const std::vector<std::string> names = distribution_names();
    node.allow_only(names);
    if (node.entries().size() != 1) {
        node.fail("give one distribution: " + join(names));
    }
    const YamlEntry& entry = node.entries().front();
    const auto family =
        std::ranges::find(distribution_families(), entry.key.text, &DistributionFamily::name);
    return family->with(entry.value.is_list() ? swept_numbers(entry.value, scenario)
                                              : std::vector<double>(),
                        entry.value.place());
}

void read_grid_members(const YamlNode& over, const Scenario& scenario, SweepMembers& members) {
    double size = 1;
    for (const YamlEntry& entry : over.entries()) {
        members.axes.push_back(read_grid_axis(entry.value, scenario));
        size *= static_cast<double>(members.axes.back().size());
        limits::check(size, limits::sweep_members, "members", over.place());
    }
    members.design = grid_design(members.axes);
}

std::size_t read_sample_count(StepReader& reader, const SweepMembers& members) {
    constexpr std::size_t default_draws = 1000;
    const YamlNode* count = reader.node().find("samples");
    if (count == nullptr) {
        reader.fill_in("samples", std::to_string(default_draws));
        return default_draws;
    }
    limits::check(count->number(), limits::sweep_members, "members", count->place());
    return static_cast<std::size_t>(
        count->integer(members.sensitivity == Sensitivity::sobol ? 2 : 1, limits::sweep_members));
}

Sampling read_sampling(StepReader& reader, Sensitivity sensitivity) {
    // In the order of Sampling.
    static const std::vector<std::string> names{"random", "sobol", "lhs"};
    if (const YamlNode* sampler = reader.node().find("sampler")) {
        return static_cast<Sampling>(sampler->choice(names));
    }
    Sampling sampling = Sampling::random;
    if (sensitivity != Sensitivity::none) {
        sampling = sensitivity == Sensitivity::sobol ? Sampling::sobol : Sampling::latin_hypercube;
    }
    reader.fill_in("sampler", names[static_cast<std::size_t>(sampling)]);
    return sampling;
}

void read_sampled_members(StepReader& reader, const YamlNode& over, SweepMembers& members) {
    const std::size_t samples = read_sample_count(reader, members);
    const std::uint64_t seed = read_seed(reader);
    const Sampling sampling = read_sampling(reader, members.sensitivity);
    std::vector<Distribution> factors;
    for (const YamlEntry& entry : over.entries()) {
        factors.push_back(read_distribution(entry.value, *reader.scenario()));
    }
    members.design = sampled_design(std::move(factors), samples, sampling, seed);
}

/// A header in another letter case stands for the one name that it can mean.
Written swept_name(const Written& written, const ModelSpec& spec, bool any_case) {
    Written name = plain_name(written);
    if (kind_of_value(spec, name.text)) {
        return name;
    }
    const std::vector<std::string> known = value_names(spec);
    const auto alike = [&](const std::string& other) {
        return lower_case(other) == lower_case(name.text);
    };
    if (any_case && std::ranges::count_if(known, alike) == 1) {
        return {*std::ranges::find_if(known, alike), name.place};
    }
    throw InputError(name.place,
                     fmt::format("'{}' is neither a parameter nor a state of the model{}{}",
                                 shortened(name.text),
                                 any_case ? " (list the ones to use under 'columns')" : "",
                                 suggestion(name.text, known)));
}

void read_file_members(const YamlNode& node, const Scenario& scenario, SweepMembers& members) {
    const DataFile file = open_data_file(node, scenario.origin);
    std::vector<Written> headers;
    if (const YamlNode* chosen = node.find("columns")) {
        for (const YamlNode& item : chosen->items()) {
            headers.push_back(item.written());
        }
    } else {
        headers = file.headers();
    }
    limits::check(static_cast<double>(headers.size()), limits::sweep_factors, "varied names",
                  node.require("file").place());
    std::vector<std::vector<double>> columns;
    for (const Written& header : headers) {
        members.names.push_back(swept_name(header, scenario.spec, true));
        const std::vector<double>& column = columns.emplace_back(file.numbers(header));
        const auto gap = std::ranges::find_if(column, [](double x) { return std::isnan(x); });
        if (gap != column.end()) {
            throw InputError(file.place_of_row(static_cast<std::size_t>(gap - column.begin())),
                             fmt::format("this member has no value for '{}'", header.text));
        }
    }
    if (columns.empty() || columns.front().empty()) {
        node.require("file").fail("the file gives no members");
    }
    members.design = listed_design(std::move(columns));
    members.warnings = file.warnings();
}

void refuse_sweep_keys(const YamlNode& node, const std::vector<std::string>& keys,
                       const std::string& reason) {
    for (const std::string& key : keys) {
        if (const YamlNode* found = node.find(key)) {
            found->fail(fmt::format("'{}' {}", key, reason));
        }
    }
}

/// As with `use`, what the step sets or varies itself is not taken from the fit.
void add_drawn_names(StepReader& reader, const YamlNode& id, SweepMembers& members) {
    std::set<std::string> own = reader.scenario()->own_names;
    for (const Written& name : members.names) {
        own.insert(name.text);
    }
    for (const std::string& name : reader.promised_names(id)) {
        if (std::ranges::none_of(own,
                                 [&](const std::string& set) { return covers_name(set, name); })) {
            members.names.push_back({name, id.place()});
            ++members.drawn;
        }
    }
    if (members.drawn == 0) {
        id.fail(fmt::format("this step sets or varies every estimate of '{}' itself, so there is "
                            "nothing to draw",
                            id.text()));
    }
    members.draws_from = id.text();
}

Sensitivity read_sensitivity(const YamlNode& step) {
    const YamlNode* node = step.find("sensitivity");
    if (node == nullptr) {
        return Sensitivity::none;
    }
    if (node->text() == "prcc") {
        return Sensitivity::prcc;
    }
    try {
        if (node->text() != "sobol" && !node->boolean()) {
            return Sensitivity::none;
        }
    } catch (const InputError&) {
        node->fail("'sensitivity' is one of sobol, prcc, true and false" +
                   suggestion(node->text(), std::vector<std::string>{"sobol", "prcc"}));
    }
    if (step.find("draws") != nullptr) {
        node->fail("Sobol indices need independent names, and those of 'draws' are correlated; "
                   "use 'sensitivity: prcc'");
    }
    if (step.find("samples") == nullptr || step.part("over").entries().empty()) {
        node->fail("'sensitivity' needs 'samples', and a distribution for each name");
    }
    return Sensitivity::sobol;
}

} // namespace

GridAxis read_range(const YamlNode& node, const Scenario& scenario) {
    node.allow_only({"from", "to", "points", "step", "log"});
    const YamlNode* log = node.find("log");
    GridAxis axis{.from = day_in(scenario, node.require("from").written()),
                  .to = day_in(scenario, node.require("to").written()),
                  .log = log != nullptr && log->boolean()};
    if (axis.log && !(axis.from > 0 && axis.to > 0)) {
        node.fail("with 'log', 'from' and 'to' must be positive");
    }
    const YamlNode* points = node.find("points");
    const YamlNode* step = node.find("step");
    if ((points == nullptr) == (step == nullptr)) {
        node.fail("a range needs one of 'points' and 'step'");
    }
    if (points != nullptr) {
        limits::check(points->number(), limits::sweep_members, "members", points->place());
        axis.points = static_cast<std::size_t>(points->integer(1, limits::sweep_members));
    } else {
        space_axis_by_step(*step, scenario, axis);
    }
    return axis;
}

SweepMembers read_sweep_members(StepReader& reader, const MethodChoice& method) {
    const YamlNode& node = reader.node();
    const Scenario& scenario = *reader.scenario();
    const YamlNode* draws = node.find("draws");
    const bool sampled = node.find("samples") != nullptr || draws != nullptr;
    SweepMembers members;
    members.sensitivity = read_sensitivity(node);
    const bool is_random = is_random_run(*scenario.model, method);
    if (!sampled) {
        refuse_sweep_keys(node, {"sampler"}, "needs 'samples'");
        if (!is_random && node.find("replicates") == nullptr) {
            refuse_sweep_keys(node, {"seed"}, "needs 'samples'");
        }
    }
    if (node.find("file") != nullptr) {
        refuse_sweep_keys(node, {"over", "samples", "draws"},
                          "cannot go with 'file', which lists the members");
        read_file_members(node, scenario, members);
        read_replicates(reader, method, members);
        return members;
    }
    std::vector<std::string> file_keys{"columns"};
    for (const Key& key : with_file_keys({})) {
        file_keys.push_back(key.name);
    }
    refuse_sweep_keys(node, file_keys, "needs 'file'");

    const YamlNode& over = node.part("over");
    // Scenarios alone are compared on one member, and replicates alone repeat it.
    const bool needs_no_names =
        (node.find("scenarios") != nullptr || node.find("replicates") != nullptr || is_random) &&
        !sampled && members.sensitivity == Sensitivity::none;
    if (over.entries().empty() && draws == nullptr && !needs_no_names) {
        node.fail(
            "a sweep needs 'over', with the names to vary, 'draws' from a fit, or a 'file' of "
            "members");
    }
    for (const YamlEntry& entry : over.entries()) {
        members.names.push_back(swept_name(entry.key, scenario.spec, false));
    }
    if (draws != nullptr) {
        add_drawn_names(reader, *draws, members);
    }
    limits::check(static_cast<double>(members.names.size()), limits::sweep_factors, "varied names",
                  (draws != nullptr ? *draws : over).place());
    if (sampled) {
        read_sampled_members(reader, over, members);
    } else {
        read_grid_members(over, scenario, members);
    }
    read_replicates(reader, method, members);
    return members;
}

} // namespace episolve
