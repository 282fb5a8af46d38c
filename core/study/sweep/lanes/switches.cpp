#include "study/sweep/lanes/switches.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// A member that turns more often may be sliding along a threshold, which a single solve can tell.
constexpr int most_lane_turns_at_once = 4;
constexpr std::size_t most_lane_turns = 1000;

std::vector<NodeId> lines_of(const LaneModel& model) {
    std::vector<NodeId> nodes;
    for (const TimedSwitch& one : model.timed_switches) {
        nodes.insert(nodes.end(),
                     {model.model->model().switches[one.index].event_function, one.slope});
    }
    return nodes;
}

std::vector<NodeId> quantities_of(const LaneModel& model) {
    std::vector<NodeId> nodes;
    for (const LevelSwitch& one : model.level_switches) {
        if (std::ranges::find(nodes, one.quantity) == nodes.end()) {
            nodes.push_back(one.quantity);
        }
    }
    return nodes;
}

std::vector<NodeId> quantities_and_levels(const LaneModel& model) {
    std::vector<NodeId> nodes = quantities_of(model);
    for (const LevelSwitch& one : model.level_switches) {
        nodes.push_back(one.level);
    }
    return nodes;
}

std::vector<NodeId> staircase_arguments(const Model& model) {
    std::vector<NodeId> nodes(model.staircases.size());
    std::ranges::transform(model.staircases, nodes.begin(), &Staircase::argument);
    return nodes;
}

bool switches_read_switches(const Model& model) {
    std::vector<NodeId> functions;
    std::vector<bool> is_side(model.slots.size());
    for (const Switch& one : model.switches) {
        functions.push_back(one.event_function);
        is_side[one.slot] = true;
    }
    return std::ranges::any_of(model.graph.reachable(functions), [&](NodeId node) {
        return model.graph.op(node) == Op::parameter && is_side[model.graph.index(node)];
    });
}

} // namespace

LaneSwitches::LaneSwitches(const LaneModel& model, LaneArrays& lanes, LaneCurves& curves)
    : model_(model.model->model()), lanes_(lanes), curves_(curves),
      lines_(model.graph, lines_of(model), lanes),
      compared_(model.graph, quantities_and_levels(model), lanes),
      stairs_(model.graph, staircase_arguments(model_), lanes), exits_(lanes),
      is_chained_(switches_read_switches(model_)) {
    lines_.move_to_origin(lanes);
    for (const TimedSwitch& one : model.timed_switches) {
        timed_.push_back({&model_.switches[one.index]});
    }
    const std::vector<NodeId> quantities = quantities_of(model);
    for (const NodeId node : quantities) {
        const bool is_state = model.graph.op(node) == Op::state;
        quantities_.push_back(
            {curves[node],
             is_state ? lanes.state + model.graph.index(node) * lanes.count : nullptr});
    }
    for (const LevelSwitch& one : model.level_switches) {
        const auto position = std::ranges::find(quantities, one.quantity) - quantities.begin();
        levels_.push_back(
            {{&model_.switches[one.index]}, one.direction, static_cast<std::size_t>(position)});
    }
}

void LaneSwitches::start(std::uint32_t lanes) {
    for (Turning& one : timed_) {
        one.due &= ~lanes;
        one.held &= ~lanes;
    }
    for (Level& one : levels_) {
        one.due &= ~lanes;
        one.held &= ~lanes;
        for_each_lane(lanes, [&](std::size_t lane) {
            one.turns[lane] = {};
            turn_counts_[lane] = 0;
        });
    }
}

void LaneSwitches::flip(const Turning& one, std::uint32_t lanes) {
    if (lanes != 0) {
        const std::uint32_t on = where_on(one);
        double* sides = lanes_.edit_slot(one.rule->slot, lanes);
        lanes_.fill(sides, 0, lanes & on);
        lanes_.fill(sides, 1, lanes & ~on);
    }
}

