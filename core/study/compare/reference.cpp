#include "study/compare/reference.hpp"

#include "base/text.hpp"
#include "solve/reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace episolve {
namespace {

RecordedRun solve_for_reference(const CompiledModel& model, const MethodChoice& method,
                                const TimeGrid& grid, const Study& study) {
    return record_run({.model = model,
                       .method = method,
                       .id = "reference",
                       .span = {grid.from, grid.to},
                       .times = grid.times,
                       .details = false,
                       .estimate_error = false,
                       .registry = &study.context.registry});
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
    std::vector<std::string> names;
    for (StateTotal& total : model.state_totals()) {
        names.push_back(std::move(total.name));
    }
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

Table reference_from_run(const PlannedRun& reference, const PlannedRun& run, const Study& study) {
    const auto solved = study.runs.find(reference.id);
    if (solved == study.runs.end() || solved->second.status == RunStatus::failed) {
        throw std::runtime_error(fmt::format("the reference '{}' failed", reference.id));
    }
    if (std::ranges::includes(reference.grid->times, run.grid->times)) {
        return *solved->second.trajectory;
    }
    const CompiledModel model = reference.compile(study);
    RecordedRun again =
        solve_for_reference(model, reference.method,
                            {reference.grid->from, reference.grid->to, run.grid->times}, study);
    if (again.status == RunStatus::failed) {
        throw std::runtime_error("the reference failed: " + again.message);
    }
    return std::move(again.tables.front());
}

Table reference_from_formulas(const std::vector<Definition>& formulas, const PlannedRun& run,
                              const Study& study) {
    CompiledFormulas compiled = compile_formulas(formulas, run.spec(study));
    const CompiledModel model(std::move(compiled.model), study.context.kernel);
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

Table computed_reference(const PlannedRun& run, const Study& study) {
    const CompiledModel model = run.compile(study);
    std::optional<std::string> first_failure;
    for (const ReferenceKind kind : reference_kinds) {
        const std::optional<MethodChoice> method =
            reference_method(study.context.registry, model, kind);
        if (!method) {
            continue;
        }
        RecordedRun tight = solve_for_reference(model, *method, *run.grid, study);
        if (tight.status != RunStatus::failed) {
            Table& table = tight.tables.front();
            table.origin.method = method->name();
            table.origin.options = options_in_words(*method);
            return std::move(table);
        }
        first_failure = first_failure.value_or(tight.message);
    }
    throw std::runtime_error("no reference could be computed: " +
                             first_failure.value_or("no installed method is adaptive"));
}

} // namespace episolve
