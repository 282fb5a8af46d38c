// Drives a method across a span: restarts, switches, events, counts and failures.
#pragma once

#include "registry/method.hpp"
#include "solve/compiled_model.hpp"
#include "solve/handover.hpp"
#include "solve/observer.hpp"

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace episolve {

class Registry;

struct SolveOutcome {
    bool failed = false;
    /// An event ended the run before the span's end.
    bool stopped = false;
    /// Stiffness held the method back, and is why the run failed if it did.
    bool stiff = false;
    /// How far the run got, and the state there.
    double time = 0;
    std::vector<double> state;
    std::size_t steps = 0;
    /// Of the right-hand side, the Jacobian or a Taylor series: each counts one.
    std::size_t evaluations = 0;
    /// Empty unless the run was handed over. Then the first entry is the method that began it.
    std::vector<MethodChange> methods;
    /// Why it failed, with the time.
    std::string message;
    std::vector<std::string> warnings;
};

/// One for each thread. After its first run it allocates nothing, unless something goes wrong.
class Solver {
public:
    /// The model and the registry must outlive it. The registry is read only for a stiff method to
    /// hand over to, and for a message that names better methods.
    Solver(const CompiledModel& model, MethodChoice method, const Registry* registry = nullptr);
    ~Solver();
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;

    /// `slots` is `Model::default_slots()` with any changes, and `span.from` <= `span.to`. The
    /// result is valid until the next call. What goes wrong in the model or the method is a failed
    /// outcome. Throws Interrupted after Ctrl-C, and passes on what an observer throws.
    const SolveOutcome& solve(std::span<const double> slots, TimeSpan span,
                              std::span<Observer* const> observers = {});
    const SolveOutcome& solve(std::span<const double> slots, TimeSpan span, Observer& observer);

    /// In place of `limits::solver_steps`, as for a fit's trial points.
    void set_step_limit(std::size_t steps);

private:
    class Driver;
    std::unique_ptr<Driver> driver_;
};

/// Checks to make before a run, which would fail on the same grounds. Both throw InputError.
/// That each table covers the span; the error is at the table.
void check_tables_cover(const Model& model, TimeSpan span);
/// That the method can run the model; the error names methods that can.
void check_method_suits(const Model& model, const MethodChoice& method, const Registry* registry,
                        const Place& place);

} // namespace episolve
