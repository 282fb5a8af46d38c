#include "kernel/tape.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace episolve::kernel {
namespace {

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

/// Typical of recent x86 processors. It only orders sums, so it need not be exact.
std::uint32_t latency_of(Opcode opcode) {
    switch (opcode) {
    case Opcode::load: return 0;
    case Opcode::bit_and:
    case Opcode::bit_xor:
    case Opcode::blend: return 1;
    case Opcode::divide:
    case Opcode::square_root: return 16;
    case Opcode::call: return 60;
    default: return 4;
    }
}

} // namespace

Location Arena::allocate(std::size_t count) {
    const Location location{image_.size()};
    image_.resize(image_.size() + (count + vector_ - 1) / vector_ * vector_);
    return location;
}

Location Arena::constant(std::span<const std::uint64_t> bits) {
    const auto [entry, is_new] = constants_.try_emplace({bits.begin(), bits.end()});
    if (is_new) {
        entry->second = allocate(vector_);
        std::memcpy(&image_[entry->second.offset], bits.data(), bits.size_bytes());
    }
    return entry->second;
}

ValueId Tape::push(Instruction instruction) {
    for (const ValueId operand : instruction.operands) {
        instruction.ready = std::max(instruction.ready, ready(operand));
    }
    instruction.ready += latency_of(instruction.opcode);
    instructions_.push_back(instruction);
    return static_cast<ValueId>(instructions_.size() - 1);
}

ValueId Tape::load(Location location) { return push({.location = location}); }

ValueId Tape::broadcast(Location location) {
    const Opcode opcode = arena_.vector() == 1 ? Opcode::load : Opcode::broadcast;
    return push({.opcode = opcode, .location = location});
}

void Tape::store(ValueId value, Location location) {
    push({.opcode = Opcode::store,
          .operands = {or_zero(value), no_value, no_value},
          .location = location});
}

ValueId Tape::bits(std::uint64_t pattern) {
    const auto [entry, is_new] = constants_.try_emplace(pattern);
    if (is_new) {
        entry->second = load(arena_.constant(std::vector(arena_.vector(), pattern)));
    }
    return entry->second;
}

ValueId Tape::number(double value) { return bits(std::bit_cast<std::uint64_t>(value)); }

ValueId Tape::emit(Opcode opcode, ValueId a, ValueId b, ValueId c) {
    return push({opcode, {a, b, c}});
}

ValueId Tape::compare(Predicate predicate, ValueId a, ValueId b) {
    return push({Opcode::compare, {a, b, no_value}, static_cast<std::uint8_t>(predicate)});
}

ValueId Tape::call(Op op, ValueId a, ValueId b) {
    return push({Opcode::call, {a, b, no_value}, static_cast<std::uint8_t>(op)});
}

void Tape::flag(Predicate predicate, ValueId a, ValueId b, unsigned shift) {
    push({Opcode::flag,
          {a, b, no_value},
          static_cast<std::uint8_t>(predicate),
          static_cast<std::uint8_t>(shift)});
}

ValueId Tape::spread(ValueId value, std::size_t position) {
    const auto [entry, is_new] = spread_from_.try_emplace(value);
    if (is_new) {
        entry->second = arena_.allocate(arena_.vector());
        store(value, entry->second);
    }
    return push({.opcode = Opcode::broadcast,
                 .location = {entry->second.offset + position},
                 .ready = ready(value)});
}

ValueId Tape::permute(ValueId value, const std::vector<std::uint64_t>& positions) {
    const auto [entry, is_new] = permuted_.try_emplace({value, positions});
    if (is_new) {
        std::vector<std::uint64_t> halves = positions;
        for (std::uint64_t& half : halves) {
            half = (2 * half + 1) << 32U | 2 * half;
        }
        entry->second = emit(Opcode::permute, load(arena_.constant(halves)), value);
    }
    return entry->second;
}

ValueId Tape::merge(unsigned elements, ValueId chosen, ValueId rest) {
    std::vector<std::uint64_t> bits(arena_.vector());
    for (std::size_t j = 0; j < bits.size(); ++j) {
        bits[j] = (elements >> j & 1U) != 0 ? ~std::uint64_t{0} : 0;
    }
    const ValueId mask = load(arena_.constant(bits));
    return rest == no_value ? emit(Opcode::bit_and, chosen, mask)
                            : emit(Opcode::blend, mask, chosen, rest);
}

ValueId Tape::magnitude(ValueId value) {
    return value == no_value ? no_value : emit(Opcode::bit_and, value, bits(~sign_bit));
}

ValueId Tape::product(ValueId a, ValueId b) {
    if (a == no_value || b == no_value) {
        return no_value;
    }
    if (a == one_ || b == one_) {
        return a == one_ ? b : a;
    }
    return emit(Opcode::multiply, a, b);
}

ValueId Tape::multiply_add(ValueId a, ValueId b, ValueId c) {
    return a == no_value || b == no_value ? c : accumulate(c, {a, b});
}

ValueId Tape::accumulate(ValueId total, const Addend& addend) {
    const ValueId b = addend.b == no_value ? one_ : addend.b;
    if (total == no_value) {
        // The sign goes on the factor that is ready first, off the chain.
        const bool a_first = ready(addend.a) < ready(b);
        const ValueId early = a_first ? addend.a : b;
        const ValueId late = a_first ? b : addend.a;
        return product(late, addend.negated ? emit(Opcode::bit_xor, early, bits(sign_bit)) : early);
    }
    if (addend.a == one_ || b == one_) {
        return emit(addend.negated ? Opcode::subtract : Opcode::add, total, product(addend.a, b));
    }
    return emit(addend.negated ? Opcode::multiply_subtract : Opcode::multiply_add, addend.a, b,
                total);
}

ValueId Tape::sum(std::vector<Addend> addends) {
    constexpr std::size_t chain_length = 6;
    const auto ready_at = [&](const Addend& x) { return std::max(ready(x.a), ready(x.b)); };
    std::erase_if(addends, [](const Addend& x) { return x.a == no_value; });
    std::ranges::stable_sort(addends, {}, ready_at);

    // A long sum runs as a few chains side by side, which join before its latest terms.
    std::size_t early = addends.size();
    while (early > 0 && early + 2 > addends.size() &&
           ready_at(addends[early - 1]) > ready_at(addends[0])) {
        --early;
    }
    const std::size_t chain_count = std::clamp<std::size_t>(early / chain_length, 1, 4);
    std::vector<ValueId> chains(chain_count, no_value);
    for (std::size_t j = 0; j < early; ++j) {
        chains[j % chain_count] = accumulate(chains[j % chain_count], addends[j]);
    }
    ValueId total = reduce(Opcode::add, chains);
    for (std::size_t j = early; j < addends.size(); ++j) {
        total = accumulate(total, addends[j]);
    }
    return total;
}

ValueId Tape::reduce(Opcode opcode, std::vector<ValueId> values) {
    std::erase(values, no_value);
    for (std::size_t next = 0; next + 1 < values.size(); next += 2) {
        values.push_back(emit(opcode, values[next], values[next + 1]));
    }
    return values.empty() ? no_value : values.back();
}

ValueId Tape::reduce_elements(Opcode opcode, ValueId value) {
    for (std::size_t distance = 1; distance < arena_.vector(); distance *= 2) {
        const ValueId swapped =
            push({Opcode::swap, {value, no_value, no_value}, static_cast<std::uint8_t>(distance)});
        value = emit(opcode, value, swapped);
    }
    return value;
}

} // namespace episolve::kernel
