#include "study/sweep/batch_host.hpp"

#include "base/interrupt.hpp"
#include "registry/plugin_call.hpp"

#include <algorithm>
#include <set>

namespace episolve {
namespace {

/// Watching costs a call a step, which an `atol` at the floor of a double does not repay.
constexpr double unwatched_atol = 1e-300;

} // namespace

BatchHost::BatchHost(const Sweep& sweep, const LaneModel& model)
    : sweep_(sweep), model_(model), slots_(model.model->model().default_slots()),
      start_(model.model->dimension()), end_(start_.size()),
      guard_(model.model->model().graph, model.model->model().rates),
      reads_path_(!sweep.readings.nodes_along_path().empty()),
      watches_depth_(sweep.method.value("atol") > unwatched_atol) {
    const Model& equations = model.model->model();
    const Graph& graph = equations.graph;
    std::set<SlotId> varied;
    for (std::size_t factor = 0; factor < sweep.factors.size(); ++factor) {
        for (const SlotId slot : sweep.factors[factor].slots) {
            loads_.push_back({factor, slot});
            varied.insert(slot);
        }
    }

    initial_ = model.model->function(equations.initial).evaluator();
    initial_->set_parameters(slots_);
    initial_->evaluate(sweep.span.from, end_.data(), start_.data());
    if (std::ranges::none_of(graph.reachable(equations.initial), [&](NodeId node) {
            return graph.op(node) == Op::parameter && varied.contains(graph.index(node));
        })) {
        initial_.reset();
    }

    std::vector<NodeId> expressions;
    for (const Readings::Single& final : sweep.readings.finals) {
        if (graph.op(final.node) == Op::state) {
            final_states_.push_back({graph.index(final.node), final.column});
        } else {
            expressions.push_back(final.node);
            final_expression_columns_.push_back(final.column);
        }
    }
    if (!expressions.empty()) {
        final_expressions_ = model.model->function(expressions).evaluator();
        evaluated_.resize(expressions.size());
    }

    std::set<std::size_t> joined;
    for (const Flow& flow : equations.flows) {
        for (const std::optional<std::uint32_t>& state : {flow.from, flow.to}) {
            if (state) {
                joined.insert(*state);
            }
        }
    }
    compartments_.assign(joined.begin(), joined.end());
}

void BatchHost::solve(MemberBlock& block) {
    if (!has_lanes_) {
        return;
    }
    block_ = &block;
    next_ = 0;
    static constexpr auto self = [](void* host) { return static_cast<BatchHost*>(host); };
    episolve_members members{
        .size = sizeof(episolve_members),
        .dimension = static_cast<std::uint32_t>(start_.size()),
        .depends_on_time = model_.model->depends_on_time() ? 1U : 0U,
        .host = this,
        .from = sweep_.span.from,
        .to = sweep_.span.to,
        .stepper = [](void* host, std::uint32_t order) { return self(host)->stepper(order); },
        .load = [](void* host, std::uint32_t lanes) { return self(host)->load(lanes); },
        .accept = [](void* host, std::uint32_t lanes) { self(host)->accept(lanes); },
        .finish =
            [](void* host, std::uint32_t lanes) {
                for_each_lane(lanes, [&](std::size_t lane) { self(host)->finish(lane); });
            },
        .give_back = [](void* /*host*/, std::uint32_t /*lanes*/) {}};
    if (!reads_path_ && !watches_depth_) {
        members.accept = nullptr;
    }
    const MethodPlugin& method = sweep_.method.method();
    {
        const PluginCall call(method.info);
        static_cast<const episolve_batch*>(method.ability(EPISOLVE_BATCH_ID))
            ->solve(&members, sweep_.method.values().data());
    }
    if (reader_) {
        reader_->flush();
    }
}

const episolve_stepper* BatchHost::stepper(std::uint32_t order) {
    if (table_ != nullptr && table_->order == order) {
        return table_;
    }
    stepper_ = model_.model->taylor(order, Lanes::many).stepper();
    table_ = &stepper_->table();
    if (!guard_.empty()) {
        table_ = &guarded_.emplace(*table_, guard_, start_.size()).table();
    }
    has_lanes_ = table_->lanes % lane_math(model_.kind).width == 0;
    lane_slots_.clear();
    for (const double value : slots_) {
        lane_slots_.insert(lane_slots_.end(), table_->lanes, value);
    }
    if (has_lanes_ && reads_path_) {
        reader_.emplace(sweep_, model_, *table_);
    }
    if (has_lanes_ && watches_depth_) {
        depth_.emplace(*table_, sweep_.model->dimension(), sweep_.method.value("atol"));
    }
    return table_;
}

std::uint32_t BatchHost::load(std::uint32_t lanes) {
    if (guarded_) {
        guarded_->stop(lanes);
    }
    if (!has_lanes_ || interrupted()) {
        return 0;
    }
    std::uint32_t filled = 0;
    for_each_lane(lanes & ((1U << table_->lanes) - 1), [&](std::size_t lane) {
        if (next_ < block_->size) {
            load_member(lane, next_++);
            filled |= 1U << lane;
        }
    });
    if (filled != 0) {
        stepper_->set_parameters(lane_slots_);
    }
    return filled;
}

void BatchHost::load_member(std::size_t lane, std::size_t member) {
    const std::size_t lanes = table_->lanes;
    member_of_lane_[lane] = member;
    for (const SlotLoad& load : loads_) {
        lane_slots_[load.slot * lanes + lane] = block_->values[load.factor * block_->size + member];
    }
    if (const std::optional<SlotId> slot = sweep_.model->model().r0_slot) {
        lane_slots_[*slot * lanes + lane] = block_->r0[member];
    }
    if (initial_ || guarded_) {
        block_->write_slots(sweep_, member, slots_);
    }
    if (guarded_) {
        guarded_->start(lane, slots_);
    }
    if (initial_) {
        initial_->set_parameters(slots_);
        initial_->evaluate(sweep_.span.from, end_.data(), start_.data());
    }
    for (std::size_t i = 0; i < start_.size(); ++i) {
        table_->state[i * lanes + lane] = start_[i];
    }
    if (reader_) {
        reader_->start(lane, &block_->rows[member * sweep_.readings.width]);
    }
    if (depth_) {
        depth_->start(lane);
    }
}

void BatchHost::accept(std::uint32_t lanes) {
    if (reader_) {
        reader_->accept(lanes);
    }
    if (depth_) {
        depth_->accept(lanes);
    }
}

void BatchHost::finish(std::size_t lane) {
    const std::size_t lanes = table_->lanes;
    const double* state = table_->state + lane;
    // Such a member is solved again on its own, which says when and why it went astray.
    if (std::ranges::any_of(compartments_, [&](std::size_t i) { return state[i * lanes] < 0; }) ||
        (depth_ && depth_->suspects(lane))) {
        return;
    }
    const std::size_t member = member_of_lane_[lane];
    double* row = block_->rows.data() + member * sweep_.readings.width;
    for (const StateReading& final : final_states_) {
        row[final.column] = state[final.state * lanes];
    }
    if (final_expressions_) {
        read_final_expressions(lane, row);
    }
    if (reader_) {
        reader_->finish(lane);
    }
    block_->statuses[member] = MemberStatus::ok;
}

void BatchHost::read_final_expressions(std::size_t lane, double* row) {
    for (std::size_t i = 0; i < end_.size(); ++i) {
        end_[i] = table_->state[i * table_->lanes + lane];
    }
    block_->write_slots(sweep_, member_of_lane_[lane], slots_);
    final_expressions_->set_parameters(slots_);
    final_expressions_->evaluate(sweep_.span.to, end_.data(), evaluated_.data());
    for (std::size_t j = 0; j < evaluated_.size(); ++j) {
        row[final_expression_columns_[j]] = evaluated_[j];
    }
}

} // namespace episolve
