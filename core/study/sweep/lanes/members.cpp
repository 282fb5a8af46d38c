#include "study/sweep/lanes/members.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace episolve {

LaneMembers::LaneMembers(const Sweep& sweep, const LaneModel& model, const LaneArrays::Steps& steps)
    : sweep_(sweep), model_(model),
      lanes_(steps, sweep.model->model().default_slots(), sweep.span, sweep.model->kind()),
      curves_(model, lanes_), reader_(sweep, model, lanes_, curves_, rows_),
      alarms_(model, lanes_, sweep.model->dimension(), sweep.method.value("atol")),
      initial_(model.model->model().graph, model.model->model().initial, lanes_) {
    const Model& stepped = model.model->model();
    if (!model.model->is_smooth()) {
        schedule_.emplace(model, lanes_, curves_);
    }
    std::vector<bool> varies(stepped.slots.size());
    for (std::size_t factor = 0; factor < sweep.factors.size(); ++factor) {
        for (const SlotId slot : sweep.factors[factor].slots) {
            loads_.push_back({factor, slot});
            varies[slot] = true;
        }
    }
    const Graph& graph = stepped.graph;
    initial_varies_ =
        std::ranges::any_of(graph.reachable(stepped.initial),
                            [&](NodeId node) {
                                return graph.op(node) == Op::parameter &&
                                       (varies[graph.index(node)] ||
                                        stepped.slots[graph.index(node)].kind ==
                                            Slot::Kind::internal);
                            }) ||
        std::ranges::any_of(stepped.initial, [&](NodeId node) { return graph.varies(node); });
    initial_.evaluate();

    if (const FeatureGuard guard(graph, stepped.rates);
        !guard.empty() && sweep.method.method().has_flag(EPISOLVE_ADAPTIVE)) {
        guards_ = std::vector(lanes_.count, guard);
    }
    reads_every_step_ = !guards_.empty() || !model.curves.empty() || !model.drained.empty();
    always_.fill(-HUGE_VAL);
}

void LaneMembers::begin(MemberBlock& block) {
    block_ = &block;
    next_ = 0;
    busy_ = 0;
}

std::uint32_t LaneMembers::load(std::uint32_t lanes) {
    lanes &= (1U << lanes_.count) - 1;
    busy_ &= ~lanes;
    while ((lanes & ~busy_) != 0 && next_ < block_->size && !interrupted()) {
        busy_ |= start(lanes & ~busy_);
    }
    return lanes & busy_;
}

std::uint32_t LaneMembers::start(std::uint32_t lanes) {
    const std::size_t first = next_;
    const std::size_t width = sweep_.readings.width;
    std::uint32_t filled = 0;
    for (; lanes != 0 && next_ < block_->size; lanes &= lanes - 1) {
        const auto lane = static_cast<std::size_t>(std::countr_zero(lanes));
        filled |= 1U << lane;
        rows_[lane] = block_->rows.data() + next_ * width;
        statuses_[lane] = &block_->statuses[next_++];
    }
    lanes_.lost &= ~filled;
    detoured_ &= ~filled;
    if (schedule_) {
        schedule_->clear(filled);
    }
    for (const SlotLoad& load : loads_) {
        deal(&block_->values[load.factor * block_->size + first], load.slot, filled);
    }
    if (const std::optional<SlotId> slot = sweep_.model->model().r0_slot) {
        deal(&block_->r0[first], *slot, filled);
    }
    lanes_.fill(lanes_.time, sweep_.span.from, filled);
    lanes_.fill(lanes_.end, sweep_.span.to, filled);
    reader_.start(filled);
    if (schedule_) {
        schedule_->begin(filled);
    }
    if (initial_varies_) {
        initial_.evaluate();
    }
    lanes_.lost |= lanes_.rows.copy(lanes_.state, initial_[0], lanes_.states, filled, lanes_.count);
    alarms_.start(filled);
    const std::uint32_t over = schedule_ ? arrive(filled & ~lanes_.lost) : 0;
    follow_slots();
    finish(over);
    return filled & ~over & ~lanes_.lost;
}

