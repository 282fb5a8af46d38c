#include "writer.hpp"

#include "screen.hpp"
#include "xml_text.hpp"

#include <cmath>
#include <set>
#include <span>
#include <stdexcept>
#include <vector>

namespace episolve::sbml {
namespace {

const char* mathml_operator(std::uint32_t op) {
    switch (op) {
    case EPISOLVE_OP_ADD: return "plus";
    case EPISOLVE_OP_SUBTRACT:
    case EPISOLVE_OP_NEGATE: return "minus";
    case EPISOLVE_OP_MULTIPLY: return "times";
    case EPISOLVE_OP_DIVIDE: return "divide";
    case EPISOLVE_OP_POWER: return "power";
    case EPISOLVE_OP_EXP: return "exp";
    case EPISOLVE_OP_LOG: return "ln";
    case EPISOLVE_OP_SQRT: return "root";
    case EPISOLVE_OP_SIN: return "sin";
    case EPISOLVE_OP_COS: return "cos";
    case EPISOLVE_OP_TAN: return "tan";
    case EPISOLVE_OP_TANH: return "tanh";
    case EPISOLVE_OP_LESS: return "lt";
    case EPISOLVE_OP_LESS_EQUAL: return "leq";
    case EPISOLVE_OP_EQUAL: return "eq";
    case EPISOLVE_OP_FLOOR: return "floor";
    default: throw std::runtime_error("the model has an operation that this plugin does not know");
    }
}

std::string applied(const char* name, const std::string& operands) {
    return "<apply><" + std::string(name) + "/>" + operands + "</apply>";
}

std::string mathml_number(double value) {
    if (!std::isfinite(value)) {
        return std::isnan(value) ? "<notanumber/>"
               : value > 0       ? "<infinity/>"
                                 : applied("minus", "<infinity/>");
    }
    return "<cn>" + number_text(value) + "</cn>";
}

std::string flag(const char* name, bool value) { return attribute(name, value ? "true" : "false"); }

/// An element on lines of its own, around `content`, which is such lines too.
std::string element(const std::string& name, const std::string& attributes,
                    const std::string& content = "") {
    if (content.empty()) {
        return "<" + name + attributes + "/>\n";
    }
    std::string text = "<" + name + attributes + ">\n";
    for (std::size_t begin = 0, end = 0; begin < content.size(); begin = end) {
        end = content.find('\n', begin) + 1;
        text.append("  ").append(content, begin, end - begin);
    }
    return text + "</" + name + ">\n";
}

std::string list_of(const char* what, const std::string& items) {
    return items.empty() ? "" : element(std::string("listOf") + what, "", items);
}

std::string math(const std::string& formula) {
    return R"(<math xmlns="http://www.w3.org/1998/Math/MathML">)" + formula + "</math>\n";
}

class Writer {
public:
    explicit Writer(const episolve_flat_model& model)
        : model_(model), quantities_(model.quantities, model.quantity_count),
          ids_(quantities_.size()), reacts_(quantities_.size()), is_set_(quantities_.size()) {
        // A name that can stay as it is has the first claim.
        for (const bool is_valid : {true, false}) {
            for (std::size_t k = 0; k < quantities_.size(); ++k) {
                ids_[k] = Ids::is_valid(quantities_[k].name) == is_valid
                              ? free_ids_.make(quantities_[k].name)
                              : ids_[k];
            }
        }
        compartment_ = free_ids_.make("population");
    }

    std::string document() {
        for (const episolve_flat_reaction& reaction :
             std::span(model_.reactions, model_.reaction_count)) {
            add_reaction(reaction, false);
        }
        for (const episolve_flat_event& event : std::span(model_.events, model_.event_count)) {
            add_event(event);
        }
        for (std::uint32_t k = 0; k < quantities_.size(); ++k) {
            add_quantity(k);
        }
        const std::string compartment = element(
            "compartment", attribute("id", compartment_) + attribute("spatialDimensions", 3) +
                               attribute("size", 1) + flag("constant", true));
        const std::string model = element(
            "model", attribute("id", free_ids_.make(model_.name)) + attribute("name", model_.name),
            annotation() + list_of("Compartments", compartment) + list_of("Species", species_) +
                list_of("Parameters", parameters_) + list_of("InitialAssignments", starts_) +
                list_of("Rules", rules_) + list_of("Reactions", reactions_) +
                list_of("Events", events_));
        return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" +
               element(
                   "sbml",
                   R"( xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2")",
                   model);
    }

private:
    [[nodiscard]] bool is_number(std::uint32_t id, double value) const {
        return model_.nodes[id].op == EPISOLVE_OP_CONSTANT && model_.nodes[id].value == value;
    }

