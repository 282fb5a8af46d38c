// Straight-line code on vectors of doubles, in single-assignment form and before registers.
#pragma once

#include "expr/graph.hpp"

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <span>
#include <utility>
#include <vector>

namespace episolve::kernel {

using ValueId = std::uint32_t;

/// No operand; in sums and products, a value known to be zero.
inline constexpr ValueId no_value = std::numeric_limits<ValueId>::max();

/// The three arguments of `Code::run`.
enum class Base : std::uint8_t { workspace, input, output };

struct Location {
    std::size_t offset = 0; ///< in doubles
    Base base = Base::workspace;
};

enum class Opcode : std::uint8_t {
    load,
    broadcast, ///< one double from `location` into every element
    store,
    add,
    subtract,
    multiply,
    divide,
    minimum,
    maximum,
    square_root,
    multiply_add,      ///< c + a b
    multiply_subtract, ///< c - a b
    bit_and,
    bit_xor,
    upper_half,       ///< the bits shifted down by 32
    integer_multiply, ///< of the lower halves
    integer_subtract,
    permute, ///< the halves of elements of b that the 32-bit integers in a name
    compare, ///< all bits set where the `Predicate` in `detail` holds
    blend,   ///< b where the comparison a holds, else c
    swap,    ///< exchanges the elements that lie `detail` apart
    call,    ///< the `Op` in `detail`, element by element
    flag     ///< sets bits of the result, from bit `shift` on, where a comparison holds
};

/// Numbered as x86 numbers them. Those that begin with "not" hold for a NaN.
enum class Predicate : std::uint8_t {
    equal = 0,
    less = 1,
    less_equal = 2,
    not_equal = 4,
    not_less = 5,
    not_less_equal = 6
};

using Operands = std::array<ValueId, 3>;

struct Instruction {
    Opcode opcode = Opcode::load;
    Operands operands{no_value, no_value, no_value};
    std::uint8_t detail = 0;
    std::uint8_t shift = 0;
    Location location{};
    /// The cycle at which the value could be ready, given units enough.
    std::uint32_t ready = 0;
};

/// The workspace beyond its layout: constants, and room for what the code keeps there.
class Arena {
public:
    Arena(std::size_t reserved, std::size_t vector) : image_(reserved), vector_(vector) {}

    [[nodiscard]] std::size_t vector() const { return vector_; }
    [[nodiscard]] const std::vector<double>& image() const { return image_; }
    Location allocate(std::size_t count);
    /// `bits` has one entry for each element.
    Location constant(std::span<const std::uint64_t> bits);

private:
    std::vector<double> image_;
    std::size_t vector_;
    std::map<std::vector<std::uint64_t>, Location> constants_;
};

/// a b, negated if asked. Without b, it is a alone.
struct Addend {
    ValueId a = no_value;
    ValueId b = no_value;
    bool negated = false;
};

class Tape {
public:
    explicit Tape(Arena& arena) : arena_(arena) {}

    [[nodiscard]] std::span<const Instruction> instructions() const { return instructions_; }

    /// The memory must not change while the value is in use, unless it was stored elsewhere.
    ValueId load(Location location);
    ValueId broadcast(Location location);
    void store(ValueId value, Location location);
    ValueId bits(std::uint64_t pattern);
    ValueId number(double value);
    ValueId or_zero(ValueId value) { return value == no_value ? number(0) : value; }

    ValueId emit(Opcode opcode, ValueId a, ValueId b = no_value, ValueId c = no_value);
    ValueId compare(Predicate predicate, ValueId a, ValueId b);
    ValueId call(Op op, ValueId a, ValueId b);
    void flag(Predicate predicate, ValueId a, ValueId b, unsigned shift);

    /// Element `position` of a value in every element, by way of memory.
    ValueId spread(ValueId value, std::size_t position);
    /// Element j of the result is element positions[j] of the value.
    ValueId permute(ValueId value, const std::vector<std::uint64_t>& positions);
    /// The elements of `chosen` whose bits are set in `elements`, and the others of `rest`.
    ValueId merge(unsigned elements, ValueId chosen, ValueId rest);

    ValueId magnitude(ValueId value);
    /// These three know that `no_value` is zero.
    ValueId product(ValueId a, ValueId b);
    ValueId multiply_add(ValueId a, ValueId b, ValueId c);
    /// Adds what is ready last, last: the chain from one order to the next bounds a solve.
    ValueId sum(std::vector<Addend> addends);

    /// Combines values pairwise.
    ValueId reduce(Opcode opcode, std::vector<ValueId> values);
    /// Combines a vector's elements, and leaves the result in each of them.
    ValueId reduce_elements(Opcode opcode, ValueId value);

private:
    ValueId push(Instruction instruction);
    ValueId accumulate(ValueId total, const Addend& addend);
    [[nodiscard]] std::uint32_t ready(ValueId value) const {
        return value == no_value ? 0 : instructions_[value].ready;
    }

    Arena& arena_;
    std::vector<Instruction> instructions_;
    std::map<std::uint64_t, ValueId> constants_;
    std::map<ValueId, Location> spread_from_;
    std::map<std::pair<ValueId, std::vector<std::uint64_t>>, ValueId> permuted_;
    ValueId one_ = number(1);
};

} // namespace episolve::kernel
