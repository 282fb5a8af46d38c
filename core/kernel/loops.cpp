// Runs a program's recurrences in loops: on any processor, and at any size.
#include "kernel/code.hpp"
#include "kernel/step_rule.hpp"

#include <episolve/detail/tile.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <type_traits>

namespace episolve::kernel {
namespace {

using detail::for_tiles_of;
using detail::Tile;

static_assert(tile_size >= detail::longest_tile);

/// One order of every variable is a row, in which each has `Lanes` values.
struct Rows {
    double* first = nullptr;
    std::size_t stride = 0;

    double* operator[](std::size_t k) const { return first + k * stride; }
    Rows operator+(std::size_t offset) const { return {first + offset, stride}; }
};

template <std::size_t Lanes>
void gather(std::span<const VariableId> variables, double factor, const double* row,
            double* __restrict out) {
    for (const VariableId variable : variables) {
        for (std::size_t lane = 0; lane < Lanes; ++lane) {
            *out++ = factor * row[variable * Lanes + lane];
        }
    }
}

template <class Vector> void run_stencil(const Loop& loop, const double* weight, double* row) {
    for (std::size_t next = 0; next < loop.count; next += tile_size) {
        const std::size_t at = std::min(next, loop.count - tile_size);
        Tile<Vector, tile_size> sum;
        for (const Loop::Tap& tap : loop.taps) {
            const double* x = row + tap.variable;
            if (tap.weight_runs) {
                tap.variable_runs ? sum.add_product(weight, x + at) : sum.add_product(weight, *x);
                weight += tile_size;
            } else {
                tap.variable_runs ? sum.add_product(*weight, x + at) : sum.add_product(*weight, *x);
                ++weight;
            }
        }
        sum.store(row + loop.first + at);
    }
}

template <class Vector, std::size_t Lanes>
void run_sparse(const Loop& loop, const double* weight, double* row) {
    using Sum = Tile<std::conditional_t<Lanes == 1, double, Vector>, Lanes>;
    const std::uint32_t* index = loop.indices.data();
    const auto add_term = [&](Sum& sum) {
        sum.add_product(weight, row + *index++ * Lanes);
        weight += Lanes;
    };
    for (std::size_t i = 0; i < loop.count; ++i) {
        Sum sum;
        std::uint32_t terms = *index++;
        if (terms >= 8) {
            // A long sum runs as four chains, which do not wait for each other.
            Sum second, third, fourth;
            for (; terms >= 4; terms -= 4) {
                add_term(sum);
                add_term(second);
                add_term(third);
                add_term(fourth);
            }
            sum.add(second);
            third.add(fourth);
            sum.add(third);
        }
        for (; terms > 0; --terms) {
            add_term(sum);
        }
        sum.store(row + (loop.first + i) * Lanes);
    }
}

/// The three rules that sum over the orders below k.
template <class Vector>
void convolve(Rule rule, std::size_t count, std::size_t k, Rows u, Rows a, Rows b, Rows c) {
    for_tiles_of<Vector>(count, [&]<class Sum>(Sum& sum, std::size_t i) {
        if (rule == Rule::product) {
            for (std::size_t j = 0; j <= k; ++j) {
                sum.add_product(a[j] + i, b[k - j] + i);
            }
        } else if (rule == Rule::quotient) {
            for (std::size_t j = 0; j < k; ++j) {
                sum.add_product(u[j] + i, b[k - j] + i);
            }
            sum.multiply_add(-1.0, a[k] + i);
            sum.divide(b[0] + i);
        } else {
            for (std::size_t j = 1; j <= k; ++j) {
                Sum weighted(a[j] + i);
                weighted.multiply(static_cast<double>(j));
                sum.add_product(weighted, c[k - j] + i);
            }
            sum.multiply(1 / static_cast<double>(k));
        }
        sum.store(u[k] + i);
    });
}

template <class Vector, std::size_t Lanes>
void run_elementwise(const Loop& loop, Rows rows, std::size_t k, const double* time) {
    const std::size_t count = loop.count * Lanes;
    const Rows u = rows + loop.first * Lanes;
    const Rows a = rows + loop.a * Lanes;
    const Rows b = rows + loop.b * Lanes;
    const Rows c = rows + loop.c * Lanes;
    const auto fill = [&](auto element) {
        for (std::size_t i = 0; i < count; ++i) {
            u[k][i] = element(i);
        }
    };
    const auto value = [&](std::size_t i) {
        return operation_value(loop.op, std::array{a[0][i], b[0][i]});
    };
    switch (loop.rule) {
    case Rule::one: return fill([&](std::size_t) { return k == 0 ? 1.0 : 0.0; });
    case Rule::time:
        return fill([&](std::size_t lane) { return k == 0 ? time[lane] : k == 1 ? 1.0 : 0.0; });
    case Rule::compare: return fill([&](std::size_t i) { return k == 0 ? value(i) : 0.0; });
    case Rule::select: return fill([&](std::size_t i) { return (a[0][i] != 0 ? b : c)[k][i]; });
    default:
        return loop.rule == Rule::function && k == 0
                   ? fill(value)
                   : convolve<Vector>(loop.rule, count, k, u, a, b, c);
    }
}

template <std::size_t Lanes> class LoopedCode final : public Code {
public:
    LoopedCode(LoopPlan plan, const Layout& layout, bool wide)
        : plan_(std::move(plan)), layout_(layout), wide_(wide) {}

    [[nodiscard]] std::size_t workspace_size() const override {
        return spare_ + (layout_.order > 0 ? 3 * count_ : 0);
    }

    void prepare(double* memory) const override {
        double* weight = memory + weights_;
        for (const Coefficient c : plan_.weights) {
            for (std::size_t lane = 0; lane < Lanes; ++lane) {
                const double size =
                    c.index == Coefficient::one ? 1 : memory[layout_.coefficient(c.index) + lane];
                *weight++ = c.negated ? -size : size;
            }
        }
    }

    std::uint32_t run(double* memory, const double* y, double* out) const override {
        if (layout_.order > 0) {
            return step(memory);
        }
        compute(memory, 0, y, out);
        return 0;
    }

private:
    template <class Work> void on_vectors(Work work) const {
        wide_ ? detail::on_wide_vectors(work) : detail::on_narrow_vectors(work);
    }

    [[nodiscard]] Rows rows(double* memory) const { return {memory + rows_, stride_}; }

    /// Order k of every variable from that of the states in `y`, and the outputs over k + 1.
    void compute(double* memory, std::size_t k, const double* y, double* out) const {
        const double factor = 1 / static_cast<double>(k + 1);
        on_vectors([&]<class Vector>(detail::VectorTag<Vector>) {
            double* row = rows(memory)[k];
            if (plan_.states.empty()) {
                std::copy_n(y, count_, row);
            }
            gather<Lanes>(plan_.states, 1, y, row);
            for (const Loop& loop : plan_.loops) {
                const double* weights = memory + weights_ + loop.weights * Lanes;
                switch (loop.form) {
                case Loop::Form::stencil: run_stencil<Vector>(loop, weights, row); break;
                case Loop::Form::sparse: run_sparse<Vector, Lanes>(loop, weights, row); break;
                case Loop::Form::gather:
                    gather<Lanes>(loop.indices, 1, row, row + loop.first * Lanes);
                    break;
                default:
                    run_elementwise<Vector, Lanes>(loop, rows(memory), k, memory + control::time);
                }
            }
            gather<Lanes>(plan_.outputs, factor, row, out);
            for (const OutputRun& run : plan_.output_runs) {
                for_tiles_of<Vector>(run.count * Lanes, [&](auto& tile, std::size_t i) {
                    tile.add_product(factor, row + run.first * Lanes + i);
                    tile.store(out + i);
                });
                out += run.count * Lanes;
            }
        });
    }

    void expand(double* memory) const {
        std::copy_n(memory + layout_.state(0), count_, memory + layout_.series(0, 0));
        for (std::size_t k = 0; k < layout_.order; ++k) {
            compute(memory, k, memory + layout_.series(k, 0), memory + layout_.series(k + 1, 0));
        }
    }

    /// The longest step that the last two terms allow. Leaves the reciprocal scales in `weights`.
    double allowed_step(const double* memory, std::size_t lane, double* weights) const {
        const std::size_t order = layout_.order;
        const double* c = memory + layout_.series(0, 0);
        const double reach = memory[control::reach + lane];
        const double floor = memory[control::floor];
        std::array<double, 2> ratios{};
        for (std::size_t i = lane; i < count_; i += Lanes) {
            double scale = 0;
            for (std::size_t k = std::min(order, scale_terms) + 1; k-- > 0;) {
                scale = scale * reach + std::abs(c[k * count_ + i]);
            }
            weights[i] = rough_reciprocal(scale + floor);
            for (std::size_t back = 0; back < ratios.size(); ++back) {
                ratios[back] =
                    std::max(ratios[back], std::abs(c[(order - back) * count_ + i]) * weights[i]);
            }
        }
        const double* bias = memory + control::root_bias;
        return std::min(
            rough_root(ratios[0], bias[0], order),
            rough_root(ratios[1], bias[widest_vector], std::max<std::size_t>(order - 1, 1)));
    }

    /// The states and their slopes after each lane's step. `steps` repeats those, to fill a tile.
    void sum_series(double* memory, const double* steps, double* slopes) const {
        on_vectors([&]<class Vector>(detail::VectorTag<Vector>) {
            const Rows c{memory + layout_.series(0, 0), count_};
            for_tiles_of<Vector>(count_, [&](auto& value, std::size_t i) {
                auto slope = value;
                for (std::size_t k = layout_.order + 1; k-- > 0;) {
                    slope.multiply_add(steps + i % Lanes, value);
                    value.multiply_add(steps + i % Lanes, c[k] + i);
                }
                value.store(memory + layout_.state(0) + i);
                slope.store(slopes + i);
            });
        });
    }

    std::uint32_t step(double* memory) const {
        double* weights = memory + spare_;
        double* slopes = weights + count_;
        double* rates = slopes + count_;
        std::array<double, tile_size> steps{};
        std::uint32_t flags = 0;
        expand(memory);
        for (std::size_t lane = 0; lane < Lanes; ++lane) {
            double* controls = memory + lane;
            const double allowed = allowed_step(memory, lane, weights);
            const double from = controls[control::time];
            const double to = std::min(from + std::min(allowed, controls[control::longest]),
                                       controls[control::end]);
            const double h = to - from;
            const bool rejected = !(allowed >= controls[control::reach]) || !(h > 0);
            flags |= (to == controls[control::end] ? 1U : 0U) << lane;
            flags |= (rejected ? 1U : 0U) << (rejected_shift + lane);
            controls[control::from] = from;
            controls[control::time] = to;
            controls[control::reach] = h * reach_fraction;
            for (std::size_t i = lane; i < tile_size; i += Lanes) {
                steps[i] = h;
            }
        }
        sum_series(memory, steps.data(), slopes);
        compute(memory, 0, memory + layout_.state(0), rates);
        for (std::size_t lane = 0; lane < Lanes; ++lane) {
            double sum = 0;
            for (std::size_t i = lane; i < count_; i += Lanes) {
                const double defect = (rates[i] - slopes[i]) * weights[i] * steps[lane];
                sum += defect * defect;
            }
            flags |= (sum <= memory[control::defect_limit] ? 0U : 1U) << (rejected_shift + lane);
        }
        return flags;
    }

    LoopPlan plan_;
    Layout layout_;
    bool wide_;
    /// The values of all states in all lanes.
    std::size_t count_ = layout_.states * Lanes;
    /// An odd number of cache lines, so that the orders of a variable do not evict each other.
    std::size_t stride_ = Layout::aligned(plan_.variables * Lanes) | widest_vector;
    /// Where the parts of the workspace begin that are the loops' own.
    std::size_t weights_ = layout_.size();
    std::size_t rows_ = weights_ + Layout::aligned(plan_.weights.size() * Lanes);
    std::size_t spare_ = rows_ + std::max<std::size_t>(layout_.order, 1) * stride_;
};

} // namespace

std::unique_ptr<Code> looped_code(LoopPlan plan, const Layout& layout, KernelKind kind) {
    const bool wide = kind != KernelKind::portable;
    if (layout.lanes == 1) {
        return std::make_unique<LoopedCode<1>>(std::move(plan), layout, wide);
    }
    return std::make_unique<LoopedCode<widest_vector>>(std::move(plan), layout, wide);
}

} // namespace episolve::kernel
