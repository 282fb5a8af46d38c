// Writing small models, and reading their values at a point.
#pragma once

#include "model/model.hpp"
#include "support/catch.hpp"

#include <string>
#include <utility>
#include <vector>

namespace episolve::test {

using Texts = std::vector<std::pair<std::string, std::string>>;
using Numbers = std::vector<double>;

inline std::vector<NamedValue> values(const Texts& texts) {
    std::vector<NamedValue> named;
    for (const auto& [name, text] : texts) {
        named.push_back({{name}, Written{text}});
    }
    return named;
}

inline std::vector<Definition> definitions(const Texts& texts) {
    std::vector<Definition> named;
    for (const auto& [name, text] : texts) {
        named.push_back({{name}, {text}});
    }
    return named;
}

inline ModelSpec system_of(const Texts& parameters, const Texts& initial, const Texts& equations) {
    ModelSpec spec;
    spec.parameters = values(parameters);
    spec.initial = values(initial);
    spec.equations = definitions(equations);
    return spec;
}

/// A model at its start, with slots that a test can set.
struct ModelPoint {
    Model model;
    Numbers slots = model.default_slots();

    void set(const std::string& name, double value) {
        REQUIRE_FALSE(model.slots_named(name).empty());
        for (const SlotId slot : model.slots_named(name)) {
            slots[slot] = value;
        }
    }

    [[nodiscard]] Numbers evaluate(const std::vector<NodeId>& nodes, double t,
                                   const Numbers& y) const {
        const Numbers all = model.graph.evaluate(nodes, t, y, slots);
        Numbers picked(nodes.size());
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            picked[i] = all[nodes[i]];
        }
        return picked;
    }

    [[nodiscard]] Numbers initial() const { return evaluate(model.initial, 0, {}); }

    /// Keeps the tables' and the switches' slots as model.hpp says a driver must.
    void settle(double t, const Numbers& y) {
        for (const Input& input : model.inputs) {
            for (std::size_t j = 0; j < input.cubics.size() && input.knots[j] <= t; ++j) {
                slots[input.first_slot] = input.knots[j];
                for (std::size_t k = 0; k < 4; ++k) {
                    slots[input.first_slot + 1 + k] = input.cubics[j][k];
                }
            }
        }
        for (const Switch& each : model.switches) {
            const double level = evaluate({each.event_function}, t, y)[0];
            slots[each.slot] = level > 0 || (level == 0 && each.true_at_zero) ? 1 : 0;
        }
    }

    Numbers rates(double t, const Numbers& y) {
        settle(t, y);
        return evaluate(model.rates, t, y);
    }

    void fire(std::size_t event, double t, Numbers& y) {
        std::vector<NodeId> nodes;
        const std::vector<Assignment>& assignments = model.events.at(event).assignments;
        nodes.reserve(assignments.size());
        for (const Assignment& assignment : assignments) {
            nodes.push_back(assignment.value);
        }
        const Numbers after = evaluate(nodes, t, y);
        for (std::size_t i = 0; i < after.size(); ++i) {
            (assignments[i].target == Assignment::Target::state ? y : slots)[assignments[i].index] =
                after[i];
        }
    }
};

} // namespace episolve::test