    /// MathML keeps truths apart from numbers, which the graph does not.
    [[nodiscard]] bool is_truth(std::uint32_t id) const {
        const episolve_node& node = model_.nodes[id];
        const auto is_either = [&](std::uint32_t x) {
            return is_number(x, 0) || is_number(x, 1) || is_truth(x);
        };
        return (node.op >= EPISOLVE_OP_LESS && node.op <= EPISOLVE_OP_EQUAL) ||
               (node.op == EPISOLVE_OP_SELECT && is_either(node.operands[1]) &&
                is_either(node.operands[2]));
    }

    std::string truth(std::uint32_t id) {
        const episolve_node& node = model_.nodes[id];
        const std::uint32_t* x = node.operands;
        if (node.op == EPISOLVE_OP_CONSTANT) {
            return node.value != 0 ? "<true/>" : "<false/>";
        }
        if (!is_truth(id)) {
            return applied("neq", number(id) + mathml_number(0));
        }
        if (node.op != EPISOLVE_OP_SELECT) {
            return applied(mathml_operator(node.op), number(x[0]) + number(x[1]));
        }
        if (is_number(x[1], 0) && is_number(x[2], 1)) {
            return applied("not", truth(x[0]));
        }
        if (is_number(x[2], 0)) {
            return is_number(x[1], 1) ? truth(x[0]) : applied("and", truth(x[0]) + truth(x[1]));
        }
        return is_number(x[1], 1) ? applied("or", truth(x[0]) + truth(x[2]))
                                  : choice(truth(x[0]), truth(x[1]), truth(x[2]));
    }

    static std::string choice(const std::string& condition, const std::string& then,
                              const std::string& otherwise) {
        return "<piecewise><piece>" + then + condition + "</piece><otherwise>" + otherwise +
               "</otherwise></piecewise>";
    }

    std::string number(std::uint32_t id) {
        const episolve_node& node = model_.nodes[id];
        const std::uint32_t* x = node.operands;
        std::string operands;
        switch (node.op) {
        case EPISOLVE_OP_CONSTANT: return mathml_number(node.value);
        case EPISOLVE_OP_TIME:
            return R"(<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>)";
        case EPISOLVE_OP_STATE: states_read_.insert(node.index); [[fallthrough]];
        case EPISOLVE_OP_PARAMETER: return "<ci>" + ids_[node.index] + "</ci>";
        case EPISOLVE_OP_SELECT: return choice(truth(x[0]), number(x[1]), number(x[2]));
        case EPISOLVE_OP_DOT:
            for (std::uint32_t k = 0; k < node.operand_count; k += 2) {
                operands += is_number(x[k], 1) ? number(x[k + 1])
                                               : applied("times", number(x[k]) + number(x[k + 1]));
            }
            return node.operand_count == 2 ? operands : applied("plus", operands);
        default: break;
        }
        if (is_truth(id)) {
            return choice(truth(id), mathml_number(1), mathml_number(0));
        }
        for (const std::uint32_t operand : std::span(x, node.operand_count)) {
            operands += number(operand);
        }
        return applied(mathml_operator(node.op), operands);
    }

    void add_reaction(const episolve_flat_reaction& reaction, bool is_reversible) {
        states_read_.clear();
        const std::string law = element("kineticLaw", "", math(number(reaction.rate)));
        std::string reactants, products, modifiers;
        for (const episolve_change& change : std::span(reaction.changes, reaction.change_count)) {
            reacts_[change.state] = true;
            states_read_.erase(change.state);
            (change.amount < 0 ? reactants : products) += element(
                "speciesReference", attribute("species", ids_[change.state]) +
                                        attribute("stoichiometry", std::abs(change.amount)) +
                                        flag("constant", true));
        }
        for (const std::uint32_t state : states_read_) {
            modifiers += element("modifierSpeciesReference", attribute("species", ids_[state]));
        }
        reactions_ += element("reaction",
                              attribute("id", free_ids_.make("flow_" + std::to_string(++flows_))) +
                                  flag("reversible", is_reversible),
                              list_of("Reactants", reactants) + list_of("Products", products) +
                                  list_of("Modifiers", modifiers) + law);
    }

