#include "rate_bounds.hpp"

#include <algorithm>
#include <array>

namespace episolve::jumps {
namespace {

/// A cell becomes a hub if more operations and rates than these would have to follow it.
constexpr std::size_t most_followers = 400;

std::array<std::uint32_t, 3> operands_of(const FlatGraph::Operation& operation) {
    return {operation.a, operation.b, operation.c};
}

} // namespace

RateBounds::RateBounds(const episolve_graph& graph, std::size_t states, std::size_t reactions)
    : flat_(graph, states, reactions), ranges_(flat_.size()), of_states_(states),
      recipes_(reactions), room_(1'000'000 + 16 * flat_.size()) {
    const std::uint32_t time = flat_.time_cell();
    uses_time_ = !flat_.users(time).empty() || !flat_.roots_at(time).empty();
    choose_hubs();
    for (std::uint32_t cell = 0; cell < flat_.size(); ++cell) {
        if (roles_[cell] == Role::hub) {
            hubs_.push_back(cell);
        }
        if (const Operation* operation = flat_.operation_of(cell)) {
            (roles_[cell] == Role::loose ? loose_ : plain_).push_back(*operation);
        }
    }
    of_hubs_.resize(hubs_.size());
    for (std::uint32_t reaction = 0; reaction < reactions; ++reaction) {
        if (is_loose(reaction)) {
            loose_reactions_.push_back(reaction);
        }
    }
}

// Going back from the rates, the first cell with too many followers becomes a hub, and shields
// those that it is made of. But one that proves to be made of another hub is loose and shields
// nothing, so the choice is made again without it.
void RateBounds::choose_hubs() {
    std::vector<bool> is_barred(flat_.size());
    std::vector<std::size_t> followers(flat_.size());
    for (bool again = true; again;) {
        roles_.assign(flat_.size(), Role::plain);
        for (auto cell = static_cast<std::uint32_t>(flat_.size()); cell-- > 0;) {
            std::size_t count = flat_.roots_at(cell).size();
            for (const std::uint32_t user : flat_.users(cell)) {
                count += 1 + (roles_[user] == Role::hub ? 0 : followers[user]);
            }
            followers[cell] = std::min(count, most_followers + 1);
            const bool varies = cell < flat_.time_cell() || flat_.operation_of(cell) != nullptr;
            if (count > most_followers && varies && !is_barred[cell]) {
                roles_[cell] = Role::hub;
            }
        }
        roles_[flat_.time_cell()] = Role::loose;
        again = false;
        for (const Operation& operation : flat_.operations()) {
            if (std::ranges::any_of(operands_of(operation), [&](std::uint32_t cell) {
                    return roles_[cell] >= Role::hub;
                })) {
                again = again || roles_[operation.target] == Role::hub;
                roles_[operation.target] = Role::loose;
                is_barred[operation.target] = true;
            }
        }
    }
}

void RateBounds::load_constants(const episolve_graph& graph) { flat_.load_constants(graph); }

void RateBounds::set_state(double t, std::span<const double> y) {
    std::ranges::copy(y, flat_.values.begin());
    flat_.values[flat_.time_cell()] = t;
    flat_.run(plain_);
}

Bounds RateBounds::range_of(std::uint32_t cell) const {
    return roles_[cell] == Role::plain ? Bounds{flat_.values[cell], flat_.values[cell]}
                                       : ranges_[cell];
}

// A range never passes zero, so an empty state's rates stay exactly 0 and a divisor keeps its sign.
void RateBounds::centre(std::uint32_t hub) {
    const double value = flat_.values[hub];
    const double factor = 1 + spread_ * (std::abs(value) < 8 && std::abs(value) >= 1 ? 8 : 1);
    ranges_[hub] = interval::between(value / factor, value * factor);
}

void RateBounds::bound(std::span<const Operation> operations) {
    for (const Operation& each : operations) {
        const Bounds a = range_of(each.a);
        const Bounds b = range_of(each.b);
        if (each.op == EPISOLVE_OP_MULTIPLY) {
            ranges_[each.target] =
                each.a == each.b ? interval::power(a, 2) : interval::product(a, b);
        } else if (each.op == EPISOLVE_OP_SELECT) {
            ranges_[each.target] = interval::select(a, b, range_of(each.c));
        } else {
            ranges_[each.target] = interval::apply(each.op, a, b);
        }
    }
}

void RateBounds::bound_over(Bounds times, double spread) {
    spread_ = spread;
    ranges_[flat_.time_cell()] = times;
    for (const std::uint32_t hub : hubs_) {
        centre(hub);
    }
    bound(loose_);
}

std::unique_ptr<RateBounds::Consequences> RateBounds::find_consequences(std::uint32_t cell,
                                                                        bool of_range) {
    const auto is_shielded = [&](std::uint32_t each) {
        return !of_range && roles_[each] == Role::hub;
    };
    auto found = std::make_unique<Consequences>();
    for (const std::uint32_t each : flat_.reach(cell, [&](std::uint32_t from) {
             return is_shielded(from) ? std::span<const std::uint32_t>() : flat_.users(from);
         })) {
        if (each != cell) {
            (roles_[each] == Role::loose ? found->loose : found->plain)
                .push_back(*flat_.operation_of(each));
        }
        if (is_shielded(each)) {
            found->hubs.push_back(each);
        } else {
            std::ranges::copy(flat_.roots_at(each), std::back_inserter(found->reactions));
        }
    }
    std::ranges::sort(found->reactions);
    return found;
}

template <class Use>
void RateBounds::with_consequences(std::uint32_t cell, bool of_range, Use use) {
    std::unique_ptr<Consequences>& kept =
        of_range ? of_hubs_[static_cast<std::size_t>(std::ranges::lower_bound(hubs_, cell) -
                                                     hubs_.begin())]
                 : of_states_[cell];
    if (kept) [[likely]] {
        use(*kept);
        return;
    }
    std::unique_ptr<Consequences> found = find_consequences(cell, of_range);
    use(*found);
    if (const std::size_t size = found->plain.size() + found->loose.size(); size <= room_) {
        room_ -= size;
        kept = std::move(found);
    }
}

void RateBounds::prepare(std::span<const episolve_change> changes) const {
    constexpr std::size_t most_fetched = 48;
    constexpr std::size_t in_a_line = 64 / sizeof(Operation);
    for (const episolve_change& change : changes) {
        __builtin_prefetch(&flat_.values[change.state]);
        if (const Consequences* known = of_states_[change.state].get()) {
            for (std::size_t k = 0; k < std::min(known->plain.size(), most_fetched);
                 k += in_a_line) {
                __builtin_prefetch(&known->plain[k]);
            }
            __builtin_prefetch(known->reactions.data());
        }
    }
}

// What two of the states both lead to is computed twice, and is right the second time.
std::span<const std::uint32_t> RateBounds::follow(std::span<const episolve_change> changes,
                                                  std::span<const double> y) {
    touched_.clear();
    strayed_.clear();
    const auto carry_out = [&](const Consequences& consequences) {
        for (const std::uint32_t reaction : consequences.reactions) {
            __builtin_prefetch(&flat_.roots()[reaction]);
            touched_.push_back(reaction);
        }
        for (const Operation& each : consequences.plain) {
            __builtin_prefetch(&flat_.values[each.target]);
            __builtin_prefetch(&flat_.values[each.a]);
        }
        flat_.run(consequences.plain);
        bound(consequences.loose);
        for (const std::uint32_t hub : consequences.hubs) {
            strayed_.push_back(hub);
        }
    };
    for (const episolve_change& change : changes) {
        flat_.values[change.state] = y[change.state];
        with_consequences(change.state, false, carry_out);
    }
    // A hub's range leads to no other hub, so this list stays as it is.
    for (const std::uint32_t hub : strayed_) {
        if (const double value = flat_.values[hub];
            !(ranges_[hub].low <= value && value <= ranges_[hub].high)) {
            centre(hub);
            with_consequences(hub, true, carry_out);
        }
    }
    return touched_;
}

double RateBounds::value_at(std::size_t reaction, double t) {
    const std::uint32_t root = flat_.roots()[reaction];
    flat_.values[flat_.time_cell()] = t;
    if (const std::optional<std::vector<Operation>>& recipe = recipes_[reaction]) [[likely]] {
        flat_.run(*recipe);
        return flat_.values[root];
    }
    const auto loose_operation = [&](std::uint32_t cell) {
        return roles_[cell] == Role::loose ? flat_.operation_of(cell) : nullptr;
    };
    std::vector<std::uint32_t> cells = flat_.reach(root, [&](std::uint32_t cell) {
        const Operation* operation = loose_operation(cell);
        return operation != nullptr ? operands_of(*operation) : std::array{cell, cell, cell};
    });
    std::rotate(cells.begin(), cells.begin() + 1, cells.end());
    std::vector<Operation> recipe;
    for (const std::uint32_t cell : cells) {
        if (const Operation* operation = loose_operation(cell)) {
            recipe.push_back(*operation);
        }
    }
    flat_.run(recipe);
    if (recipe.size() <= room_) {
        room_ -= recipe.size();
        recipes_[reaction] = std::move(recipe);
    }
    return flat_.values[root];
}

} // namespace episolve::jumps
