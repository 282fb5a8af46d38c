#include "kernel/kernel.hpp"

#include "kernel/compiled.hpp"
#include "kernel/step_rule.hpp"

#include <algorithm>
#include <vector>

namespace episolve {
namespace kernel {
namespace {

/// One thread's memory for a kernel.
class Workspace {
public:
    explicit Workspace(const Compiled& compiled)
        : compiled_(compiled), scratch_(compiled.coefficients.make_scratch()) {
        const std::size_t size = code_.workspace_size();
        // The margins align the vectors, and keep other threads' data off these cache lines.
        storage_.resize(size + 2 * widest_vector);
        void* start = storage_.data();
        std::size_t room = storage_.size() * sizeof(double);
        memory_ = static_cast<double*>(
            std::align(widest_vector * sizeof(double), size * sizeof(double), start, room));
        code_.initialise(memory_);
    }
    Workspace(const Workspace&) = delete;
    Workspace& operator=(const Workspace&) = delete;

    [[nodiscard]] double* at(std::size_t offset) const { return memory_ + offset; }

    void set_parameters(const double* parameters, std::size_t stride) {
        compiled_.coefficients.run({stride, parameters}, scratch_,
                                   at(compiled_.layout.coefficient(0)));
        code_.prepare(memory_);
    }

    std::uint32_t run(const double* y, double* out) {
        return entry_ != nullptr ? entry_(memory_, y, out) : code_.run(memory_, y, out);
    }

private:
    const Compiled& compiled_;
    const Code& code_ = *compiled_.code;
    Code::Entry entry_ = code_.entry();
    std::vector<double> storage_;
    AlignedValues scratch_;
    double* memory_ = nullptr;
};

class WorkspaceEvaluator final : public Evaluator {
public:
    explicit WorkspaceEvaluator(const Compiled& compiled) : workspace_(compiled) {}

    void set_parameters(std::span<const double> parameters) override {
        workspace_.set_parameters(parameters.data(), 1);
    }
    void evaluate(double t, const double* y, double* out) override {
        *workspace_.at(control::time) = t;
        workspace_.run(y, out);
    }

private:
    Workspace workspace_;
};

/// Runs the kernel once for each vector of lanes, in a workspace of that vector's own.
class WorkspaceLanes final : public LaneEvaluator {
public:
    WorkspaceLanes(const Compiled& compiled, std::size_t outputs, bool uses_time)
        : uses_time_(uses_time), width_(compiled.layout.lanes), states_(compiled.layout.states),
          outputs_(outputs), copies_(compiled.path == KernelPath::generated && width_ > 1
                                         ? 0
                                         : (states_ + outputs) * width_) {
        for (std::size_t first = 0; first < all_lanes; first += width_) {
            parts_.push_back(
                {first, ((1U << width_) - 1) << first, std::make_unique<Workspace>(compiled)});
        }
    }

    void set_parameters(std::span<const double> parameters, std::uint32_t lanes) override {
        for (const Part& part : parts_) {
            if ((part.lanes & lanes) != 0) {
                part.workspace->set_parameters(parameters.data() + part.first, all_lanes);
            }
        }
    }

    void evaluate(const double* t, const double* y, double* out, std::uint32_t lanes) override {
        if (uses_time_ || !copies_.empty()) {
            return evaluate_with_copying(t, y, out, lanes);
        }
        for (const Part& part : parts_) {
            if ((part.lanes & lanes) != 0) {
                part.workspace->run(y + part.first, out + part.first);
            }
        }
    }

private:
    void evaluate_with_copying(const double* t, const double* y, double* out, std::uint32_t lanes) {
        for (const Part& part : parts_) {
            if ((part.lanes & lanes) == 0) {
                continue;
            }
            std::copy_n(t + part.first, width_, part.workspace->at(control::time));
            if (copies_.empty()) {
                part.workspace->run(y + part.first, out + part.first);
            } else {
                run_on_copies(*part.workspace, y + part.first, out + part.first);
            }
        }
    }

    static constexpr std::size_t all_lanes = EPISOLVE_RATE_LANES;

    struct Part {
        std::size_t first;
        std::uint32_t lanes;
        std::unique_ptr<Workspace> workspace;
    };

    /// Only generated code in lanes can step over the other vectors' values.
    void run_on_copies(Workspace& workspace, const double* y, double* out) {
        double* results = copies_.data() + states_ * width_;
        for (std::size_t i = 0; i < states_; ++i) {
            std::copy_n(y + i * all_lanes, width_, &copies_[i * width_]);
        }
        workspace.run(copies_.data(), results);
        for (std::size_t i = 0; i < outputs_; ++i) {
            std::copy_n(results + i * width_, width_, out + i * all_lanes);
        }
    }