void LaneMembers::deal(const double* values, SlotId slot, std::uint32_t lanes) {
    double* row = lanes_.edit_slot(slot, lanes);
    if (lanes == (1U << lanes_.count) - 1) {
        lanes_.copy(row, values, lanes);
    } else {
        for_each_lane(lanes, [&](std::size_t lane) { row[lane] = *values++; });
    }
}

std::uint32_t LaneMembers::review(std::uint32_t good, std::uint32_t ended) {
    if (++rounds_ % 1024 == 0 && interrupted()) {
        return std::exchange(busy_, 0);
    }
    good &= busy_;
    std::uint32_t restarted = 0;
    std::uint32_t cut = 0;
    if (reads_every_step_) {
        restarted = guards_.empty() ? 0 : take_back_unseen(good);
        good &= ~restarted;
        curves_.update();
        cut = model_.level_switches.empty() ? 0 : schedule_->switches()->cut_at_crossings(good);
        const std::uint32_t moved = cut == 0 ? good : good & lanes_.below(lanes_.from, lanes_.time);
        alarms_.search(moved);
        reader_.accept(moved, ended & ~cut & ~detoured_);
    } else if (!sweep_.readings.probes.empty()) {
        reader_.accept(good, ended);
    }
    alarms_.watch(good);
    ended = (ended & good) | cut;
    if ((ended | restarted | (lanes_.lost & busy_)) == 0) {
        return 0;
    }

    restarted |= ended;
    for_each_lane(ended & detoured_,
                  [&](std::size_t lane) { lanes_.end[lane] = true_ends_[lane]; });
    const std::uint32_t arrived = (ended & ~detoured_) | cut;
    detoured_ &= ~ended;
    const std::uint32_t over = schedule_ ? arrive(arrived & ~lanes_.lost) : arrived;
    follow_slots();
    finish(over);
    const std::uint32_t gone = (over | lanes_.lost) & busy_;
    busy_ &= ~gone;
    return gone | (restarted & ~gone) << EPISOLVE_RESTART_SHIFT;
}

// The method did not see the feature, so not even the first part of its step can be kept.
std::uint32_t LaneMembers::take_back_unseen(std::uint32_t lanes) {
    const std::size_t count = lanes_.count;
    std::uint32_t unseen = 0;
    for_each_lane(lanes, [&](std::size_t lane) {
        const episolve_piece raw{
            sizeof(episolve_piece), EPISOLVE_POWERS,   static_cast<std::uint32_t>(lanes_.degree),
            lanes_.from[lane],      lanes_.time[lane], lanes_.coefficients + lane};
        const Piece piece(raw, lanes_.states * count);
        const double safe = guards_[lane].safe_end(&piece, raw.from, raw.to, count);
        if (!(safe < raw.to)) {
            return;
        }
        const double end = std::exchange(lanes_.end[lane], safe);
        true_ends_[lane] = (detoured_ >> lane & 1U) != 0 ? true_ends_[lane] : end;
        lanes_.time[lane] = raw.from;
        for (std::size_t i = lane; i < lanes_.states * count; i += count) {
            lanes_.state[i] = lanes_.coefficients[i];
        }
        unseen |= 1U << lane;
    });
    detoured_ |= unseen;
    return unseen;
}

std::uint32_t LaneMembers::arrive(std::uint32_t lanes) {
    const std::uint32_t over = schedule_->arrive(lanes);
    if (schedule_->sets_states()) {
        alarms_.watch(lanes);
    }
    return over;
}

void LaneMembers::follow_slots() {
    const std::uint32_t changed = lanes_.take_changed();
    if (changed == 0) {
        return;
    }
    changed_ |= changed;
    curves_.follow_slots();
    reader_.follow_slots(changed);
    for (std::size_t lane = 0; lane < guards_.size(); ++lane) {
        if ((changed >> lane & 1U) != 0) {
            guards_[lane].set_slots(lanes_.slots_of(lane));
        }
    }
}

void LaneMembers::finish(std::uint32_t lanes) {
    if (lanes != 0) {
        reader_.finish(lanes);
        for_each_lane(lanes & ~lanes_.lost,
                      [&](std::size_t lane) { *statuses_[lane] = MemberStatus::ok; });
    }
}

} // namespace episolve
