#include "kernel/loop_plan.hpp"

#include <algorithm>

namespace episolve::kernel {
namespace {

class LoopPlanner {
public:
    LoopPlanner(const Blocks& blocks, bool has_lanes)
        : program_(blocks.program), has_lanes_(has_lanes) {
        plan_.variables = program_.variables.size();
        plan_.states = blocks.states;
    }

    LoopPlan run(std::span<const VariableId> ends) && {
        auto first = static_cast<VariableId>(program_.states);
        for (const VariableId end : ends) {
            add_block(first, end);
            first = end;
        }
        plan_.loops.insert(plan_.loops.end(), slope_gathers_.begin(), slope_gathers_.end());
        std::vector<OutputRun> runs;
        for (const VariableId output : program_.outputs) {
            if (runs.empty() || runs.back().first + runs.back().count != output) {
                runs.push_back({output, 0});
            }
            ++runs.back().count;
        }
        if (runs.size() * tile_size <= program_.outputs.size()) {
            plan_.output_runs = std::move(runs);
        } else {
            plan_.outputs = program_.outputs;
        }
        return std::move(plan_);
    }

private:
    /// Each regular run of a tile or more is a loop, and so is what lies between two of them.
    void add_block(VariableId first, VariableId end) {
        VariableId irregular = first;
        for (VariableId at = first; at < end && !has_lanes_;) {
            VariableId last = at;
            while (last + 1 < end && continues(at, last + 1)) {
                ++last;
            }
            if (last + 1 - at >= tile_size) {
                add_loop(irregular, at, false);
                add_loop(at, last + 1, true);
                irregular = at = last + 1;
            } else {
                at = std::max(last, at + 1);
            }
        }
        add_loop(irregular, end, false);
    }

    /// Whether each operand of `id` is that of `first`, or as far from it as the two are from each
    /// other, and in the same way as for the variable after `first`.
    [[nodiscard]] bool continues(VariableId first, VariableId id) const {
        const Variable& start = program_.variables[first];
        const Variable& second = program_.variables[first + 1];
        const Variable& v = program_.variables[id];
        const auto in_step = [&](VariableId from, VariableId next, VariableId here) {
            return here == (next == from ? from : from + (id - first));
        };
        bool regular = v.terms.size() == start.terms.size();
        for (std::size_t j = 0; regular && j < v.terms.size(); ++j) {
            regular =
                in_step(start.terms[j].variable, second.terms[j].variable, v.terms[j].variable);
        }
        for (std::size_t j = 0; regular && j < operand_count(v.rule); ++j) {
            const auto field = operand_fields[j];
            regular = in_step(start.*field, second.*field, v.*field);
        }
        return regular;
    }

    void add_loop(VariableId first, VariableId end, bool regular) {
        if (first == end) {
            return;
        }
        const auto rows = std::span(program_.variables).subspan(first, end - first);
        Loop loop{.first = first,
                  .count = end - first,
                  .rule = rows[0].rule,
                  .op = rows[0].op,
                  .weights = plan_.weights.size()};
        if (loop.rule != Rule::linear) {
            find_operands(rows, loop);
        } else if (regular) {
            make_stencil(rows, loop);
        } else {
            make_sparse(rows, loop);
        }
        plan_.loops.push_back(std::move(loop));
    }

    /// Operands that are not neighbours are gathered first, so that a product of series, which
    /// reads each order many times, runs on vectors.
    void find_operands(std::span<const Variable> rows, Loop& loop) {
        const std::array fields{&Loop::a, &Loop::b, &Loop::c};
        for (std::size_t j = 0; j < operand_count(loop.rule); ++j) {
            Loop gather{.form = Loop::Form::gather,
                        .first = static_cast<VariableId>(plan_.variables),
                        .count = loop.count};
            bool are_neighbours = true;
            for (const Variable& row : rows) {
                gather.indices.push_back(row.*operand_fields[j]);
                are_neighbours = are_neighbours && gather.indices.back() + 1 ==
                                                       gather.indices[0] + gather.indices.size();
            }
            loop.*fields[j] = are_neighbours ? gather.indices[0] : gather.first;
            if (!are_neighbours) {
                plan_.variables += loop.count;
                (j < arity(loop.rule) ? plan_.loops : slope_gathers_).push_back(std::move(gather));
            }
        }
    }

    void make_stencil(std::span<const Variable> rows, Loop& loop) {
        loop.form = Loop::Form::stencil;
        const std::vector<Term>& terms = rows[0].terms;
        for (std::size_t j = 0; j < terms.size(); ++j) {
            loop.taps.push_back({terms[j].variable, rows[1].terms[j].variable != terms[j].variable,
                                 std::ranges::any_of(rows, [&](const Variable& row) {
                                     return row.terms[j].coefficient != terms[j].coefficient;
                                 })});
        }
        for (std::size_t at = 0; at < rows.size(); at += tile_size) {
            const auto tile = rows.subspan(std::min(at, rows.size() - tile_size), tile_size);
            for (std::size_t j = 0; j < terms.size(); ++j) {
                for (const Variable& row : tile.first(loop.taps[j].weight_runs ? tile_size : 1)) {
                    plan_.weights.push_back(row.terms[j].coefficient);
                }
            }
        }
    }

    void make_sparse(std::span<const Variable> rows, Loop& loop) {
        loop.form = Loop::Form::sparse;
        for (const Variable& row : rows) {
            loop.indices.push_back(static_cast<std::uint32_t>(row.terms.size()));
            for (const Term& term : row.terms) {
                loop.indices.push_back(term.variable);
                plan_.weights.push_back(term.coefficient);
            }
        }
    }

    const Program& program_;
    bool has_lanes_;
    LoopPlan plan_;
    /// These run last, since a function's derivative may come after it.
    std::vector<Loop> slope_gathers_;
};

} // namespace

LoopPlan plan_loops(const Blocks& blocks, bool has_lanes) {
    return LoopPlanner(blocks, has_lanes).run(blocks.ends);
}

} // namespace episolve::kernel
