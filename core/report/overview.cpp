#include "report/overview.hpp"

#include "base/text.hpp"
#include "expr/letters.hpp"
#include "report/characters.hpp"
#include "report/grid.hpp"
#include "report/numbers.hpp"

#include <algorithm>
#include <cmath>

namespace episolve::report {
namespace {

struct Shape {
    TableKind kind;
    std::vector<std::string_view> texts;
    std::vector<std::string_view> numbers;
};

/// The columns that reports read. The more particular of two shapes comes first.
const std::vector<Shape>& shapes() {
    static const std::vector<Shape> all{
        {TableKind::runs, {"run", "status", "message"}, {"seconds"}},
        {TableKind::comparison, {"run", "state"}, {"max_abs"}},
        {TableKind::convergence, {"run", "state"}, {"error", "order"}},
        {TableKind::errors, {"run"}, {"t"}},
        {TableKind::peaks, {"state", "kind"}, {"t", "value"}},
        {TableKind::events, {}, {"t"}},
        {TableKind::coefficients, {"state"}, {"from", "to", "power", "value"}},
        {TableKind::basis, {"state"}, {"from", "to", "index", "value"}},
        {TableKind::intervals, {"state"}, {"from", "to", "radius"}},
        {TableKind::formulas, {"state", "formula"}, {"power"}},
        {TableKind::residuals, {}, {"t"}},
        {TableKind::trajectory, {}, {"t"}}};
    return all;
}

bool has_shape(const Table& table, const Shape& shape) {
    const auto all_are = [&](const std::vector<std::string_view>& names, bool text) {
        return std::all_of(names.begin(), names.end(), [&](std::string_view name) {
            const Column* column = table.find(name);
            return column != nullptr && (column->size() == 0 || column->is_text() == text);
        });
    };
    return all_are(shape.texts, true) && all_are(shape.numbers, false);
}

} // namespace

TableKind checked_kind(const Table& table) {
    for (const Shape& shape : shapes()) {
        if (shape.kind == table.kind && !has_shape(table, shape)) {
            return TableKind::detail;
        }
    }
    return table.kind;
}

void infer_kinds(Results& results) {
    std::map<std::string, std::string, std::less<>> method_of;
    if (const Table* runs = results.find("runs"); runs != nullptr && runs->find("run") != nullptr) {
        const Column* methods = runs->find("method");
        for (std::size_t row = 0; row < runs->rows(); ++row) {
            method_of.emplace(runs->at("run").text(row),
                              methods != nullptr ? methods->text(row) : "");
        }
    }
    for (Table& table : results.tables) {
        // The dot in "series[safety=0.6]" starts no suffix.
        const std::size_t dot = table.name.find('.', table.name.rfind(']') + 1);
        const std::string owner = table.name.substr(0, dot);
        const auto method = method_of.find(owner);
        table.origin.step = owner.substr(0, owner.find('['));
        if (method != method_of.end()) {
            table.origin.run = owner;
            table.origin.method = method->second;
        }
        if (dot != std::string::npos) {
            const std::string suffix = table.name.substr(dot + 1);
            table.kind = suffix == "summary" ? TableKind::plain : table_kind(suffix);
        } else if (table.name == "runs") {
            table.kind = TableKind::runs;
        } else if (table.find("max_abs") != nullptr) {
            table.kind = TableKind::comparison;
        } else if (!table.columns.empty() && table.columns[0].name() == "t") {
            table.kind = TableKind::trajectory;
            table.origin.run = owner;
        }
    }
}

std::string cell_text(const Column& column, std::size_t row) {
    std::string text(column.text(row));
    if (std::isfinite(column.number(row))) {
        append_exact(text, column.number(row));
    }
    return text;
}

std::string settings_text(const std::vector<NamedText>& settings) {
    std::vector<std::string> parts;
    parts.reserve(settings.size());
    for (const NamedText& setting : settings) {
        parts.push_back(setting.name + " = " + shortened(setting.text));
    }
    return join(parts);
}

std::string name_label(const std::string& name) {
    return greek_letter(name) != nullptr ? "$" + name + "$" : name;
}

std::string settings_label(std::vector<NamedText> settings) {
    for (NamedText& setting : settings) {
        setting.name = name_label(setting.name);
    }
    return settings_text(settings);
}

const Table* Run::table(TableKind kind) const {
    const auto found = tables.find(kind);
    return found == tables.end() || found->second->rows() == 0 ? nullptr : found->second;
}

Table worst_states(const Comparison& comparison) {
    std::vector<std::size_t> rows;
    rows.reserve(comparison.scores.size());
    for (const Score& score : comparison.scores) {
        rows.push_back(score.row);
    }
    return select_rows(*comparison.table, rows);
}

Overview::Overview(const Results& results) : results_(results) {
    for (const Table& table : results.tables) {
        tables_.emplace(table.name, &table);
        const TableKind kind = checked_kind(table);
        if (kind == TableKind::runs && table.origin.run.empty()) {
            read_statuses(table);
        } else if (kind == TableKind::comparison && table.origin.run.empty()) {
            read_comparison(table);
        } else if (!table.origin.run.empty()) {
            Run& run = run_named(table.origin.run);
            run.all_tables.push_back(&table);
            if (run.tables.emplace(kind, &table).second && kind == TableKind::trajectory) {
                run.origin = table.origin;
            }
        }
    }
    std::map<std::string_view, int> uses;
    for (Run& run : runs_) {
        run.label = label_of(run);
        ++uses[run.label];
    }
    for (Run& run : runs_) {
        const std::string& id = run.origin.step.empty() ? run.name : run.origin.step;
        run.distinct_label = uses[run.label] > 1 ? run.label + " (" + id + ")" : run.label;
        run.distinct_label = run.label.empty() ? run.name : run.distinct_label;
    }
}

std::optional<std::string> Overview::name_given(std::string_view id) const {
    for (const NamedText& name : results_.presentation.names) {
        if (matches(name.name, id)) {
            return name.text;
        }
    }
    return std::nullopt;
}

std::string Overview::name_for(const std::string& id) const {
    const std::string name = name_given(id).value_or("");
    return name.empty() ? id : name;
}

std::string Overview::label_of(const Run& run) const {
    const std::vector<NamedText>& names = results_.presentation.names;
    if (const auto own = std::ranges::find(names, run.name, &NamedText::name); own != names.end()) {
        return own->text;
    }
    if (run.origin.varied.empty()) {
        return name_for(run.name);
    }
    const std::string step = name_given(run.origin.step).value_or(run.origin.step);
    return step + (step.empty() ? "" : ", ") + settings_label(run.origin.varied);
}

bool Overview::has_leading_figure() const {
    return std::ranges::count(results_.figures, Rank::leading, &Figure::rank) > 0;
}

Run& Overview::run_named(std::string_view name) {
    if (const auto found = runs_by_name_.find(name); found != runs_by_name_.end()) {
        return *found->second;
    }
    Run& run = runs_.emplace_back(Run{.name = std::string(name)});
    runs_by_name_.emplace(run.name, &run);
    return run;
}

void Overview::read_statuses(const Table& runs) {
    for (std::size_t row = 0; row < runs.rows(); ++row) {
        Run& run = run_named(runs.at("run").text(row));
        run.status = runs.at("status").text(row);
        run.message = runs.at("message").text(row);
        run.seconds = runs.at("seconds").number(row);
    }
}

void Overview::read_comparison(const Table& table) {
    std::vector<Score>& scores = comparisons_.emplace_back(Comparison{&table}).scores;
    std::map<const Run*, std::size_t> index_of;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const Run& run = run_named(table.at("run").text(row));
        if (run.name == table.origin.reference) {
            continue;
        }
        const auto [entry, is_new] = index_of.emplace(&run, scores.size());
        if (is_new) {
            scores.push_back({&run, 0, row});
        }
        Score& score = scores[entry->second];
        const double error = table.at("max_abs").number(row);
        if (!std::isnan(score.error) && !(error <= score.error)) {
            score = {&run, std::isfinite(error) ? error : missing, row};
        }
    }
}

const Table* Overview::table(std::string_view name) const {
    const auto found = tables_.find(name);
    return found == tables_.end() ? nullptr : found->second;
}

const Run* Overview::run(std::string_view name) const {
    const auto found = runs_by_name_.find(name);
    return found == runs_by_name_.end() ? nullptr : found->second;
}

const ModelDescription* Overview::model(std::string_view id) const {
    const auto found = std::find_if(results_.models.begin(), results_.models.end(),
                                    [&](const ModelDescription& model) { return model.id == id; });
    return found == results_.models.end() ? nullptr : &*found;
}

} // namespace episolve::report