inline bool LaneSwitches::is_on_level(std::size_t k, std::size_t lane, double value) const {
    const double level = level_of(k)[lane];
    return std::abs(value - level) <= levels_[k].miss[lane] + level_rounding * std::abs(level);
}

std::uint32_t LaneSwitches::search(std::size_t k, std::uint32_t lanes) {
    Level& one = levels_[k];
    const Quantity& quantity = quantities_[one.quantity];
    const double* level = level_of(k);
    const std::uint32_t above = one.direction > 0 ? where_on(one) : ~where_on(one);
    const std::uint32_t clear =
        (above & lanes_.rows.at_most(level, quantity.low.data(), lanes_.count)) |
        (~above & lanes_.rows.at_most(quantity.high.data(), level, lanes_.count));
    if ((lanes & ~clear) == 0) {
        return 0;
    }
    lanes_.fill(sides_.data(), 1, above);
    lanes_.fill(sides_.data(), -1, ~above);
    return exits_.find(quantity.step, lanes & ~clear, {level, sides_.data()}, one.root.data());
}

// Rounding may have put a turn just past the end, which a single solve looks for.
void LaneSwitches::check_last_steps(std::uint32_t lanes) {
    const TimeSpan span = lanes_.span;
    for (std::size_t k = 0; k < levels_.size() && lanes != 0; ++k) {
        const LaneStep& step = quantities_[levels_[k].quantity].step;
        for_each_lane(lanes, [&](std::size_t lane) {
            const double last = step.end_value[lane];
            const double change = std::abs(last - step.coefficients[lane]);
            const bool is_near = std::abs(last - level_of(k)[lane]) * (span.to - step.from[lane]) <
                                 100 * located_share * (span.to - span.from) * change;
            lanes_.lost |= is_near ? 1U << lane : 0;
        });
    }
}

std::uint32_t LaneSwitches::cut_at_crossings(std::uint32_t lanes) {
    for (Quantity& quantity : quantities_) {
        lanes_.math.bound(quantity.step, quantity.low.data(), quantity.high.data());
    }
    check_last_steps(lanes & lanes_.at_last());
    std::uint32_t cut = 0;
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        cut |= levels_[k].due = search(k, lanes);
    }
    if (cut != 0) {
        for (const Level& one : levels_) {
            lanes_.rows.lower(lanes_.time, one.root.data(), one.due, lanes_.count);
        }
        curves_.cut(cut);
    }
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        Level& one = levels_[k];
        one.due &= one.due == 0 ? 0 : lanes_.reached(one.root.data());
        for_each_lane(one.held & lanes, [&](std::size_t lane) {
            const double value = quantities_[one.quantity].step.end_value[lane];
            one.held &= is_on_level(k, lane, value) ? ~0U : ~(1U << lane);
        });
    }
    return cut;
}

void LaneSwitches::turn(std::uint32_t lanes) {
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        Level& one = levels_[k];
        double* state = quantities_[one.quantity].state;
        if (state == nullptr && (one.due & lanes) != 0) {
            compared_.evaluate();
        }
        for_each_lane(one.due & lanes, [&](std::size_t lane) {
            const double level = level_of(k)[lane];
            if (state != nullptr) {
                state[lane] = level;
            } else {
                one.miss[lane] = std::abs(compared_[one.quantity][lane] - level);
            }
            if (one.turns[lane].note(lanes_.time[lane], lanes_.span) > most_lane_turns_at_once ||
                ++turn_counts_[lane] > most_lane_turns) {
                lanes_.lost |= 1U << lane;
            }
        });
    }
    const auto turn_where = [&](Turning& one, std::uint32_t due) {
        flip(one, due);
        one.held |= due;
        one.due &= ~lanes;
    };
    for (Level& one : levels_) {
        turn_where(one, one.due & lanes);
    }
    for (Turning& one : timed_) {
        // Another switch may have ended the segment first.
        if (const std::uint32_t due = one.due & lanes) {
            turn_where(one, due & lanes_.rows.at_most(one.root.data(), lanes_.time, lanes_.count));
        }
    }
}

