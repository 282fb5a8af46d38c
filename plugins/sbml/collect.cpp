#include "collect.hpp"

#include "mathml.hpp"
#include "refusal.hpp"

#include <algorithm>
#include <limits>
#include <set>

namespace episolve::sbml {
namespace {

using Role = Quantity::Role;
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// All that has an id which a formula may use.
struct Symbol {
    const SBase* element = nullptr;
    /// Under the id's own name. For a species, that is its amount.
    Quantity* quantity = nullptr;
    /// What rules and events set: the same, or a concentration that is kept apart.
    Quantity* variable = nullptr;
    /// What the id's value in a formula is multiplied by to give the variable.
    Expression factor = 1;
    const Rule* rule = nullptr;
    const InitialAssignment* start = nullptr;

    template <class Element> [[nodiscard]] const Element* as() const {
        return dynamic_cast<const Element*>(element);
    }
    [[nodiscard]] bool is_assigned() const { return rule != nullptr && rule->isAssignment(); }
};

Expression name_of(const Quantity& quantity) { return Expression::named(quantity.name); }

/// A reaction's reactants and products, each with its sign.
std::vector<std::pair<const SpeciesReference*, double>> references_of(const Reaction& reaction) {
    std::vector<std::pair<const SpeciesReference*, double>> references;
    for (unsigned k = 0; k < reaction.getNumReactants(); ++k) {
        references.emplace_back(reaction.getReactant(k), -1);
    }
    for (unsigned k = 0; k < reaction.getNumProducts(); ++k) {
        references.emplace_back(reaction.getProduct(k), 1);
    }
    return references;
}

class Collector {
public:
    Collector(const ::Model& model, const ModelFile& file) : model_(model), file_(file) {}

    Network collect() {
        add_symbols();
        attach_rules();
        for (Symbol* symbol : in_order_) {
            if (const auto* species = symbol->as<Species>()) {
                place_species(*symbol, *species);
            }
        }
        math_.emplace(model_, meanings_);
        for (Symbol* symbol : in_order_) {
            define(*symbol);
        }
        for (unsigned k = 0; k < model_.getNumReactions(); ++k) {
            add_reaction(*model_.getReaction(k));
        }
        for (unsigned k = 0; k < model_.getNumEvents(); ++k) {
            add_event(*model_.getEvent(k), k);
        }
        if (model_.getNumConstraints() > 0) {
            warn(*model_.getConstraint(0), "the model's constraints are not checked");
        }
        return std::move(network_);
    }

private:
    void warn(const SBase& element, const std::string& message) {
        file_.at_line(element.getLine());
        file_.warn(message);
    }

    template <class Element>
    Expression formula_of(const Element& element, const Meanings& locals = {}) {
        file_.at_line(element.getLine());
        return math_->read(*element.getMath(), locals);
    }

    Symbol& symbol(const std::string& id, const SBase& user) {
        const auto found = symbols_.find(id);
        if (found == symbols_.end()) {
            throw Refusal(user.getLine(), "the model does not define " + in_quotes(id));
        }
        return found->second;
    }

    Symbol& target(const std::string& id, const SBase& setter) {
        Symbol& found = symbol(id, setter);
        if (found.as<Reaction>() != nullptr) {
            throw Refusal(setter.getLine(), in_quotes(id) + " is a reaction, and cannot be set");
        }
        return found;
    }

