#include "pipeline/steps/compare_reference.hpp"

#include "base/text.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/provenance.hpp"
#include "registry/registry.hpp"
#include "table/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace episolve {
namespace {

RecordedRun solve_for_reference(const CompiledModel& model, const MethodChoice& method,
                                const TimeGrid& grid, const Session& session) {
    return record_run({.model = model,
                       .method = method,
                       .id = "reference",
                       .span = {grid.from, grid.to},
                       .times = grid.times,
                       .details = false,
                       .estimate_error = false,
                       .registry = &session.registry});
}

void tighten_option(MethodChoice& method, const char* name, double value) {
    const episolve_option* option = method.method().option(name);
    if (option != nullptr && option->type == EPISOLVE_OPTION_REAL && method.value(name) > value) {
        method.set({name, {}}, std::clamp(value, option->minimum, option->maximum));
    }
}

/// As tight as each kind of method can hold: a series reaches round-off, and an implicit method's
/// Newton iteration stalls well before.
MethodChoice at_tight_tolerance(const std::shared_ptr<const MethodPlugin>& plugin) {
    MethodChoice method(plugin);
    const bool stiff = plugin->has_flag(EPISOLVE_STIFF);
    tighten_option(method, "rtol",
                   stiff ? 1e-12 : (plugin->has_flag(EPISOLVE_NEEDS_GRAPH) ? 1e-15 : 1e-13));
    tighten_option(method, "atol", 1e-20);
    return method;
}

/// The adaptive method of this kind, the default before any other, or null.
std::shared_ptr<const MethodPlugin> capable_method(const Registry& registry, bool opaque,
                                                   bool stiff) {
    if (!opaque && !stiff) {
        try {
            return registry.method({default_method_name, {}});
        } catch (const InputError&) {
            // It has been removed, and another may serve.
        }
    }
    std::shared_ptr<const MethodPlugin> best;
    for (const std::shared_ptr<const MethodPlugin>& method : registry.methods()) {
        if (method->has_flag(EPISOLVE_ADAPTIVE) && method->has_flag(EPISOLVE_STIFF) == stiff &&
            !(opaque && method->has_flag(EPISOLVE_NEEDS_GRAPH)) &&
            (!best || method->table.order > best->table.order)) {
            best = method;
        }
    }
    return best;
}

struct CompiledFormulas {
    Model model;
    std::vector<std::string> columns{};
    std::vector<NodeId> nodes{};
};

bool reads_a_table(const Model& model, NodeId formula) {
    for (const NodeId node : model.graph.reachable(std::span(&formula, 1))) {
        if (model.graph.op(node) == Op::parameter &&
            std::ranges::any_of(model.inputs, [&](const Input& input) {
                return input.first_slot == model.graph.index(node) ||
                       input.first_slot + 1 == model.graph.index(node);
            })) {
            return true;
        }
    }
    return false;
}

CompiledFormulas compile_formulas(const std::vector<Definition>& formulas, const ModelSpec& spec) {
    CompileOptions options;
    for (const Definition& formula : formulas) {
        options.expressions.push_back(formula.expression);
    }
    CompiledFormulas compiled{compile_model(spec, options)};
    const Model& model = compiled.model;
    const std::vector<std::string> known = column_names_of(model);
    for (std::size_t i = 0; i < formulas.size(); ++i) {
        const std::vector<std::string> columns = columns_named(formulas[i].name, known);
        const std::vector<NodeId>& nodes = model.expressions[i];
        const Place& place = formulas[i].expression.place;
        if (nodes.size() != 1 && nodes.size() != columns.size()) {
            throw InputError(place, fmt::format("this gives {} values, but '{}' is one column",
                                                nodes.size(), formulas[i].name.text));
        }
        for (std::size_t k = 0; k < columns.size(); ++k) {
            const NodeId node = nodes[nodes.size() == 1 ? 0 : k];
            if (model.graph.uses_state(node) || reads_a_table(model, node)) {
                throw InputError(place, "an exact solution may use t and the parameters, but no "
                                        "state and no table");
            }
            if (std::ranges::find(compiled.columns, columns[k]) != compiled.columns.end()) {
                throw InputError(place, fmt::format("'{}' has two formulas", columns[k]));
            }
            compiled.columns.push_back(columns[k]);
            compiled.nodes.push_back(node);
        }
    }
    return compiled;
}

} // namespace

