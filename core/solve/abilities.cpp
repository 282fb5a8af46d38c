#include "solve/abilities.hpp"

#include "base/limits.hpp"
#include "expr/builtins.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <string_view>

namespace episolve {

void GraphAbility::build() {
    const Graph& graph = model_.graph;
    const std::vector<NodeId>& roots = roots_ ? *roots_ : model_.rates;
    ids_ = graph.reachable(roots);
    std::vector<std::uint32_t> position(graph.size());
    for (std::uint32_t k = 0; k < ids_.size(); ++k) {
        position[ids_[k]] = k;
        for (const NodeId operand : graph.operands(ids_[k])) {
            operands_.push_back(position[operand]);
        }
    }
    const std::uint32_t* operands = operands_.data();
    for (const NodeId id : ids_) {
        episolve_node node{};
        node.op = static_cast<std::uint32_t>(graph.op(id));
        node.operand_count = static_cast<std::uint32_t>(graph.operands(id).size());
        node.operands = std::exchange(operands, operands + node.operand_count);
        node.varies = graph.varies(id) ? 1 : 0;
        node.value = graph.constant_value(id).value_or(0);
        if (graph.op(id) == Op::state) {
            node.index = graph.index(id);
            node.name = model_.states[node.index].c_str();
        } else if (graph.op(id) == Op::parameter) {
            const Slot& slot = model_.slots[graph.index(id)];
            node.name = slot.kind == Slot::Kind::parameter ? slot.name.c_str() : nullptr;
        }
        // Plugins are promised constant conditions. One that varies only picks between two ways of
        // writing one function.
        if (!roots_ && is_comparison(graph.op(id)) && graph.varies(id)) {
            node = {};
            node.op = EPISOLVE_OP_CONSTANT;
        }
        nodes_.push_back(node);
    }
    for (const NodeId rate : roots) {
        rates_.push_back(position[rate]);
    }
    table_ = {sizeof(episolve_graph), static_cast<std::uint32_t>(nodes_.size()), nodes_.data(),
              rates_.data()};
}

const episolve_graph& GraphAbility::structure() {
    if (table_.size == 0) {
        build();
    }
    return table_;
}

const episolve_graph& GraphAbility::table() {
    structure();
    if (!slots_.changed_since(seen_)) {
        return table_;
    }
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
        episolve_node& node = nodes_[k];
        if (node.op == EPISOLVE_OP_PARAMETER) {
            node.value = slots_.values()[model_.graph.index(ids_[k])];
        } else if (node.varies == 0 && node.operand_count > 0) {
            arguments_.clear();
            for (const std::uint32_t operand : std::span(node.operands, node.operand_count)) {
                arguments_.push_back(nodes_[operand].value);
            }
            node.value = operation_value(static_cast<Op>(node.op), arguments_);
        }
    }
    return table_;
}

const episolve_stepper& SeriesAbility::ready(std::size_t order, bool for_method) {
    auto kept = std::ranges::find_if(
        kept_, [&](const Kept& one) { return one.order == order && one.for_method == for_method; });
    if (kept == kept_.end()) {
        if (order > limits::degree || (for_method && order < 4)) {
            throw RunFailure(
                fmt::format("the method asked for a series of degree {}, outside {} to {}", order,
                            for_method ? 4 : 0, limits::degree));
        }
        kept = kept_.insert(kept, {order, for_method, model_.taylor(order).stepper(), 0});
    }
    if (slots_.changed_since(kept->seen)) {
        kept->stepper->set_parameters(slots_.values());
    }
    return kept->stepper->table();
}

const episolve_stepper& SeriesAbility::stepper(std::size_t order) {
    lent_ = &ready(order, true);
    return *lent_;
}

bool SeriesAbility::coefficients(double t, const double* y, std::size_t degree, double* out) {
    const episolve_stepper& table = ready(std::max<std::size_t>(degree, 1), false);
    *table.time = t;
    std::copy_n(y, model_.dimension(), table.state);
    table.advance(table.host);
    const std::span<const double> series(table.coefficients, (degree + 1) * model_.dimension());
    std::ranges::copy(series, out);
    return are_finite(series);
}

std::size_t SeriesAbility::evaluations() const {
    std::size_t count = 0;
    for (const Kept& kept : kept_) {
        count += kept.stepper->expansions();
    }
    return count;
}

