#include "model/orders.hpp"

#include "base/text.hpp"
#include "expr/interpreter.hpp"
#include "model/by_state.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

bool is_order(double value) { return value > 0 && value <= 1; }

/// A count without an order of its own keeps pace with the state that its flow fills, or else
/// with the one that it drains.
void give_counts_orders(const Model& model, std::vector<StateValue>& orders) {
    std::vector<bool> is_count(model.states.size());
    for (const StateArray& array : model.state_arrays) {
        std::fill_n(is_count.begin() + array.first, array.size, array.is_count);
    }
    for (const Reaction& reaction : model.reactions) {
        const auto leader = std::ranges::max_element(reaction.changes, {}, [&](StateChange change) {
            return std::pair(!is_count[change.state], change.amount);
        });
        for (const StateChange& change : reaction.changes) {
            if (is_count[change.state] && orders[change.state].given == nullptr) {
                orders[change.state] = orders[leader->state];
            }
        }
    }
}

/// Whether the caller may give the orders other values than their defaults.
bool orders_are_free(const Draft& draft) {
    const Model& model = draft.model;
    const std::vector<Symbol*> parameters = draft.symbols(Symbol::Kind::parameter);
    const std::vector<NodeId> read = model.graph.reachable(model.orders);
    return std::ranges::any_of(parameters, [&](const Symbol* parameter) {
        return !parameter->freed.empty() &&
               std::ranges::any_of(parameter->tensor.nodes, [&](NodeId node) {
                   return std::ranges::binary_search(read, node);
               });
    });
}

} // namespace

void add_orders(Draft& draft) {
    Model& model = draft.model;
    if (draft.spec.orders.empty()) {
        return;
    }
    std::vector<StateValue> orders = values_by_state(draft, draft.spec.orders, "an order");
    give_counts_orders(model, orders);
    for (const StateValue& order : orders) {
        const NodeId node = order.given != nullptr ? order.node : model.graph.constant(1);
        if (order.given != nullptr && !draft.is_constant(node)) {
            throw InputError(order.given->name.place,
                             "an order is constant: it may use parameters, but not t, a state, a "
                             "table or a parameter that an event sets");
        }
        model.orders.push_back(node);
    }
    const std::vector<double> values = order_values(model, model.default_slots());
    if (const auto wrong = std::ranges::find_if_not(values, is_order); wrong != values.end()) {
        throw InputError(orders[static_cast<std::size_t>(wrong - values.begin())].given->name.place,
                         order_fault(model, values));
    }
    if (!model.noises.empty()) {
        throw InputError(draft.spec.orders.front().name.place,
                         "a model cannot have both an 'order' and 'noise'");
    }
    model.has_whole_orders = std::ranges::min(values) == 1 && !orders_are_free(draft);
}

void warn_of_unequal_orders(Model& model) {
    if (model.orders.empty()) {
        return;
    }
    std::string warning = unequal_orders_warning(model, order_values(model, model.default_slots()));
    if (!warning.empty()) {
        model.warnings.push_back(std::move(warning));
    }
}

std::vector<double> order_values(const Model& model, std::span<const double> slots) {
    Interpreter interpreter(model.graph, model.orders);
    const std::span<const double> values = interpreter(0, {}, slots);
    return {values.begin(), values.end()};
}

std::string order_fault(const Model& model, std::span<const double> orders) {
    const auto wrong = std::ranges::find_if_not(orders, is_order);
    return wrong == orders.end()
               ? ""
               : fmt::format("the order of {} is {}, but an order is above 0 and at most 1",
                             model.states[static_cast<std::size_t>(wrong - orders.begin())],
                             format_number(*wrong));
}

std::string unequal_orders_warning(const Model& model, std::span<const double> orders) {
    for (const Flow& flow : model.flows) {
        if (flow.from && flow.to && orders[*flow.from] != orders[*flow.to]) {
            return fmt::format("the flow '{0} -> {1}' joins states of unequal orders, {2} and {3}, "
                               "so it does not conserve their total: what {0} loses is not what "
                               "{1} gains",
                               model.states[*flow.from], model.states[*flow.to],
                               readable_number(orders[*flow.from], 6),
                               readable_number(orders[*flow.to], 6));
        }
    }
    return "";
}

} // namespace episolve