std::vector<std::string> column_names_of(const Model& model) {
    std::vector<std::string> names = model.states;
    for (const NamedNode& output : model.outputs) {
        names.push_back(output.name);
    }
    return names;
}

std::vector<std::string> columns_named(const Written& name,
                                       const std::vector<std::string>& columns) {
    std::vector<std::string> named;
    for (const std::string& column : columns) {
        if (column == name.text || column.starts_with(name.text + "[")) {
            named.push_back(column);
        }
    }
    if (named.empty()) {
        throw InputError(name.place,
                         fmt::format("there is no state or output '{}' to compare{}",
                                     shortened(name.text),
                                     suggestion_or_list(name.text, columns, "there are")));
    }
    return named;
}

std::vector<std::string> columns_of_formulas(const std::vector<Definition>& formulas,
                                             const PlannedRun& run) {
    return compile_formulas(formulas, run.scenario->spec).columns;
}

Table reference_from_run(const PlannedRun& reference, const PlannedRun& run,
                         const Session& session) {
    const auto solved = session.runs.find(reference.id);
    if (solved == session.runs.end() || solved->second->status == RunStatus::failed) {
        throw std::runtime_error(fmt::format("the reference '{}' failed", reference.id));
    }
    if (std::ranges::includes(reference.grid->times, run.grid->times)) {
        return *solved->second->trajectory;
    }
    const CompiledModel model(reference.compile(session));
    RecordedRun again =
        solve_for_reference(model, reference.method,
                            {reference.grid->from, reference.grid->to, run.grid->times}, session);
    if (again.status == RunStatus::failed) {
        throw std::runtime_error("the reference failed: " + again.message);
    }
    return std::move(again.tables.front());
}

Table reference_from_formulas(const std::vector<Definition>& formulas, const PlannedRun& run,
                              const Session& session) {
    CompiledFormulas compiled = compile_formulas(formulas, run.spec(session));
    const CompiledModel model(std::move(compiled.model));
    const std::unique_ptr<Evaluator> evaluator = model.function(compiled.nodes).evaluator();
    evaluator->set_parameters(model.model().default_slots());

    compiled.columns.insert(compiled.columns.begin(), "t");
    Table table("reference", TableKind::trajectory, compiled.columns);
    const std::vector<double> unused_states(model.dimension());
    std::vector<double> row(compiled.columns.size());
    for (const double t : run.grid->times) {
        row[0] = t;
        evaluator->evaluate(t, unused_states.data(), row.data() + 1);
        for (std::size_t k = 1; k < row.size(); ++k) {
            if (!std::isfinite(row[k])) {
                throw std::runtime_error(
                    fmt::format("the exact {} is not finite at t = {}", compiled.columns[k], t));
            }
        }
        table.add_row(std::span<const double>(row));
    }
    return table;
}

Table computed_reference(const PlannedRun& run, Session& session) {
    const CompiledModel model(run.compile(session));
    std::optional<std::string> first_failure;
    for (const bool stiff : {false, true}) {
        const auto plugin = capable_method(session.registry, model.is_opaque(), stiff);
        if (!plugin) {
            continue;
        }
        const MethodChoice method = at_tight_tolerance(plugin);
        RecordedRun tight = solve_for_reference(model, method, *run.grid, session);
        if (tight.status != RunStatus::failed) {
            add_to_provenance(session.results.provenance, plugin->info);
            Table& table = tight.tables.front();
            table.origin.method = method.name();
            table.origin.options = options_in_words(method);
            return std::move(table);
        }
        first_failure = first_failure.value_or(tight.message);
    }
    throw std::runtime_error("no reference could be computed: " +
                             first_failure.value_or("no installed method is adaptive"));
}

} // namespace episolve
