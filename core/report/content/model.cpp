// The section of one model.
#include "base/text.hpp"
#include "report/content/sections.hpp"
#include "report/content/values_in_use.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve::report {
namespace {

constexpr std::size_t most_formulas = 60;

/// What the equations and the diagram leave out.
std::vector<std::string> notes_on_structure(const ModelDescription& model) {
    std::vector<std::string> notes;
    if (!model.groups.empty()) {
        notes.push_back("Each state has a value for each group: " + listed(model.groups));
    }
    for (const NamedList& dimension : model.dimensions) {
        notes.push_back(
            fmt::format("The index {} runs over {}.", dimension.name, listed(dimension.items)));
    }
    if (!model.orders.empty()) {
        std::vector<std::string> orders;
        for (const NamedText& order : model.orders) {
            orders.push_back(order.name.empty() ? order.text : order.text + " for " + order.name);
        }
        notes.push_back("Derivatives are in Caputo's sense, from the start of time, of order " +
                        listed(orders) + ".");
    }
    for (const FlowText& flow : model.flows) {
        if (!flow.stages.empty() && notes.size() < most_formulas) {
            notes.push_back(fmt::format("The wait in {} before {} is Erlang, with {} stages.",
                                        flow.from, flow.to.empty() ? "leaving" : flow.to,
                                        flow.stages));
        }
        if (!flow.noise.empty() && notes.size() < most_formulas) {
            notes.push_back(
                fmt::format("The flow from {} to {} also carries ({}) dW, in Ito's sense.",
                            flow.from.empty() ? "outside" : flow.from,
                            flow.to.empty() ? "outside" : flow.to, flow.noise));
        }
    }
    for (const auto& [lead, lines] :
         {std::pair("Moves, per person: ", &model.moves), {"Event: ", &model.events}}) {
        for (std::size_t i = 0; i < std::min(lines->size(), most_formulas); ++i) {
            notes.push_back(lead + (*lines)[i]);
        }
    }
    return notes;
}

/// How many of the equations are of whole states. Any that name a state again follow those.
std::size_t whole_equations(const ModelDescription& model) {
    std::set<std::string> states;
    for (const NamedText& equation : model.equations) {
        if (!states.insert(equation.name.substr(0, equation.name.find('['))).second) {
            break;
        }
    }
    return states.size();
}

} // namespace

Section model_section(const Context& context, const ModelDescription& model) {
    Section section{.title = model.id.empty() ? "Model" : "Model: " + model.id,
                    .diagram = diagram_of(model)};
    for (const std::string& note : {model.summary, model.citation}) {
        if (!note.empty()) {
            section.notes.push_back(note);
        }
    }
    for (std::string& note : notes_on_structure(model)) {
        section.notes.push_back(std::move(note));
    }
    const auto add = [&](std::string_view suffix, std::string title,
                         const std::vector<NamedText>& texts, Equation::Left left, bool run_on) {
        FormulaSet set{fmt::format("{}.{}", model.id, suffix), std::move(title), {}, run_on};
        for (std::size_t i = 0; i < std::min(texts.size(), most_formulas); ++i) {
            set.formulas.push_back(
                {.name = texts[i].name,
                 .value = texts[i].text,
                 .left = left,
                 .order = left == Equation::Left::derivative ? model.order_of(texts[i].name) : ""});
        }
        if (texts.size() > most_formulas) {
            set.title += fmt::format(" (the first {} of {})", most_formulas, texts.size());
        }
        if (!texts.empty()) {
            section.formula_sets.push_back(std::move(set));
        }
    };
    const auto parts =
        model.equations.begin() + static_cast<std::ptrdiff_t>(whole_equations(model));
    add("equations", "Equations", {model.equations.begin(), parts}, Equation::Left::derivative,
        false);
    add("additions", "Added to these, for some groups", {parts, model.equations.end()},
        Equation::Left::derivative, false);
    add("definitions", "Definitions", model.lets, Equation::Left::name, false);
    add("history", "History, before the start", model.history, Equation::Left::function_of_time,
        false);
    add("outputs", "Outputs", model.outputs, Equation::Left::name, false);

    ValuesInUse values = values_in_use(context.overview.results(), model);
    add("parameters", "Parameters", values.parameters, Equation::Left::name, true);
    add("initial", "Initial values", values.initial, Equation::Left::initial_value, true);
    if (!values.replaced.empty()) {
        section.notes.push_back(
            fmt::format("The values shown are those used in {}. The model itself has {}.",
                        listed(values.steps), settings_text(values.replaced)));
    }
    values.differing.name = model.id + ".values";
    values.differing.title = "Values that differ between runs";
    section.grids.push_back(grid_of(values.differing, context.style));
    return section;
}

} // namespace episolve::report