    void add_symbols() {
        std::vector<const SBase*> elements;
        for (const ListOf* list : std::initializer_list<const ListOf*>{
                 model_.getListOfCompartments(), model_.getListOfSpecies(),
                 model_.getListOfParameters(), model_.getListOfReactions()}) {
            for (unsigned k = 0; k < list->size(); ++k) {
                elements.push_back(list->get(k));
            }
        }
        for (unsigned k = 0; model_.getLevel() > 2 && k < model_.getNumReactions(); ++k) {
            for (const auto& [reference, sign] : references_of(*model_.getReaction(k))) {
                if (reference->isSetId()) {
                    elements.push_back(reference);
                }
            }
        }
        std::set<std::string> taken{"t"};
        for (const SBase* element : elements) {
            taken.insert(element->getId());
        }
        for (const SBase* element : elements) {
            const std::string& id = element->getId();
            if (id.empty()) {
                throw Refusal(element->getLine(),
                              "this " + element->getElementName() + " has no id");
            }
            std::string name = id;
            if (id == "t" || id.size() > longest_name) {
                name = unused_name(id,
                                   [&](const std::string& other) { return taken.contains(other); });
                taken.insert(name);
                warn(*element, (id == "t" ? "t is time, so the id 't' is called "
                                          : "this id is too long for a name, so it is called ") +
                                   in_quotes(name));
            }
            Quantity& quantity = network_.add({name, element->getLine()});
            in_order_.push_back(&(symbols_[id] = {element, &quantity, &quantity}));
            meanings_[id] = name_of(quantity);
        }
    }

    void attach_rules() {
        for (unsigned k = 0; k < model_.getNumRules(); ++k) {
            const Rule& rule = *model_.getRule(k);
            if (!rule.isSetMath()) {
                continue;
            }
            if (rule.isAlgebraic()) {
                throw Refusal(rule.getLine(),
                              "algebraic rules are not supported; solve this one for its "
                              "unknown, and write that as an assignment rule");
            }
            if (std::exchange(target(rule.getVariable(), rule).rule, &rule) != nullptr) {
                throw Refusal(rule.getLine(), in_quotes(rule.getVariable()) + " has two rules");
            }
        }
        for (unsigned k = 0; k < model_.getNumInitialAssignments(); ++k) {
            const InitialAssignment& start = *model_.getInitialAssignment(k);
            if (start.isSetMath() &&
                std::exchange(target(start.getSymbol(), start).start, &start) != nullptr) {
                throw Refusal(start.getLine(),
                              in_quotes(start.getSymbol()) + " has two initial assignments");
            }
        }
    }

    /// In a formula a species is its concentration, unless it is marked as an amount.
    void place_species(Symbol& own, const Species& species) {
        const Symbol& holder = symbol(species.getCompartment(), species);
        const auto* compartment = holder.as<Compartment>();
        if (compartment == nullptr) {
            throw Refusal(species.getLine(),
                          in_quotes(species.getCompartment()) + " is not a compartment");
        }
        const bool is_point = compartment->getSpatialDimensionsAsDouble() == 0 &&
                              !compartment->isSetSize() && holder.rule == nullptr &&
                              holder.start == nullptr;
        own.quantity->is_species = true;
        own.quantity->volume = is_point ? 1 : name_of(*holder.quantity);
        if (species.getHasOnlySubstanceUnits() || is_point) {
            return;
        }
        const Expression volume = name_of(*holder.quantity);
        if (own.rule != nullptr && holder.is_assigned()) {
            // The amount would need the derivative of the compartment's formula.
            own.variable =
                &network_.add_helper({own.quantity->name + "_concentration", species.getLine()});
            own.quantity->role = Role::let;
            own.quantity->value = name_of(*own.variable) * volume;
            meanings_[species.getId()] = name_of(*own.variable);
        } else {
            own.factor = volume;
            meanings_[species.getId()] = name_of(*own.quantity) / volume;
        }
    }

    /// From the element's own attributes.
    [[nodiscard]] std::optional<Expression> stated_value(const Symbol& own) const {
        if (const auto* species = own.as<Species>()) {
            const Expression volume = own.quantity->volume.value_or(1);
            const bool is_apart = own.variable != own.quantity;
            if (species->isSetInitialAmount()) {
                return species->getInitialAmount() / (is_apart ? volume : 1);
            }
            return species->isSetInitialConcentration()
                       ? std::optional(species->getInitialConcentration() * (is_apart ? 1 : volume))
                       : std::nullopt;
        }
        if (const auto* compartment = own.as<Compartment>()) {
            return compartment->isSetSize() || model_.getLevel() == 1
                       ? std::optional(compartment->getSize())
                       : std::nullopt;
        }
        if (const auto* reference = own.as<SpeciesReference>()) {
            return reference->isSetStoichiometry() ? reference->getStoichiometry() : 1;
        }
        const auto* parameter = own.as<Parameter>();
        return parameter->isSetValue() ? std::optional(parameter->getValue()) : std::nullopt;
    }

