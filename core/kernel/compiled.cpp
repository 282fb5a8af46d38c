// Costs are rough counts of instructions for one call and one problem.
#include "kernel/compiled.hpp"

#include "kernel/pack.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace episolve::kernel {
namespace {

/// No longer code is generated.
constexpr std::size_t longest_code = 120'000;
/// Code of this length runs at half speed, since it no longer fits the processor's caches.
constexpr double cached_code = 20'000;
/// With fewer states or outputs there is nothing to run side by side.
constexpr std::size_t fewest_to_pack = 8;
/// More states that are not known to form vectors do better in loops, which may reorder them.
constexpr std::size_t most_to_pack_without_runs = 200;
/// Packed elements wait for each other, as scalars and lanes do not.
constexpr double packing_handicap = 1.3;
/// Lanes of a larger program, counted in variables and terms, do not fit the cache.
constexpr std::size_t largest_in_lanes = 8'000;

std::size_t size_of(const Program& program) {
    std::size_t size = program.variables.size();
    for (const Variable& v : program.variables) {
        size += v.terms.size();
    }
    return size;
}

double cost_of_code(const Program& program, std::size_t order) {
    const auto length = static_cast<double>(generated_length(program, order));
    return length > longest_code ? HUGE_VAL : length * (1 + length / cached_code);
}

double cost_of_loops(const LoopPlan& plan, std::size_t lanes, std::size_t order) {
    constexpr std::size_t each_loop = 40;
    const std::size_t each_index = lanes == 1 ? 4 : 6;
    std::size_t each_order =
        plan.variables * lanes / 2 + 3 * (plan.states.size() + plan.outputs.size());
    for (const Loop& loop : plan.loops) {
        const std::size_t terms = loop.form == Loop::Form::elementwise ? order / 2 + 2
                                  : loop.form == Loop::Form::stencil   ? loop.taps.size() + 1
                                                                       : 0;
        each_order +=
            each_loop + terms * (loop.count * lanes + 3) / 2 + each_index * loop.indices.size();
    }
    return static_cast<double>(each_order * (order + 1)) / static_cast<double>(lanes);
}

class Compiler {
public:
    Compiler(const KernelRequest& request, std::size_t order)
        : request_(request), kind_(runnable(request.kind)), order_(order), graph_(request.graph) {}

    Compiled run(Lanes wanted) && {
        Program scalar = lower(graph_, request_.outputs, request_.states, order_ > 0);

        const bool has_lanes = wanted == Lanes::many && size_of(scalar) <= largest_in_lanes;
        const std::size_t widest = kind_ == KernelKind::avx512 ? widest_vector : 4;
        std::size_t code_lanes = has_lanes ? widest : 1;
        const std::size_t loop_lanes = has_lanes ? widest_vector : 1;
        const bool generates = kind_ != KernelKind::portable;
        double least =
            generates ? cost_of_code(scalar, order_) / static_cast<double>(code_lanes) : HUGE_VAL;
        const bool is_small = std::min(request_.states, request_.outputs.size()) < fewest_to_pack;
        if (is_small && least < HUGE_VAL) {
            if (std::optional<Compiled> compiled = generated(scalar, code_lanes)) {
                return *std::move(compiled);
            }
        }

        // A sweep's series get members in lanes or groups side by side, whichever costs less.
        const bool may_pack =
            generates && !is_small && (!has_lanes || order_ > 0) &&
            generated_length(scalar, order_) <= longest_code &&
            (!request_.runs.empty() || request_.states <= most_to_pack_without_runs);
        Program best = least < HUGE_VAL ? scalar : Program{};
        const std::vector<std::size_t> output_runs = runs_of(request_.outputs.size());
        const bool seeks_pattern =
            !may_pack && request_.outputs.size() == request_.states && request_.runs.empty();
        const Blocks blocks = seeks_pattern ? find_blocks_by_pattern(std::move(scalar))
                                            : find_blocks(std::move(scalar), output_runs);
        LoopPlan plan = plan_loops(blocks, has_lanes);
        const double looping = cost_of_loops(plan, loop_lanes, order_);
        for (std::size_t width = widest; may_pack && width >= 4; width /= 2) {
            // Packing cannot pay where the loops already do as well as full vectors would.
            if (looping * static_cast<double>(width) < least) {
                break;
            }
            Program packed = pack(graph_, blocks, runs_of(request_.states), output_runs, width);
            if (const double cost = packing_handicap * cost_of_code(packed, order_); cost < least) {
                least = cost;
                best = std::move(packed);
                code_lanes = 1;
            }
        }
        if (least < looping) {
            if (std::optional<Compiled> compiled = generated(best, code_lanes)) {
                return *std::move(compiled);
            }
        }
        const Layout layout = layout_of(blocks.program, loop_lanes);
        return {KernelPath::loops, layout,
                LaneInterpreter(graph_, blocks.program.coefficients, loop_lanes, kind_),
                looped_code(std::move(plan), layout, kind_)};
    }

private:
    /// The request's runs if they fit this many states or outputs, and otherwise one.
    [[nodiscard]] std::vector<std::size_t> runs_of(std::size_t count) const {
        return count == request_.states && !request_.runs.empty()
                   ? std::vector(request_.runs.begin(), request_.runs.end())
                   : std::vector{count};
    }

    [[nodiscard]] Layout layout_of(const Program& program, std::size_t lanes) const {
        return {lanes, request_.states, program.coefficients.size(), order_,
                lanes > 1 ? EPISOLVE_RATE_LANES : 1U};
    }

    [[nodiscard]] std::optional<Compiled> generated(const Program& program,
                                                    std::size_t lanes) const {
        const Layout layout = layout_of(program, lanes);
        std::unique_ptr<Code> code = generated_code(program, layout, kind_);
        if (!code) {
            return std::nullopt;
        }
        return Compiled{program.packing.width > 1 ? KernelPath::packed : KernelPath::generated,
                        layout, LaneInterpreter(graph_, program.coefficients, lanes, kind_),
                        std::move(code)};
    }

    const KernelRequest& request_;
    KernelKind kind_;
    std::size_t order_;
    /// Other threads read the request's graph meanwhile, so the coefficients grow a copy.
    Graph graph_;
};

} // namespace

Compiled compile(const KernelRequest& request, std::size_t order, Lanes lanes) {
    return Compiler(request, order).run(lanes);
}

} // namespace episolve::kernel
