// A program made runnable, and the workspace that it runs in.
#pragma once

#include "kernel/kernel.hpp"
#include "kernel/loop_plan.hpp"
#include "kernel/program.hpp"

#include <cstdint>
#include <memory>

namespace episolve::kernel {

inline constexpr std::size_t widest_vector = 8;

/// Where the step's controls lie in the workspace, counted in doubles. Each holds a value a lane.
namespace control {
inline constexpr std::size_t time = 0 * widest_vector;
inline constexpr std::size_t from = 1 * widest_vector;
inline constexpr std::size_t reach = 2 * widest_vector;
inline constexpr std::size_t end = 3 * widest_vector;
inline constexpr std::size_t longest = 4 * widest_vector;
inline constexpr std::size_t floor = 5 * widest_vector;
inline constexpr std::size_t defect_limit = 6 * widest_vector;
/// For the last term, and after it for the one before; see step_rule.hpp.
inline constexpr std::size_t root_bias = 7 * widest_vector;
inline constexpr std::size_t size = 9 * widest_vector;
} // namespace control

/// Where the arrays lie in the workspace. Each holds a value a lane, and the lane runs fastest.
struct Layout {
    std::size_t lanes = 1;
    /// Both count scalars, also for a packed program.
    std::size_t states = 0;
    std::size_t coefficients = 0;
    /// 0 for a function, which has values only.
    std::size_t order = 0;
    /// From one state or output of a generated function to the next, in the arrays that it is
    /// given.
    std::size_t stride = 1;

    static constexpr std::size_t aligned(std::size_t count) {
        return (count + widest_vector - 1) / widest_vector * widest_vector;
    }
    [[nodiscard]] std::size_t coefficient(std::size_t index) const {
        return control::size + index * lanes;
    }
    [[nodiscard]] std::size_t state(std::size_t index) const {
        return aligned(coefficient(coefficients)) + index * lanes;
    }
    [[nodiscard]] std::size_t series(std::size_t k, std::size_t index) const {
        return aligned(state(states)) + (k * states + index) * lanes;
    }
    /// What lies beyond is the code's own.
    [[nodiscard]] std::size_t size() const {
        return order == 0 ? state(0) : aligned(series(order + 1, 0));
    }
};

class Code {
public:
    virtual ~Code() = default;
    /// In doubles.
    [[nodiscard]] virtual std::size_t workspace_size() const = 0;
    /// Call first, on a workspace of zeros.
    virtual void initialise(double* /*workspace*/) const {}
    /// Call after the coefficients in the workspace have changed.
    virtual void prepare(double* workspace) const = 0;
    /// A function reads the time from the workspace and `y`, and writes `out`. A Taylor kernel
    /// takes a step within the workspace, and returns what `episolve_stepper::advance` does.
    virtual std::uint32_t run(double* workspace, const double* y, double* out) const = 0;
    using Entry = std::uint32_t (*)(double* workspace, const double* y, double* out);
    /// Of generated code, which does what `run` does and spares a call. Otherwise null.
    [[nodiscard]] virtual Entry entry() const { return nullptr; }
};

/// `layout.lanes` is 1 or `widest_vector`. The kind picks the instructions that the loops use.
std::unique_ptr<Code> looped_code(LoopPlan plan, const Layout& layout, KernelKind kind);

/// Whether this build has a generator, and the system lets memory be made executable.
bool can_generate_code();
/// About how many instructions `generated_code` would write.
std::size_t generated_length(const Program& program, std::size_t order);
/// Null if the code cannot be made executable.
std::unique_ptr<Code> generated_code(const Program& program, const Layout& layout, KernelKind kind);

} // namespace episolve::kernel