    void define(const Symbol& own) {
        Quantity& variable = *own.variable;
        if (own.as<Reaction>() != nullptr) {
            variable.role = Role::let;
            return;
        }
        if (own.is_assigned()) {
            variable.role = Role::let;
            variable.value = formula_of(*own.rule) * own.factor;
            variable.line = own.rule->getLine();
            return;
        }
        if (own.start != nullptr) {
            variable.value = formula_of(*own.start) * own.factor;
            variable.line = own.start->getLine();
        } else {
            const std::optional<Expression> stated = stated_value(own);
            // As other simulators do.
            variable.value = stated.value_or(own.as<Compartment>() != nullptr ? 1
                                             : own.as<Species>() != nullptr   ? 0
                                                                              : no_value);
            variable.is_unset = !stated;
        }
        const auto* species = own.as<Species>();
        if (own.rule != nullptr) {
            variable.role = Role::state;
            variable.terms = {formula_of(*own.rule) * own.factor};
            variable.line = own.rule->getLine();
            // The rule is for a concentration, and the compartment may grow.
            if (own.factor.name() != nullptr &&
                symbol(species->getCompartment(), *species).rule != nullptr) {
                variable.terms.push_back(name_of(variable) / own.factor *
                                         Expression("rateOf", {own.factor}));
            }
        } else if (species != nullptr && !species->getBoundaryCondition() &&
                   !species->getConstant()) {
            variable.role = Role::state;
        }
    }

    Expression kinetic_law_of(const Reaction& reaction, Quantity& rate) {
        const KineticLaw* law = reaction.getKineticLaw();
        if (law == nullptr || !law->isSetMath()) {
            warn(reaction, "the reaction " + in_quotes(reaction.getId()) +
                               " has no kinetic law, so its rate is 0");
            return 0;
        }
        Meanings locals;
        for (unsigned k = 0; k < law->getNumParameters(); ++k) {
            const Parameter& local = *law->getParameter(k);
            locals[local.getId()] = name_of(
                network_.add_helper({.name = rate.name + "_" + local.getId(),
                                     .line = local.getLine(),
                                     .value = local.isSetValue() ? local.getValue() : no_value,
                                     .is_unset = !local.isSetValue()}));
        }
        rate.line = law->getLine();
        return formula_of(*law, locals);
    }

    Expression stoichiometry_of(const SpeciesReference& reference) {
        if (reference.isSetStoichiometryMath() && reference.getStoichiometryMath()->isSetMath()) {
            return formula_of(*reference.getStoichiometryMath());
        }
        if (model_.getLevel() < 3) {
            return reference.getStoichiometry() / reference.getDenominator();
        }
        if (!reference.isSetId()) {
            return reference.isSetStoichiometry() ? reference.getStoichiometry() : 1;
        }
        const Symbol& own = symbols_.at(reference.getId());
        if (own.rule != nullptr || !own.variable->value.number() ||
            set_by_events_.contains(reference.getId())) {
            return name_of(*own.variable);
        }
        // It goes into a flow as a number, so it must not pass for a parameter that can be set.
        own.variable->role = Role::let;
        return own.variable->value;
    }

