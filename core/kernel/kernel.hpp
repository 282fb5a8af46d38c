// Graph to fast code. A kernel is immutable and may be shared; each thread runs it through an
// evaluator, expander or stepper of its own, which must not outlive it.
#pragma once

#include "expr/graph.hpp"

#include <episolve/abilities.h>

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace episolve {

enum class KernelKind { portable, avx2, avx512 };

std::string_view name_of(KernelKind kind);
bool is_supported(KernelKind kind);
/// The best kind that this processor runs.
KernelKind default_kernel_kind();
/// The kind that really runs when this one is asked for: `portable` where the system refuses
/// executable memory.
KernelKind runnable(KernelKind wanted);

/// How a kernel runs. It takes whichever way promises to be fastest.
enum class KernelPath {
    loops,     ///< loops over like operations: for large models, and without a generator
    generated, ///< straight-line code, on scalars or on lanes
    packed     ///< straight-line code, with like operations of one model side by side
};

struct KernelRequest {
    const Graph& graph;
    std::span<const NodeId> outputs;
    std::size_t states = 0;
    /// A hint: the lengths of the vectors that the states form, which add up to all of them. It
    /// holds for the outputs too if they are as many. No result depends on it, but for rounding.
    std::span<const std::size_t> runs{};
    KernelKind kind = default_kernel_kind();
};

/// Values of any nodes at one point.
class Evaluator {
public:
    virtual ~Evaluator() = default;
    /// Call before the first evaluation, and whenever a parameter has changed.
    virtual void set_parameters(std::span<const double> parameters) = 0;
    virtual void evaluate(double t, const double* y, double* out) = 0;
};

class FunctionKernel {
public:
    virtual ~FunctionKernel() = default;
    [[nodiscard]] virtual KernelPath path() const = 0;
    [[nodiscard]] virtual std::unique_ptr<Evaluator> evaluator() const = 0;
};

std::unique_ptr<const FunctionKernel> compile_function(const KernelRequest& request);

/// Values in EPISOLVE_RATE_LANES lanes. Arrays hold a value a lane, and the lane runs fastest.
/// `lanes` has a bit for each lane that matters; some of the others may be left out.
class LaneEvaluator {
public:
    virtual ~LaneEvaluator() = default;
    virtual void set_parameters(std::span<const double> parameters, std::uint32_t lanes) = 0;
    virtual void evaluate(const double* t, const double* y, double* out, std::uint32_t lanes) = 0;
};

class LaneKernel {
public:
    virtual ~LaneKernel() = default;
    [[nodiscard]] virtual std::unique_ptr<LaneEvaluator> evaluator() const = 0;
};

std::unique_ptr<const LaneKernel> compile_in_lanes(const KernelRequest& request);

/// Taylor series of y' = outputs. Arrays hold a value a lane, and the lane runs fastest.
class Stepper {
public:
    virtual ~Stepper() = default;
    /// Parameter j of a lane is parameters[j * lanes + lane]. Call before the first step, and
    /// whenever one has changed.
    virtual void set_parameters(std::span<const double> parameters) = 0;
    /// The arrays and calls that a method is given. `advance` fills `coefficients` whatever
    /// the other inputs are, so it also serves for the series alone.
    [[nodiscard]] virtual const episolve_stepper& table() = 0;
    /// How often `advance` has been called.
    [[nodiscard]] virtual std::size_t expansions() const = 0;
};

class TaylorKernel {
public:
    virtual ~TaylorKernel() = default;
    [[nodiscard]] virtual KernelPath path() const = 0;
    [[nodiscard]] virtual std::size_t lanes() const = 0;
    [[nodiscard]] virtual std::unique_ptr<Stepper> stepper() const = 0;
};

/// `many` is as many lanes as suit the processor and the model: at most 16, and 1 for a
/// model that runs faster with its own groups side by side.
enum class Lanes { one, many };

/// `order` is at least 1.
std::unique_ptr<const TaylorKernel> compile_taylor(const KernelRequest& request, std::size_t order,
                                                   Lanes lanes = Lanes::one);

} // namespace episolve
