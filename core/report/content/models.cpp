// The sections of all the models: each in full once, and a variant of one by what it changes.
#include "base/text.hpp"
#include "report/content/sections.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve::report {
namespace {

void mark_other_starts(const Overview& overview, const ModelDescription& model, Section& section) {
    const bool all_from_zero = std::ranges::all_of(overview.runs(), [&](const Run& run) {
        const Table* trajectory = run.table(TableKind::trajectory);
        return trajectory == nullptr || run.origin.model != model.id ||
               trajectory->at("t").number(0) == 0;
    });
    for (FormulaSet& set : section.formula_sets) {
        for (Equation& formula : set.formulas) {
            if (!all_from_zero && formula.left == Equation::Left::initial_value) {
                formula.left = Equation::Left::value_at_start;
            }
        }
    }
}

bool same_formula(const Equation& a, const Equation& b) {
    return a.name == b.name && a.value == b.value;
}

const FormulaSet* set_titled(const Section& section, const std::string& title) {
    const auto found = std::ranges::find(section.formula_sets, title, &FormulaSet::title);
    return found == section.formula_sets.end() ? nullptr : &*found;
}

/// The section without what `base` has already said, and with a note of what it lacks.
Section changes_from(const Section& base, Section section) {
    std::vector<std::string> lacking;
    for (const FormulaSet& before : base.formula_sets) {
        const FormulaSet* now = set_titled(section, before.title);
        for (const Equation& formula : before.formulas) {
            // A value that differs between runs stands in a table instead.
            if (!before.run_on && (now == nullptr || std::ranges::count(now->formulas, formula.name,
                                                                        &Equation::name) == 0)) {
                lacking.push_back(formula.name);
            }
        }
    }
    for (FormulaSet& set : section.formula_sets) {
        const FormulaSet* before = set_titled(base, set.title);
        std::erase_if(set.formulas, [&](const Equation& formula) {
            return before != nullptr &&
                   std::ranges::any_of(before->formulas, [&](const Equation& other) {
                       return same_formula(formula, other);
                   });
        });
    }
    std::erase_if(section.formula_sets, [](const FormulaSet& set) { return set.formulas.empty(); });
    std::erase_if(section.notes, [&](const std::string& note) {
        return std::ranges::count(base.notes, note) > 0;
    });
    if (!lacking.empty()) {
        section.notes.push_back(fmt::format("It does not have {}.", listed(lacking)));
    }
    return section;
}

/// It has the same states and all the other's events, and at least half of its equations.
bool is_variant_of(const ModelDescription& model, const ModelDescription& base) {
    if (!std::ranges::equal(model.initial, base.initial, {}, &NamedText::name, &NamedText::name) ||
        model.groups != base.groups || model.shapes != base.shapes ||
        model.dimensions != base.dimensions || model.moves != base.moves ||
        model.orders != base.orders || model.equations.size() != base.equations.size() ||
        model.events.size() < base.events.size() ||
        !std::equal(base.events.begin(), base.events.end(), model.events.begin())) {
        return false;
    }
    std::size_t shared = 0;
    for (std::size_t i = 0; i < model.equations.size(); ++i) {
        shared += model.equations[i] == base.equations[i] ? 1 : 0;
    }
    return shared > 0 && 2 * shared >= model.equations.size();
}

} // namespace

std::vector<Section> model_sections(const Context& context) {
    const std::vector<ModelDescription>& models = context.overview.results().models;
    std::vector<Section> sections;
    std::vector<std::size_t> in_full;
    for (const ModelDescription& model : models) {
        Section section = model_section(context, model);
        mark_other_starts(context.overview, model, section);
        const auto base = std::ranges::find_if(
            in_full, [&](std::size_t index) { return is_variant_of(model, models[index]); });
        if (base == in_full.end()) {
            in_full.push_back(sections.size());
        } else {
            section = changes_from(sections[*base], std::move(section));
            section.notes.insert(section.notes.begin(),
                                 fmt::format("As {}, but for what follows.", models[*base].id));
            if (model.flows == models[*base].flows) {
                section.diagram.reset();
            }
        }
        sections.push_back(std::move(section));
    }
    return sections;
}

} // namespace episolve::report