    void add_reaction(const Reaction& reaction) {
        if (reaction.isSetFast() && reaction.getFast()) {
            throw Refusal(reaction.getLine(), "fast reactions are not supported; give " +
                                                  in_quotes(reaction.getId()) +
                                                  " fast=\"false\" and a large rate");
        }
        Quantity& rate = *symbols_.at(reaction.getId()).quantity;
        rate.value = kinetic_law_of(reaction, rate);
        Flow flow{.line = reaction.getLine(), .rate = name_of(rate)};
        std::map<const Quantity*, double> changes;
        for (const auto& [reference, sign] : references_of(reaction)) {
            const Symbol& own = symbol(reference->getSpecies(), *reference);
            const auto* species = own.as<Species>();
            const Expression stoichiometry = stoichiometry_of(*reference);
            if (species != nullptr && species->getBoundaryCondition()) {
                continue;
            }
            if (species == nullptr || own.rule != nullptr || species->getConstant()) {
                throw Refusal(reference->getLine(), "a reaction cannot change " +
                                                        in_quotes(reference->getSpecies()) +
                                                        ", which " +
                                                        (species == nullptr    ? "is not a species"
                                                         : own.rule != nullptr ? "has a rule"
                                                                               : "is constant"));
            }
            const std::string& conversion = species->isSetConversionFactor()
                                                ? species->getConversionFactor()
                                                : model_.getConversionFactor();
            const Expression amount =
                stoichiometry *
                (conversion.empty() ? 1 : name_of(*symbol(conversion, *species).quantity));
            const double number = sign * amount.number().value_or(no_value);
            if (!std::isfinite(number)) {
                own.quantity->terms.push_back(sign < 0 ? -(amount * flow.rate)
                                                       : amount * flow.rate);
            } else if (number != 0) {
                (number < 0 ? flow.from : flow.to)
                    .emplace_back(ModelBuilder::named(own.quantity->name), std::abs(number));
                changes[own.quantity] += number;
            }
        }
        if (std::ranges::any_of(changes, [](const auto& change) { return change.second != 0; })) {
            network_.flows.push_back(std::move(flow));
        }
    }

    void add_event(const ::Event& stated, unsigned position) {
        const Trigger* trigger = stated.getTrigger();
        if (trigger == nullptr || !trigger->isSetMath()) {
            return;
        }
        const bool is_recent = model_.getLevel() > 2;
        Event event{.name =
                        stated.isSetId() ? stated.getId() : "event " + std::to_string(position + 1),
                    .line = stated.getLine(),
                    .trigger = as_condition(formula_of(*trigger)),
                    .at_start = is_recent && !trigger->getInitialValue(),
                    .persistent = !is_recent || trigger->getPersistent(),
                    .values_at_trigger = stated.getUseValuesFromTriggerTime()};
        if (stated.isSetDelay() && stated.getDelay()->isSetMath()) {
            event.delay = formula_of(*stated.getDelay());
        }
        if (stated.isSetPriority() && stated.getPriority()->isSetMath()) {
            event.priority = formula_of(*stated.getPriority());
        }
        for (unsigned k = 0; k < stated.getNumEventAssignments(); ++k) {
            const EventAssignment& assignment = *stated.getEventAssignment(k);
            if (!assignment.isSetMath()) {
                continue;
            }
            const Symbol& own = target(assignment.getVariable(), assignment);
            if (own.is_assigned()) {
                throw Refusal(assignment.getLine(), "an event cannot set " +
                                                        in_quotes(assignment.getVariable()) +
                                                        ", which has an assignment rule");
            }
            own.variable->is_set_by_events = true;
            event.assignments.push_back({own.variable->name, formula_of(assignment), own.factor});
        }
        network_.events.push_back(std::move(event));
    }

    static std::set<std::string> targets_of_events(const ::Model& model) {
        std::set<std::string> ids;
        for (unsigned e = 0; e < model.getNumEvents(); ++e) {
            for (unsigned k = 0; k < model.getEvent(e)->getNumEventAssignments(); ++k) {
                ids.insert(model.getEvent(e)->getEventAssignment(k)->getVariable());
            }
        }
        return ids;
    }

    const ::Model& model_;
    const ModelFile& file_;
    const std::set<std::string> set_by_events_ = targets_of_events(model_);
    Network network_;
    std::unordered_map<std::string, Symbol> symbols_;
    std::vector<Symbol*> in_order_;
    Meanings meanings_;
    std::optional<MathReader> math_;
};

} // namespace

Network collect(const ::Model& model, const ModelFile& file) {
    return Collector(model, file).collect();
}

} // namespace episolve::sbml
