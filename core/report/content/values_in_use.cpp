#include "report/content/values_in_use.hpp"

#include "base/text.hpp"
#include "report/numbers.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace episolve::report {
namespace {

using ValueTexts = std::map<std::string, std::string>;

/// One step, with what each of its runs changes.
struct ModelUse {
    std::string step;
    std::vector<ValueTexts> changes{};
};

ValueTexts changes_of(const Table& table) {
    ValueTexts changes;
    for (const NamedText& value : table.origin.changed) {
        changes[value.name] = value.text;
    }
    const Column* names = table.find("parameter");
    const Column* estimates = table.find(table.find("rhat") != nullptr ? "q50" : "estimate");
    if (table.kind == TableKind::plain && names != nullptr && estimates != nullptr) {
        for (std::size_t row = 0; row < table.rows(); ++row) {
            changes[std::string(names->text(row))] = format_number(estimates->number(row));
        }
    }
    return changes;
}

/// A run's trajectory tells its values, and so does the table that bears another step's id.
std::vector<ModelUse> uses_of(const Results& results, const ModelDescription& model) {
    std::vector<ModelUse> uses;
    for (const Table& table : results.tables) {
        const Origin& origin = table.origin;
        if (origin.model == model.id && table.kind != TableKind::comparison &&
            table.name == (origin.run.empty() ? origin.step : origin.run)) {
            if (uses.empty() || uses.back().step != origin.step) {
                uses.push_back({origin.step});
            }
            uses.back().changes.push_back(changes_of(table));
        }
    }
    return uses;
}

/// The model's own, and after each the single elements of it that a step sets, such as I[child].
std::vector<NamedText> with_changed_elements(const std::vector<NamedText>& own,
                                             const std::set<std::string>& changed) {
    std::set<std::string_view> stated;
    for (const NamedText& value : own) {
        stated.insert(value.name);
    }
    std::vector<NamedText> values;
    for (const NamedText& value : own) {
        values.push_back(value);
        const std::string opening = value.name + "[";
        for (auto name = changed.lower_bound(opening);
             name != changed.end() && name->starts_with(opening); ++name) {
            if (!stated.contains(*name)) {
                values.push_back({*name, "as in " + value.name});
            }
        }
    }
    return values;
}

/// The distinct texts, in the order of the step's runs.
std::vector<std::string> texts_in(const ModelUse& use, const NamedText& own) {
    std::set<std::string_view> seen;
    std::vector<std::string> texts;
    for (const ValueTexts& changes : use.changes) {
        const auto changed = changes.find(own.name);
        const std::string& text = changed == changes.end() ? own.text : changed->second;
        if (seen.insert(text).second) {
            texts.push_back(value_for_readers(text));
        }
    }
    return texts;
}

Table table_of_differences(const std::vector<ModelUse>& uses, const std::vector<NamedText>& own) {
    std::vector<std::vector<std::string>> rows;
    std::vector<std::vector<std::string>> steps;
    for (const ModelUse& use : uses) {
        std::vector<std::string> row;
        row.reserve(own.size());
        for (const NamedText& value : own) {
            row.push_back(listed(texts_in(use, value)));
        }
        const auto index = static_cast<std::size_t>(std::ranges::find(rows, row) - rows.begin());
        if (index == rows.size()) {
            rows.push_back(std::move(row));
            steps.emplace_back();
        }
        steps[index].push_back(use.step);
    }
    Table table;
    for (std::size_t i = 0; i <= own.size(); ++i) {
        Column column(i < own.size() ? own[i].name : "in the steps");
        for (std::size_t row = 0; row < rows.size(); ++row) {
            column.push(i < own.size() ? rows[row][i] : listed(steps[row]));
        }
        table.add_column(std::move(column));
    }
    return table;
}

} // namespace

ValuesInUse values_in_use(const Results& results, const ModelDescription& model) {
    const std::vector<ModelUse> uses = uses_of(results, model);
    ValuesInUse values;
    std::set<std::string> changed;
    for (const ModelUse& use : uses) {
        values.steps.push_back(use.step);
        for (const ValueTexts& changes : use.changes) {
            for (const auto& change : changes) {
                changed.insert(change.first);
            }
        }
    }
    std::vector<NamedText> differing;
    const auto sort_out = [&](const std::vector<NamedText>& stated,
                              std::vector<NamedText>& agreed) {
        for (const NamedText& own : with_changed_elements(stated, changed)) {
            if (!changed.contains(own.name)) {
                agreed.push_back({own.name, value_for_readers(own.text)});
                continue;
            }
            const std::vector<std::string> first = texts_in(uses.front(), own);
            const auto agrees = [&](const ModelUse& use) { return texts_in(use, own) == first; };
            if (first.size() == 1 && std::ranges::all_of(uses, agrees)) {
                agreed.push_back({own.name, first[0]});
                values.replaced.push_back(own);
            } else {
                differing.push_back(own);
            }
        }
    };
    sort_out(model.parameters, values.parameters);
    sort_out(model.initial, values.initial);
    if (!differing.empty()) {
        values.differing = table_of_differences(uses, differing);
    }
    return values;
}

} // namespace episolve::report
