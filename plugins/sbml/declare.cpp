#include "declare.hpp"

#include "refusal.hpp"

#include <algorithm>
#include <set>

namespace episolve::sbml {
namespace {

void warn_of_unset_values(Network& network, const ModelFile& file) {
    std::set<const Quantity*> used;
    network.rewrite(file, [&](const Expression& whole) {
        whole.visit([&](const Expression& part) {
            if (const Quantity* quantity = network.find(part);
                quantity != nullptr && quantity->is_unset) {
                used.insert(quantity);
            }
        });
        return whole;
    });
    for (const Quantity& quantity : network.quantities) {
        if (quantity.is_unset && (quantity.is_species || used.contains(&quantity))) {
            file.at_line(quantity.line);
            file.warn(in_quotes(quantity.name) + (quantity.value.number() == 1.0
                                                      ? " has no size, so it is taken as 1"
                                                  : quantity.value.number() == 0.0
                                                      ? " has no initial value, so it is taken as 0"
                                                      : " has no value; give it one"));
        }
    }
}

/// The language has no infinite numbers, but a parameter of 0 can divide.
class InfinityWriter {
public:
    explicit InfinityWriter(Network& network) : network_(network) {}

    Expression operator()(const Expression& whole) {
        const double number = whole.number().value_or(0);
        if (!std::isfinite(number)) {
            return (std::isnan(number) ? zero() : std::copysign(1, number)) / zero();
        }
        if (whole.is("/") && whole[1].number() == 0.0) {
            return (*this)(whole[0]) / zero();
        }
        return whole.with_operands(std::ref(*this));
    }

private:
    Expression zero() {
        if (!zero_) {
            zero_ = Expression::named(network_.add_helper({"zero"}).name);
        }
        return *zero_;
    }

    Network& network_;
    std::optional<Expression> zero_;
};

void declare_quantity(const Quantity& quantity, bool has_flow, const ModelBuilder& model) {
    const State own = ModelBuilder::named(quantity.name);
    if (quantity.role == Quantity::Role::state) {
        model.state(quantity.name, quantity.value.formula());
        if (!quantity.terms.empty() || !has_flow) {
            model.equation(own, chained("+", quantity.terms, 0).formula());
        }
    } else if (quantity.role == Quantity::Role::let) {
        model.let(quantity.name, quantity.value.formula());
    } else {
        model.parameter(quantity.name, quantity.value.formula());
    }
    if (quantity.volume) {
        model.volume(own, quantity.volume->formula());
    }
    if (quantity.is_species && quantity.role != Quantity::Role::state) {
        model.output(quantity.name, own);
    }
}

void declare_event(const Event& event, const ModelBuilder& model) {
    const auto formula = [](const std::optional<Expression>& part) {
        return part ? std::optional(part->formula()) : std::nullopt;
    };
    ModelEvent declared{.name = event.name,

                        .delay = formula(event.delay),
                        .priority = formula(event.priority),
                        .at_start = event.at_start,
                        .persistent = event.persistent,
                        .random_ties = event.random_ties};
    (event.is_timed ? declared.at : declared.when) = event.trigger.formula();
    for (const Event::Assignment& assignment : event.assignments) {
        declared.set.emplace_back(ModelBuilder::named(assignment.target),
                                  (assignment.value * assignment.factor).formula());
    }
    model.event(declared);
}

} // namespace

void declare(Network& network, const ModelFile& file, const ModelBuilder& model) {
    warn_of_unset_values(network, file);
    InfinityWriter infinities(network);
    network.rewrite(file, std::ref(infinities));
    if (std::ranges::find(network.quantities, Quantity::Role::state, &Quantity::role) ==
        network.quantities.end()) {
        network.add_helper({"no_state", 0, Quantity::Role::state});
    }
    std::set<std::string> flowing;
    for (const Flow& flow : network.flows) {
        file.at_line(flow.line);
        model.flow({.from = flow.from, .to = flow.to, .rate = flow.rate.formula()});
        for (const std::vector<Participant>* side : {&flow.from, &flow.to}) {
            for (const Participant& one : *side) {
                flowing.insert(one.state.text());
            }
        }
    }
    for (const Quantity& quantity : network.quantities) {
        file.at_line(quantity.line);
        declare_quantity(quantity, flowing.contains(quantity.name), model);
    }
    for (const Event& event : network.events) {
        file.at_line(event.line);
        declare_event(event, model);
    }
}

} // namespace episolve::sbml
