// The search runs from the outputs down. The operands that a block has in one position become
// blocks in their turn, parted by rule and by their distance from the outputs. Two variables at one
// distance cannot need each other, so the blocks can run in order of falling distance.
#include "kernel/blocks.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

namespace episolve::kernel {
namespace {

/// Fewer like variables than this are not known to be a vector of the model.
constexpr std::size_t shortest_model_vector = 4;

/// After how many outputs their forms repeat, or 1 if they do not.
std::size_t period_of(const Program& program) {
    constexpr std::size_t longest_period = 256;
    constexpr std::size_t fewest_repeats = 16;
    std::vector<std::size_t> forms;
    for (const VariableId output : program.outputs) {
        auto form = static_cast<std::size_t>(program.variables[output].rule);
        for (const Term& term : program.variables[output].terms) {
            form += 16 + (term.variable < program.states ? 256 : 0) +
                    (term.coefficient.negated ? 4096 : 0);
        }
        forms.push_back(form);
    }
    const std::size_t n = forms.size();
    for (std::size_t period = 1; period <= std::min(longest_period, n / fewest_repeats); ++period) {
        std::size_t misfits = 0;
        for (std::size_t i = period; n % period == 0 && i < n; ++i) {
            misfits += forms[i] != forms[i - period] ? 1 : 0;
        }
        if (n % period == 0 && misfits <= n / 8) {
            return period;
        }
    }
    return 1;
}

class BlockSearch {
public:
    explicit BlockSearch(Program program)
        : program_(std::move(program)), distances_(program_.variables.size()),
          claimed_(program_.variables.size()) {
        std::fill_n(claimed_.begin(), program_.states, true);
        for (std::size_t id = distances_.size(); id-- > 0;) {
            const Variable& v = program_.variables[id];
            const auto push_down = [&](VariableId operand) {
                distances_[operand] = std::max(distances_[operand], distances_[id] + 1);
            };
            for (std::size_t j = 0; j < arity(v.rule); ++j) {
                push_down(v.*operand_fields[j]);
            }
            for (const Term& term : v.terms) {
                push_down(term.variable);
            }
        }
    }

    /// Takes these outputs as a vector.
    void add_outputs(std::size_t first, std::size_t count, std::size_t stride) {
        for (std::size_t i = 0; i < count; ++i) {
            claim(program_.outputs[first + i * stride]);
        }
        form_blocks(count);
    }

    Blocks run(std::vector<VariableId> states) && {
        // The list grows as it is read.
        for (std::size_t next = 0; next < blocks_.size();
             ++next) { // NOLINT(modernize-loop-convert)
            claim_operands(blocks_[next]);
        }
        return renumbered(std::move(states));
    }

private:
    /// A range of `members_`.
    struct Block {
        std::size_t first = 0;
        std::size_t count = 0;
    };

    void claim(VariableId id) {
        if (!claimed_[id]) {
            claimed_[id] = true;
            members_.push_back(id);
        }
    }

    void claim_operands(Block block) {
        const auto member = [&](std::size_t i) -> const Variable& {
            return program_.variables[members_[block.first + i]];
        };
        for (std::size_t j = 0; j < operand_count(member(0).rule); ++j) {
            for (std::size_t i = 0; i < block.count; ++i) {
                claim(member(i).*operand_fields[j]);
            }
            form_blocks(block.count);
        }
        for (std::size_t i = 0; i < block.count; ++i) {
            for (const Term& term : member(i).terms) {
                claim(term.variable);
            }
        }
        form_blocks(block.count);
    }

    [[nodiscard]] std::uint64_t kind_of(VariableId id) const {
        const Variable& v = program_.variables[id];
        return std::uint64_t{distances_[id]} << 16U | static_cast<unsigned>(v.rule) << 8U |
               static_cast<unsigned>(v.op);
    }

    /// Of what has been claimed since the last call, for a block of `users` variables.
    void form_blocks(std::size_t users) {
        const auto before = [&](VariableId a, VariableId b) {
            return std::pair(kind_of(a), a) < std::pair(kind_of(b), b);
        };
        const std::span<VariableId> fresh = std::span(members_).subspan(in_blocks_);
        if (!std::ranges::is_sorted(fresh, before)) {
            std::ranges::sort(fresh, before);
        }
        while (in_blocks_ < members_.size()) {
            std::size_t end = in_blocks_ + 1;
            while (end < members_.size() && kind_of(members_[end]) == kind_of(members_[end - 1])) {
                ++end;
            }
            // Several vectors of the users' length are kept apart, to stay in step with them.
            const std::size_t count = end - in_blocks_;
            const bool parts = users >= shortest_model_vector && count % users == 0;
            for (; in_blocks_ < end; in_blocks_ += blocks_.back().count) {
                blocks_.push_back({in_blocks_, parts ? users : count});
            }
        }
    }

    Blocks renumbered(std::vector<VariableId> states) {
        std::ranges::stable_sort(blocks_, std::greater(), [&](const Block& block) {
            return distances_[members_[block.first]];
        });
        Blocks result;
        std::vector<VariableId> new_ids(program_.variables.size());
        std::vector<Variable> variables(program_.states);
        variables.reserve(program_.states + members_.size());
        for (VariableId state = 0; state < program_.states; ++state) {
            new_ids[states.empty() ? state : states[state]] = state;
        }
        result.states = std::move(states);
        for (const Block& block : blocks_) {
            for (const VariableId id : std::span(members_).subspan(block.first, block.count)) {
                new_ids[id] = static_cast<VariableId>(variables.size());
                variables.push_back(std::move(program_.variables[id]));
            }
            result.ends.push_back(static_cast<VariableId>(variables.size()));
        }
        for (Variable& v : variables) {
            for (std::size_t j = 0; j < operand_count(v.rule); ++j) {
                v.*operand_fields[j] = new_ids[v.*operand_fields[j]];
            }
            for (Term& term : v.terms) {
                term.variable = new_ids[term.variable];
            }
        }
        for (VariableId& output : program_.outputs) {
            output = new_ids[output];
        }
        program_.variables = std::move(variables);
        result.program = std::move(program_);
        return result;
    }

    Program program_;
    /// The longest chain of users above each variable.
    std::vector<std::uint32_t> distances_;
    std::vector<bool> claimed_;
    std::vector<VariableId> members_;
    std::size_t in_blocks_ = 0;
    std::vector<Block> blocks_;
};

} // namespace

Blocks find_blocks(Program program, std::span<const std::size_t> runs) {
    BlockSearch search(std::move(program));
    std::size_t first = 0;
    for (const std::size_t length : runs) {
        search.add_outputs(std::exchange(first, first + length), length, 1);
    }
    return std::move(search).run({});
}

Blocks find_blocks_by_pattern(Program program) {
    const std::size_t period = period_of(program);
    const std::size_t n = program.states;
    BlockSearch search(std::move(program));
    std::vector<VariableId> states;
    for (std::size_t role = 0; role < period; ++role) {
        search.add_outputs(role, n / period, period);
        for (std::size_t state = role; period > 1 && state < n; state += period) {
            states.push_back(static_cast<VariableId>(state));
        }
    }
    return std::move(search).run(std::move(states));
}

} // namespace episolve::kernel
