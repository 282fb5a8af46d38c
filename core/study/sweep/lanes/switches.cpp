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

void LaneSwitches::start(std::size_t lane) {
    const std::uint32_t others = ~(1U << lane);
    for (Turning& one : timed_) {
        one.due &= others;
        one.held &= others;
    }
    for (Level& one : levels_) {
        one.due &= others;
        one.held &= others;
        one.turns[lane] = {};
    }
    turn_counts_[lane] = 0;
}

std::uint32_t LaneSwitches::set_side(const Turning& one, std::size_t lane, bool on) {
    if (on == is_on(one, lane)) {
        return 0;
    }
    lanes_.set_slot(one.rule->slot, lane, on ? 1 : 0);
    return 1U << lane;
}

bool LaneSwitches::is_on_level(std::size_t k, std::size_t lane, double value) const {
    const double level = level_of(k)[lane];
    return std::abs(value - level) <= levels_[k].miss[lane] + level_rounding * std::abs(level);
}

std::uint32_t LaneSwitches::search(std::size_t k, std::uint32_t lanes) {
    Level& one = levels_[k];
    const Quantity& quantity = quantities_[one.quantity];
    const double* level = level_of(k);
    LaneValues sides{};
    std::uint32_t near = 0;
    for_each_lane(lanes, [&](std::size_t lane) {
        const bool is_above = is_on(one, lane) == (one.direction > 0);
        sides[lane] = is_above ? 1 : -1;
        const bool is_clear =
            is_above ? quantity.low[lane] >= level[lane] : quantity.high[lane] <= level[lane];
        near |= is_clear ? 0 : 1U << lane;
        // Rounding may have put a turn just past the end, which a single solve looks for.
        if (lanes_.time[lane] == lanes_.span.to) {
            const double last = quantity.step.end_value[lane];
            const double change = std::abs(last - quantity.step.coefficients[lane]);
            const double share =
                (lanes_.span.to - lanes_.span.from) / (lanes_.span.to - lanes_.from[lane]);
            lanes_.lost |= std::abs(last - level[lane]) < 100 * located_share * share * change
                               ? 1U << lane
                               : 0;
        }
    });
    return near == 0 ? 0 : exits_.find(quantity.step, near, {level, sides.data()}, one.root.data());
}

std::uint32_t LaneSwitches::cut_at_crossings(std::uint32_t lanes) {
    for (Quantity& quantity : quantities_) {
        lanes_.math.bound(quantity.step, quantity.low.data(), quantity.high.data());
    }
    std::uint32_t cut = 0;
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        cut |= levels_[k].due = search(k, lanes);
    }
    if (cut != 0) {
        for (const Level& one : levels_) {
            for_each_lane(one.due, [&](std::size_t lane) {
                lanes_.time[lane] = std::min(lanes_.time[lane], one.root[lane]);
            });
        }
        curves_.cut(cut);
    }
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        Level& one = levels_[k];
        for_each_lane(one.due, [&](std::size_t lane) {
            const double t = lanes_.time[lane];
            one.due &= one.root[lane] > t + lanes_.span.slack(t) ? ~(1U << lane) : ~0U;
        });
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
    const auto flip = [&](Turning& one, std::uint32_t due) {
        for_each_lane(due, [&](std::size_t lane) { set_side(one, lane, !is_on(one, lane)); });
        one.held |= due;
        one.due &= ~lanes;
    };
    for (Level& one : levels_) {
        flip(one, one.due & lanes);
    }
    for (Turning& one : timed_) {
        // Another switch may have ended the segment first.
        std::uint32_t due = 0;
        for_each_lane(one.due & lanes, [&](std::size_t lane) {
            due |= one.root[lane] <= lanes_.time[lane] ? 1U << lane : 0;
        });
        flip(one, due);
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
        for_each_lane(lanes, [&](std::size_t lane) {
            const double t = lanes_.time[lane];
            const double offset = lines_[2 * k][lane];
            const double slope = lines_[2 * k + 1][lane];
            const double root = -offset / slope;
            lanes_.lost |= std::isnan(offset) || !std::isfinite(slope) ? 1U << lane : 0;
            const bool is_at_root =
                slope == 0 ? offset == 0 : std::abs(root - t) <= lanes_.span.slack(t) / 2;
            if (!is_at_root) {
                one.held &= ~(1U << lane);
                turned |= set_side(one, lane, slope == 0 ? offset > 0 : (t > root) == (slope > 0));
            } else if ((one.held >> lane & 1U) == 0) {
                turned |= set_side(one, lane, one.rule->true_at_zero);
            }
            const bool will_turn = slope != 0 && is_on(one, lane) != (slope > 0);
            one.root[lane] = will_turn ? std::max(root, t) : HUGE_VAL;
        });
    }
    return turned;
}

std::uint32_t LaneSwitches::settle_levels(std::uint32_t lanes) {
    compared_.evaluate();
    std::uint32_t turned = 0;
    for (std::size_t k = 0; k < levels_.size(); ++k) {
        Level& one = levels_[k];
        for_each_lane(lanes, [&](std::size_t lane) {
            const double quantity = compared_[one.quantity][lane];
            const double value = one.direction * (quantity - level_of(k)[lane]);
            lanes_.lost |= std::isnan(value) ? 1U << lane : 0;
            if ((one.held >> lane & 1U) == 0 || !is_on_level(k, lane, quantity)) {
                one.held &= ~(1U << lane);
                turned |= set_side(one, lane, value == 0 ? one.rule->true_at_zero : value > 0);
            }
        });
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

double LaneSwitches::segment_end(std::size_t lane, double limit) {
    double end = limit;
    for (const Turning& one : timed_) {
        end = std::min(end, one.root[lane]);
    }
    for (Turning& one : timed_) {
        one.due |= end < limit && one.root[lane] == end ? 1U << lane : 0;
    }
    return end;
}

} // namespace episolve