    void add_event(const episolve_flat_event& event) {
        std::string parts =
            element("trigger",
                    flag("initialValue", (event.flags & EPISOLVE_EVENT_NOT_AT_START) != 0) +
                        flag("persistent", (event.flags & EPISOLVE_EVENT_NOT_PERSISTENT) == 0),
                    math(truth(event.condition)));
        for (const auto& [name, node] :
             {std::pair{"priority", event.priority}, {"delay", event.delay}}) {
            parts += node == EPISOLVE_NO_NODE ? "" : element(name, "", math(number(node)));
        }
        std::string assignments;
        for (const episolve_flat_assignment& assignment :
             std::span(event.assignments, event.assignment_count)) {
            is_set_[assignment.quantity] = true;
            assignments +=
                element("eventAssignment", attribute("variable", ids_[assignment.quantity]),
                        math(number(assignment.value)));
        }
        events_ +=
            element("event",
                    attribute("id", free_ids_.make(event.name)) + attribute("name", event.name) +
                        flag("useValuesFromTriggerTime", event.values_at_trigger != 0),
                    parts + list_of("EventAssignments", assignments));
    }

    void add_quantity(std::uint32_t k) {
        const episolve_quantity& quantity = quantities_[k];
        const std::string& id = ids_[k];
        const bool is_state = quantity.kind == EPISOLVE_QUANTITY_STATE;
        const bool is_defined = quantity.kind == EPISOLVE_QUANTITY_DEFINED;
        std::string attributes =
            attribute("id", id) + (id == quantity.name ? "" : attribute("name", quantity.name));
        if (is_defined) {
            rules_ +=
                element("assignmentRule", attribute("variable", id), math(number(quantity.value)));
        } else if (const episolve_node& value = model_.nodes[quantity.value];
                   value.op == EPISOLVE_OP_CONSTANT) {
            attributes += attribute(is_state ? "initialAmount" : "value", value.value);
        } else {
            starts_ +=
                element("initialAssignment", attribute("symbol", id), math(number(quantity.value)));
        }
        if (!is_state) {
            parameters_ +=
                element("parameter", attributes + flag("constant", !is_defined && !is_set_[k]));
            return;
        }
        species_ +=
            element("species", attributes + attribute("compartment", compartment_) +
                                   flag("hasOnlySubstanceUnits", true) +
                                   flag("boundaryCondition", false) + flag("constant", false));
        if (quantity.equation != EPISOLVE_NO_NODE && reacts_[k]) {
            // A species cannot have both reactions and a rule.
            const episolve_change gain{k, 1};
            add_reaction({quantity.equation, 1, &gain}, true);
        } else if (quantity.equation != EPISOLVE_NO_NODE) {
            rules_ +=
                element("rateRule", attribute("variable", id), math(number(quantity.equation)));
        }
    }

    /// What SBML has no place for. Only episolve reads it.
    [[nodiscard]] std::string annotation() const {
        std::string infected, outputs;
        for (std::size_t k = 0; k < quantities_.size(); ++k) {
            infected +=
                quantities_[k].is_infected == 0 ? "" : (infected.empty() ? "" : " ") + ids_[k];
            outputs += quantities_[k].is_output == 0 ? "" : (outputs.empty() ? "" : " ") + ids_[k];
        }
        std::string attributes = attribute("xmlns:episolve", own_namespace);
        for (const auto& [name, text] :
             {std::pair<const char*, std::string>{"summary", model_.summary},
              {"licence", model_.licence},
              {"citation", model_.citation},
              {"infected", infected},
              {"outputs", outputs}}) {
            attributes += text.empty() ? "" : attribute(name, text);
        }
        if (!std::isnan(model_.to)) {
            attributes += attribute("from", model_.from) + attribute("to", model_.to);
        }
        return element("annotation", "", element("episolve:model", attributes));
    }

    const episolve_flat_model& model_;
    std::span<const episolve_quantity> quantities_;
    Ids free_ids_;
    /// Of each quantity: its id, and whether a reaction or an event changes it.
    std::vector<std::string> ids_;
    std::vector<bool> reacts_, is_set_;
    std::set<std::uint32_t> states_read_;
    std::size_t flows_ = 0;
    std::string compartment_, species_, parameters_, starts_, rules_, reactions_, events_;
};

} // namespace

std::string write_sbml(const episolve_flat_model& model) { return Writer(model).document(); }

} // namespace episolve::sbml