void LaneSwitches::settle(std::uint32_t lanes) {
    for (std::size_t passes = 0; lanes != 0; ++passes) {
        if (passes > 4 + 2 * model_.switches.size()) {
            lanes_.lost |= lanes;
            return;
        }
        const std::uint32_t turned = settle_timed(lanes) | settle_levels(lanes);
        const std::uint32_t unsettled = is_chained_ ? turned : 0;
        lanes = (unsettled | follow_staircases(lanes & ~unsettled)) & ~lanes_.lost;
    }
}

std::uint32_t LaneSwitches::settle_timed(std::uint32_t lanes) {
    lines_.evaluate();
    std::uint32_t turned = 0;
    for (std::size_t k = 0; k < timed_.size(); ++k) {
        Turning& one = timed_[k];
        const LineSides sides = lanes_.rows.settle_line(
            {lines_[2 * k], lines_[2 * k + 1], one.rule->true_at_zero, one.held,
             lanes_.edit_slot(one.rule->slot, lanes), one.root.data()},
            lanes_.time, lanes_.span, lanes, lanes_.count);
        one.held &= ~lanes | sides.at_root;
        lanes_.lost |= sides.undefined;
        turned |= sides.turned;
    }
    return turned;
}

std::uint32_t LaneSwitches::settle_levels(std::uint32_t lanes) {
    compared_.evaluate();
    std::uint32_t turned = 0;
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        Level& one = levels_[k];
        const double* quantity = compared_[one.quantity];
        for_each_lane(one.held & lanes, [&](std::size_t lane) {
            one.held &= is_on_level(k, lane, quantity[lane]) ? ~0U : ~(1U << lane);
        });
        const std::uint32_t low = lanes_.rows.at_most(quantity, level_of(k), lanes_.count);
        const std::uint32_t high = lanes_.rows.at_most(level_of(k), quantity, lanes_.count);
        lanes_.lost |= lanes & ~(low | high);
        const std::uint32_t on =
            (one.direction > 0 ? high : low) & (one.rule->true_at_zero ? ~0U : ~(low & high));
        const std::uint32_t wrong = lanes & ~one.held & (on ^ where_on(one));
        flip(one, wrong);
        turned |= wrong;
    }
    return turned;
}

std::uint32_t LaneSwitches::follow_staircases(std::uint32_t lanes) {
    std::uint32_t moved = 0;
    for (std::size_t k = 0; k < model_.staircases.size(); ++k) {
        const Staircase& stairs = model_.staircases[k];
        const std::array ids{stairs.value, stairs.thresholds[0], stairs.thresholds[1],
                             stairs.sides[0], stairs.sides[1]};
        const Staircase alone{stairs.argument, 0, {1, 2}, {3, 4}};
        stairs_.evaluate();
        for_each_lane(lanes, [&](std::size_t lane) {
            std::array<double, 5> slots{};
            std::ranges::transform(ids, slots.begin(),
                                   [&](SlotId id) { return lanes_.slot(id, lane); });
            if (alone.is_left(slots) && alone.move_to(stairs_[k][lane], slots)) {
                for (std::size_t j = 0; j < ids.size(); ++j) {
                    lanes_.set_slot(ids[j], lane, slots[j]);
                }
                moved |= 1U << lane;
            }
        });
    }
    return moved;
}

void LaneSwitches::shorten_segments(std::uint32_t lanes) {
    for (Turning& one : timed_) {
        one.due |= lanes & lanes_.below(one.root.data(), lanes_.end);
    }
    for (const Turning& one : timed_) {
        lanes_.rows.lower(lanes_.end, one.root.data(), lanes, lanes_.count);
    }
}

} // namespace episolve
