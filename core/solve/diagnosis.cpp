#include "solve/diagnosis.hpp"

#include "base/text.hpp"
#include "registry/kinds.hpp"
#include "registry/registry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace episolve {
namespace {

/// Marks what `roots` depend on, given the branches taken and, with `skip_zeroed`, without what is
/// multiplied by a constant zero. A switch's slot leads on to its event function if
/// `event_functions` says so.
std::vector<bool> nodes_in_use(const Graph& graph, std::span<const NodeId> roots,
                               std::span<const double> values,
                               std::span<const std::optional<NodeId>> event_functions = {}) {
    const bool skip_zeroed = !event_functions.empty();
    std::vector<bool> used(graph.size());
    std::vector<NodeId> pending(roots.begin(), roots.end());
    const auto zero = [&](NodeId id) { return !graph.varies(id) && values[id] == 0; };
    while (!pending.empty()) {
        const NodeId id = pending.back();
        pending.pop_back();
        if (used[id]) {
            continue;
        }
        used[id] = true;
        const std::span<const NodeId> operands = graph.operands(id);
        if (graph.op(id) == Op::select) {
            pending.insert(pending.end(),
                           {operands[0], operands[values[operands[0]] != 0 ? 1 : 2]});
        } else if (skip_zeroed && graph.op(id) == Op::multiply &&
                   std::ranges::any_of(operands, zero)) {
            pending.push_back(*std::ranges::find_if(operands, zero));
        } else if (skip_zeroed && graph.op(id) == Op::parameter) {
            pending.push_back(event_functions[graph.index(id)].value_or(id));
        } else {
            pending.insert(pending.end(), operands.begin(), operands.end());
        }
    }
    return used;
}

std::string operands_text(const Graph& graph, NodeId id, std::span<const double> values) {
    const std::span<const NodeId> operands = graph.operands(id);
    switch (graph.op(id)) {
    case Op::divide:
        return fmt::format(" ({:.6g}/{:.6g})", values[operands[0]], values[operands[1]]);
    case Op::power: return fmt::format(" (its base is {:.6g})", values[operands[0]]);
    case Op::sqrt:
    case Op::log:
    case Op::exp: return fmt::format(" (its argument is {:.6g})", values[operands[0]]);
    default: return "";
    }
}

} // namespace

std::string text_from_plugin(const char* text) {
    constexpr std::size_t longest = 1000;
    return text == nullptr ? "" : decode_text({text, strnlen(text, longest)});
}

void add_method_warning(std::vector<std::string>& warnings, const char* message) {
    constexpr std::size_t most_warnings = 20;
    if (warnings.size() < most_warnings) {
        std::string text = text_from_plugin(message);
        if (!text.empty() && std::ranges::find(warnings, text) == warnings.end()) {
            warnings.push_back(std::move(text));
        }
    }
}

std::string time_text(double t) { return fmt::format("t = {:.7g}", t); }

std::optional<std::string> non_finite_part(const Model& model, std::span<const NodeId> roots,
                                           const ModelPoint& point) {
    const Graph& graph = model.graph;
    const std::vector<double> values = graph.evaluate(roots, point.t, point.y, point.slots);
    const std::vector<bool> used = nodes_in_use(graph, roots, values);
    // Operands come before their users, so the first that is found is innermost.
    for (NodeId id = 0; id < graph.size(); ++id) {
        if (used[id] && !std::isfinite(values[id])) {
            return fmt::format("{} is {}{} at {}", shortened(model.text_of(id), 120),
                               std::isnan(values[id]) ? "not a number" : "infinite",
                               operands_text(graph, id, values), time_text(point.t));
        }
    }
    return std::nullopt;
}

std::optional<std::string> domain_edge(const Model& model, const ModelPoint& here,
                                       const ModelPoint& ahead) {
    const Graph& graph = model.graph;
    const std::vector<double> before = graph.evaluate(model.rates, here.t, here.y, here.slots);
    const std::vector<double> values = graph.evaluate(model.rates, ahead.t, ahead.y, ahead.slots);
    const std::vector<bool> used = nodes_in_use(graph, model.rates, values);
    for (NodeId id = 0; id < graph.size(); ++id) {
        const std::span<const NodeId> operands = graph.operands(id);
        const bool has_edge =
            graph.op(id) == Op::sqrt || graph.op(id) == Op::log ||
            (graph.op(id) == Op::power && values[operands[1]] != std::round(values[operands[1]]));
        const bool divides = graph.op(id) == Op::divide;
        if (!used[id] || !graph.varies(id) || !(has_edge || divides)) {
            continue;
        }
        const NodeId argument = operands[divides ? 1 : 0];
        if ((divides ? std::copysign(1.0, before[argument]) : 1) * values[argument] <= 0) {
            return fmt::format("{} reaches 0, the edge of the domain of {}",
                               shortened(model.text_of(argument)), shortened(model.text_of(id)));
        }
    }
    return std::nullopt;
}

bool switch_matters(const Model& model, const Switch& which, const ModelPoint& point) {
    std::vector<NodeId> roots = model.rates;
    for (const Event& event : model.events) {
        if (event.condition) {
            roots.push_back(*event.condition);
        }
    }
    std::vector<NodeId> all = roots;
    std::vector<std::optional<NodeId>> event_functions(model.slots.size());
    for (const Switch& one : model.switches) {
        event_functions[one.slot] = one.event_function;
        all.push_back(one.event_function);
    }
    const std::vector<double> values = model.graph.evaluate(all, point.t, point.y, point.slots);
    return nodes_in_use(model.graph, roots, values, event_functions)[which.event_function];
}

std::string installed_methods(const Registry* registry, unsigned with, unsigned without,
                              unsigned kind) {
    std::vector<std::string> names;
    if (registry != nullptr) {
        for (const auto& method : registry->methods()) {
            if ((method->table.flags & (with | without)) == with &&
                solves(method->table.flags, kind)) {
                names.push_back(method->info.name);
            }
        }
    }
    return join(names);
}

std::string stiffness_advice(const Registry* registry) {
    const std::string names = installed_methods(registry, EPISOLVE_STIFF, 0);
    if (names.empty()) {
        return registry == nullptr ? "use a method for stiff problems"
                                   : "no method for stiff problems is installed";
    }
    return "use a method for stiff problems: " + names;
}

} // namespace episolve