    bool uses_time_;
    std::size_t width_, states_, outputs_;
    std::vector<double> copies_;
    std::vector<Part> parts_;
};

class WorkspaceStepper final : public Stepper {
public:
    explicit WorkspaceStepper(const Compiled& compiled)
        : layout_(compiled.layout), workspace_(compiled) {}

    void set_parameters(std::span<const double> parameters) override {
        workspace_.set_parameters(parameters.data(), layout_.lanes);
    }
    [[nodiscard]] const episolve_stepper& table() override { return table_; }
    [[nodiscard]] std::size_t expansions() const override { return expansions_; }

private:
    static std::uint32_t advance(void* host) {
        auto& self = *static_cast<WorkspaceStepper*>(host);
        ++self.expansions_;
        return self.workspace_.run(nullptr, nullptr);
    }

    static void set_tolerance(void* host, double tolerance, double floor) {
        auto& self = *static_cast<WorkspaceStepper*>(host);
        const auto set = [&](std::size_t offset, double value) {
            std::fill_n(self.workspace_.at(offset), widest_vector, value);
        };
        set(control::floor, std::max(floor, 1e-300));
        if (tolerance != self.tolerance_) {
            const Layout& layout = self.layout_;
            self.tolerance_ = tolerance;
            set(control::defect_limit, defect_limit(tolerance, layout.order, layout.states));
            set(control::root_bias, root_bias(tolerance, layout.order));
            set(control::root_bias + widest_vector,
                root_bias(tolerance, std::max<std::size_t>(layout.order - 1, 1)));
        }
    }

    const Layout& layout_;
    Workspace workspace_;
    std::size_t expansions_ = 0;
    double tolerance_ = 0;
    episolve_stepper table_{.size = sizeof(episolve_stepper),
                            .order = static_cast<std::uint32_t>(layout_.order),
                            .lanes = static_cast<std::uint32_t>(layout_.lanes),
                            .host = this,
                            .time = workspace_.at(control::time),
                            .state = workspace_.at(layout_.state(0)),
                            .reach = workspace_.at(control::reach),
                            .end = workspace_.at(control::end),
                            .longest = workspace_.at(control::longest),
                            .from = workspace_.at(control::from),
                            .coefficients = workspace_.at(layout_.series(0, 0)),
                            .set_tolerance = &set_tolerance,
                            .advance = &advance};
};

class CompiledFunction final : public FunctionKernel {
public:
    explicit CompiledFunction(Compiled compiled) : compiled_(std::move(compiled)) {}
    [[nodiscard]] KernelPath path() const override { return compiled_.path; }
    [[nodiscard]] std::unique_ptr<Evaluator> evaluator() const override {
        return std::make_unique<WorkspaceEvaluator>(compiled_);
    }

private:
    Compiled compiled_;
};

class CompiledLanes final : public LaneKernel {
public:
    explicit CompiledLanes(const KernelRequest& request)
        : compiled_(compile(request, 0, Lanes::many)), outputs_(request.outputs.size()),
          uses_time_(std::ranges::any_of(
              request.outputs, [&](NodeId node) { return request.graph.uses_time(node); })) {}
    [[nodiscard]] std::unique_ptr<LaneEvaluator> evaluator() const override {
        return std::make_unique<WorkspaceLanes>(compiled_, outputs_, uses_time_);
    }

private:
    Compiled compiled_;
    std::size_t outputs_;
    bool uses_time_;
};

class CompiledTaylor final : public TaylorKernel {
public:
    explicit CompiledTaylor(Compiled compiled) : compiled_(std::move(compiled)) {}
    [[nodiscard]] KernelPath path() const override { return compiled_.path; }
    [[nodiscard]] std::size_t lanes() const override { return compiled_.layout.lanes; }
    [[nodiscard]] std::unique_ptr<Stepper> stepper() const override {
        return std::make_unique<WorkspaceStepper>(compiled_);
    }

private:
    Compiled compiled_;
};

} // namespace
} // namespace kernel

KernelKind runnable(KernelKind wanted) {
    return kernel::can_generate_code() ? wanted : KernelKind::portable;
}

std::unique_ptr<const FunctionKernel> compile_function(const KernelRequest& request) {
    return std::make_unique<kernel::CompiledFunction>(kernel::compile(request, 0, Lanes::one));
}

std::unique_ptr<const LaneKernel> compile_in_lanes(const KernelRequest& request) {
    return std::make_unique<kernel::CompiledLanes>(request);
}

std::unique_ptr<const TaylorKernel> compile_taylor(const KernelRequest& request, std::size_t order,
                                                   Lanes lanes) {
    return std::make_unique<kernel::CompiledTaylor>(kernel::compile(request, order, lanes));
}

} // namespace episolve
