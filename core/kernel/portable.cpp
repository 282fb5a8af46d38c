// The portable evaluator: runs a program's recurrences in loops, on any processor and any size.
#include "kernel/code.hpp"
#include "kernel/step_rule.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace episolve::kernel {
namespace {

/// `FixedWidth` is the layout's width, or 0 if that is known only at run time.
template <std::size_t FixedWidth> class PortableCode final : public Code {
public:
    PortableCode(const Program& program, const Layout& layout)
        : variables_(program.variables), outputs_(program.outputs), layout_(layout) {}

    [[nodiscard]] std::vector<double> fresh_workspace() const override {
        return std::vector<double>(spare_row(2 * layout_.states));
    }

    void prepare(double* /*workspace*/) const override {}

    std::uint32_t run(double* memory, const double* y, double* out) const override {
        if (layout_.order > 0) {
            expand(memory);
            return step(memory);
        }
        evaluate(memory, y);
        for (const VariableId output : outputs_) {
            out = std::copy_n(memory + row(output, 0), width(), out);
        }
        return 0;
    }

private:
    [[nodiscard]] std::size_t width() const { return FixedWidth != 0 ? FixedWidth : layout_.width; }
    [[nodiscard]] std::size_t row(std::size_t variable, std::size_t k) const {
        return first_row_ + (variable * (layout_.order + 1) + k) * width();
    }
    [[nodiscard]] std::size_t spare_row(std::size_t index) const {
        return row(variables_.size(), index);
    }
    [[nodiscard]] std::size_t lane_of(std::size_t element) const {
        return layout_.lanes == 1 ? 0 : element % width();
    }

    template <class Formula> void fill(double* target, Formula formula) const {
        for (std::size_t i = 0; i < width(); ++i) {
            target[i] = formula(i);
        }
    }

    /// target += weight a b
    void add_product(double* __restrict target, double weight, const double* a,
                     const double* b) const {
        for (std::size_t i = 0; i < width(); ++i) {
            target[i] += weight * a[i] * b[i];
        }
    }

    /// target += coefficient x, where element i of x is x(i)
    template <class Element>
    void add_term(const double* memory, double* target, Coefficient coefficient, Element x) const {
        const double sign = coefficient.negated ? -1 : 1;
        if (coefficient.index == Coefficient::one) {
            fill(target, [&](std::size_t i) { return target[i] + sign * x(i); });
        } else {
            const double* factor = memory + layout_.coefficient(coefficient.index);
            fill(target, [&](std::size_t i) { return target[i] + factor[i] * (sign * x(i)); });
        }
    }

    void evaluate(double* memory, const double* y) const {
        for (std::size_t state = 0; state < layout_.states; ++state) {
            std::copy_n(y + state * width(), width(), memory + row(state, 0));
        }
        compute_order(memory, 0);
    }

    void compute_order(double* memory, std::size_t k) const {
        for (std::size_t id = layout_.states; id < variables_.size(); ++id) {
            compute(memory, id, k);
        }
    }

    void compute(double* memory, std::size_t id, std::size_t k) const {
        const Variable& v = variables_[id];
        const auto at = [&](std::size_t variable, std::size_t j) {
            return memory + row(variable, j);
        };
        double* u = at(id, k);
        std::fill_n(u, width(), 0.0);
        switch (v.rule) {
        case Rule::state: break;
        case Rule::one: std::fill_n(u, width(), k == 0 ? 1.0 : 0.0); break;
        case Rule::time:
            fill(u, [&](std::size_t i) {
                return k == 0 ? memory[control::time + lane_of(i)] : k == 1 ? 1.0 : 0.0;
            });
            break;
        case Rule::linear:
            for (const Term& term : v.terms) {
                const double* x = at(term.variable, k);
                add_term(memory, u, term.coefficient, [x](std::size_t i) { return x[i]; });
            }
            break;
        case Rule::product:
            for (std::size_t j = 0; j <= k; ++j) {
                add_product(u, 1, at(v.a, j), at(v.b, k - j));
            }
            break;
        case Rule::quotient:
            for (std::size_t j = 0; j < k; ++j) {
                add_product(u, -1, at(id, j), at(v.b, k - j));
            }
            fill(u, [&](std::size_t i) { return (at(v.a, k)[i] + u[i]) / at(v.b, 0)[i]; });
            break;
        case Rule::function:
        case Rule::compare:
            if (k == 0) {
                fill(u, [&](std::size_t i) {
                    return operation_value(v.op, std::array{at(v.a, 0)[i], at(v.b, 0)[i]});
                });
            }
            for (std::size_t j = 1; v.rule == Rule::function && j <= k; ++j) {
                const double weight = static_cast<double>(j) / static_cast<double>(k);
                add_product(u, weight, at(v.a, j), at(v.c, k - j));
            }
            break;
        case Rule::select:
            fill(u, [&](std::size_t i) { return at(at(v.a, 0)[i] != 0 ? v.b : v.c, k)[i]; });
            break;
        case Rule::mix:
            for (std::size_t j = 0; j < v.terms.size(); ++j) {
                add_term(memory, u, v.terms[j].coefficient,
                         [x = at(v.a, k)[j]](std::size_t) { return x; });
            }
            break;
        case Rule::total:
            std::fill_n(u, width(), std::accumulate(at(v.a, k), at(v.a, k) + width(), 0.0));
            break;
        }
    }

    void expand(double* memory) const {
        const double* y = memory + layout_.state(0);
        std::copy_n(y, layout_.states * width(), memory + layout_.series(0, 0));
        evaluate(memory, y);
        for (std::size_t k = 1; k <= layout_.order; ++k) {
            for (std::size_t state = 0; state < layout_.states; ++state) {
                const double* rate = memory + row(outputs_[state], k - 1);
                double* next = memory + row(state, k);
                fill(next, [&](std::size_t i) { return rate[i] / static_cast<double>(k); });
                std::copy_n(next, width(), memory + layout_.series(k, state));
            }
            if (k < layout_.order) {
                compute_order(memory, k);
            }
        }
    }

    /// The longest step that the last two terms allow. Leaves the reciprocal scales in `weights`.
    double allowed_step(const double* memory, std::size_t lane, double* weights) const {
        const std::size_t count = layout_.states * width();
        const std::size_t order = layout_.order;
        const double* c = memory + layout_.series(0, 0);
        std::array<double, 2> ratios{};
        for (std::size_t i = lane; i < count; i += layout_.lanes) {
            double scale = 0;
            for (std::size_t k = std::min(order, scale_terms) + 1; k-- > 0;) {
                scale = scale * memory[control::reach + lane] + std::abs(c[k * count + i]);
            }
            weights[i] = rough_reciprocal(scale + memory[control::floor]);
            for (std::size_t back = 0; back < ratios.size(); ++back) {
                ratios[back] =
                    std::max(ratios[back], std::abs(c[(order - back) * count + i]) * weights[i]);
            }
        }
        const double* bias = memory + control::root_bias;
        return std::min(
            rough_root(ratios[0], bias[0], order),
            rough_root(ratios[1], bias[widest_vector], std::max<std::size_t>(order - 1, 1)));
    }

    std::uint32_t step(double* memory) const {
        const std::size_t count = layout_.states * width();
        const double* c = memory + layout_.series(0, 0);
        double* y = memory + layout_.state(0);
        double* weights = memory + spare_row(0);
        double* slopes = memory + spare_row(layout_.states);
        std::uint32_t flags = 0;
        for (std::size_t lane = 0; lane < layout_.lanes; ++lane) {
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
            for (std::size_t i = lane; i < count; i += layout_.lanes) {
                double value = 0;
                double slope = 0;
                for (std::size_t k = layout_.order + 1; k-- > 0;) {
                    slope = slope * h + value;
                    value = value * h + c[k * count + i];
                }
                y[i] = value;
                slopes[i] = slope;
            }
        }
        evaluate(memory, y);
        for (std::size_t lane = 0; lane < layout_.lanes; ++lane) {
            const double h = memory[control::time + lane] - memory[control::from + lane];
            double sum = 0;
            for (std::size_t i = lane; i < count; i += layout_.lanes) {
                const double rate = memory[row(outputs_[i / width()], 0) + i % width()];
                const double defect = (rate - slopes[i]) * weights[i] * h;
                sum += defect * defect;
            }
            flags |= (sum <= memory[control::defect_limit] ? 0U : 1U) << (rejected_shift + lane);
        }
        return flags;
    }

    std::vector<Variable> variables_;
    std::vector<VariableId> outputs_;
    Layout layout_;
    std::size_t first_row_ = layout_.size();
};

} // namespace

std::unique_ptr<Code> portable_code(const Program& program, const Layout& layout) {
    if (layout.width == 1) {
        return std::make_unique<PortableCode<1>>(program, layout);
    }
    return std::make_unique<PortableCode<0>>(program, layout);
}

} // namespace episolve::kernel