Abilities::Abilities(const CompiledModel& model, const SlotValues& slots,
                     std::function<void()> on_exception)
    : model_(model), slots_(slots), on_exception_(std::move(on_exception)),
      graph_(model.model(), slots), series_(model, slots), equations_(model, slots),
      rounding_(model, slots) {}

template <class Result, class Action>
Result Abilities::guarded(void* host, Result on_error, Action action) noexcept {
    Abilities& self = *static_cast<Abilities*>(host);
    try {
        return action(self);
    } catch (...) {
        self.on_exception_();
        return on_error;
    }
}

const void* Abilities::find(const char* id) {
    const std::string_view wanted = id == nullptr ? "" : id;
    const auto made = [&]<class Table>(Table& table, Table (Abilities::*make)()) {
        table = table.size == 0 ? (this->*make)() : table;
        return &table;
    };
    if (wanted == EPISOLVE_ROUNDING_ID) {
        return made(rounding_table_, &Abilities::rounding_table);
    }
    if (model_.is_opaque()) {
        return nullptr;
    }
    if (wanted == EPISOLVE_SERIES_ID) {
        return made(series_table_, &Abilities::series_table);
    }
    if (wanted == EPISOLVE_SPARSE_JACOBIAN_ID) {
        return made(jacobian_table_, &Abilities::jacobian_table);
    }
    if (wanted == EPISOLVE_REACTIONS_ID && !model_.model().has_equations) {
        return made(reactions_table_, &Abilities::reactions_table);
    }
    return wanted == EPISOLVE_GRAPH_ID ? &graph_.table() : nullptr;
}

episolve_series Abilities::series_table() {
    const auto coefficients = [](void* host, double t, const double* y, std::uint32_t degree,
                                 double* out) {
        return guarded(host, 1, [&](Abilities& self) {
            return self.series_.coefficients(t, y, degree, out) ? 0 : 1;
        });
    };
    const auto stepper = [](void* host, std::uint32_t order) {
        return guarded<const episolve_stepper*>(
            host, nullptr, [&](Abilities& self) { return &self.series_.stepper(order); });
    };
    return {sizeof(episolve_series), model_.depends_on_time() ? 1U : 0U, this, coefficients,
            stepper};
}

episolve_sparse_jacobian Abilities::jacobian_table() {
    const auto values = [](void* host, double t, const double* y, double* entries) {
        return guarded(host, 1, [&](Abilities& self) {
            ++self.evaluations_;
            return self.equations_.sparse_jacobian(t, y, entries) ? 0 : 1;
        });
    };
    const JacobianKernel& jacobian = model_.jacobian();
    return {.size = sizeof(episolve_sparse_jacobian),
            .entry_count = static_cast<std::uint32_t>(jacobian.columns.size()),
            .host = this,
            .row_starts = jacobian.row_starts.data(),
            .columns = jacobian.columns.data(),
            .values = values};
}

episolve_reactions Abilities::reactions_table() {
    const Model& model = model_.model();
    std::vector<NodeId> nodes;
    change_starts_ = {0};
    for (const Reaction& reaction : model.reactions) {
        nodes.push_back(reaction.rate);
        for (const StateChange& change : reaction.changes) {
            changes_.push_back({change.state, change.amount});
        }
        change_starts_.push_back(static_cast<std::uint32_t>(changes_.size()));
    }
    const bool uses_time =
        std::ranges::any_of(nodes, [&](NodeId node) { return model.graph.uses_time(node); });
    reaction_rates_.emplace(model_, slots_, std::move(nodes));
    const auto rates = [](void* host, double t, const double* y, double* out) {
        return guarded(host, 1, [&](Abilities& self) {
            ++self.evaluations_;
            self.reaction_rates_->evaluate(t, y, out);
            return are_finite({out, self.reactions_table_.count}) ? 0 : 1;
        });
    };
    return {.size = sizeof(episolve_reactions),
            .count = static_cast<std::uint32_t>(model.reactions.size()),
            .host = this,
            .change_starts = change_starts_.data(),
            .changes = changes_.data(),
            .depends_on_time = uses_time ? 1U : 0U,
            .rates = rates};
}

episolve_rounding Abilities::rounding_table() {
    const auto bounds = [](void* host, double t, const double* y, double* out) {
        guarded(host, 0, [&](Abilities& self) {
            ++self.evaluations_;
            self.rounding_.bounds(t, y, out);
            return 0;
        });
    };
    return {sizeof(episolve_rounding), this, bounds};
}

} // namespace episolve
