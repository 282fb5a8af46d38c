// bdf through the plugin boundary, against CVODE called directly with compiled equations and
// Jacobians and the same settings. The problems are from the Test Set for IVP Solvers.
#include "timing.hpp"

#include "process/folders.hpp"
#include "registry/registry.hpp"
#include "solve/solver.hpp"

#include <cvode/cvode.h>
#include <fmt/core.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace episolve::bench {
namespace {

/// Entry (i, j) of CVODE's matrix, which it has set to zero.
struct Slopes {
    SUNMatrix matrix;
    double& operator()(int i, int j) const { return SM_ELEMENT_D(matrix, i, j); }
};

struct StiffProblem {
    std::string name;
    double end;
    std::vector<double> initial;
    std::vector<std::string> equations;
    CVRhsFn rates;
    CVLsJacFn jacobian;
    /// The published final value of y1.
    double reference;
};

template <void (*Rates)(const double*, double*)>
int direct_rates(double /*t*/, N_Vector y, N_Vector dydt, void* /*data*/) {
    Rates(NV_DATA_S(y), NV_DATA_S(dydt));
    return 0;
}

template <void (*Jacobian)(const double*, Slopes)>
int direct_jacobian(double /*t*/, N_Vector y, N_Vector /*dydt*/, SUNMatrix matrix, void* /*data*/,
                    N_Vector /*work*/, N_Vector /*work*/, N_Vector /*work*/) {
    Jacobian(NV_DATA_S(y), {matrix});
    return 0;
}

void rober(const double* y, double* f) {
    f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
    f[2] = 3e7 * y[1] * y[1];
    f[1] = -f[0] - f[2];
}

void rober_jacobian(const double* y, Slopes d) {
    d(0, 0) = -0.04;
    d(0, 1) = 1e4 * y[2];
    d(0, 2) = 1e4 * y[1];
    d(2, 1) = 6e7 * y[1];
    for (int j = 0; j < 3; ++j) {
        d(1, j) = -d(0, j) - d(2, j);
    }
}

void hires(const double* y, double* f) {
    f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
    f[1] = 1.71 * y[0] - 8.75 * y[1];
    f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    f[5] = -280 * y[5] * y[7] + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
    f[6] = 280 * y[5] * y[7] - 1.81 * y[6];
    f[7] = -f[6];
}

void hires_jacobian(const double* y, Slopes d) {
    const auto row = [&](int i, int first, std::initializer_list<double> values) {
        for (const double value : values) {
            d(i, first++) = value;
        }
    };
    row(0, 0, {-1.71, 0.43, 8.32});
    row(1, 0, {1.71, -8.75});
    row(2, 2, {-10.03, 0.43, 0.035});
    row(3, 1, {8.32, 1.71, -1.12});
    row(4, 4, {-1.745, 0.43, 0.43});
    row(5, 3, {0.69, 1.71, -280 * y[7] - 0.43, 0.69, -280 * y[5]});
    row(6, 5, {280 * y[7], -1.81, 280 * y[5]});
    row(7, 5, {-280 * y[7], 1.81, -280 * y[5]});
}

void vdpol(const double* y, double* f) {
    f[0] = y[1];
    f[1] = 1000 * (1 - y[0] * y[0]) * y[1] - y[0];
}

void vdpol_jacobian(const double* y, Slopes d) {
    d(0, 1) = 1;
    d(1, 0) = -2000 * y[0] * y[1] - 1;
    d(1, 1) = 1000 * (1 - y[0] * y[0]);
}

std::vector<StiffProblem> stiff_problems() {
    return {{"ROBER",
             1e11,
             {1, 0, 0},
             {"-0.04*y1 + 1e4*y2*y3", "0.04*y1 - 1e4*y2*y3 - 3e7*y2^2", "3e7*y2^2"},
             direct_rates<rober>,
             direct_jacobian<rober_jacobian>,
             2.083340149701255e-08},
            {"HIRES",
             321.8122,
             {1, 0, 0, 0, 0, 0, 0, 0.0057},
             {"-1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007", "1.71*y1 - 8.75*y2",
              "-10.03*y3 + 0.43*y4 + 0.035*y5", "8.32*y2 + 1.71*y3 - 1.12*y4",
              "-1.745*y5 + 0.43*y6 + 0.43*y7", "-280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7",
              "280*y6*y8 - 1.81*y7", "-280*y6*y8 + 1.81*y7"},
             direct_rates<hires>,
             direct_jacobian<hires_jacobian>,
             0.0007371312573325668},
            {"VDPOL",
             2000,
             {2, 0},
             {"y2", "1000*(1 - y1^2)*y2 - y1"},
             direct_rates<vdpol>,
             direct_jacobian<vdpol_jacobian>,
             1.706167732170469}};
}

ModelSpec spec_of(const StiffProblem& problem) {
    ModelSpec spec;
    spec.name = problem.name;
    for (std::size_t i = 0; i < problem.initial.size(); ++i) {
        const Written state{fmt::format("y{}", i + 1)};
        spec.initial.push_back({state, Written{fmt::format("{}", problem.initial[i])}});
        spec.equations.push_back({state, {problem.equations[i]}});
    }
    return spec;
}

struct Attempt {
    double y1 = 0;
    std::size_t steps = 0;
};

Attempt solve_directly(const StiffProblem& problem, const MethodChoice& settings) {
    const auto n = static_cast<sunindextype>(problem.initial.size());
    SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &context);
#else
    SUNContext_Create(nullptr, &context);
#endif
    N_Vector y = N_VNew_Serial(n, context);
    std::ranges::copy(problem.initial, NV_DATA_S(y));
    SUNMatrix matrix = SUNDenseMatrix(n, n, context);
    SUNLinearSolver linear = SUNLinSol_Dense(y, matrix, context);
    void* memory = CVodeCreate(CV_BDF, context);
    CVodeInit(memory, problem.rates, 0, y);
    CVodeSetLinearSolver(memory, linear, matrix);
    CVodeSetJacFn(memory, problem.jacobian);
    CVodeSStolerances(memory, settings.value("rtol"), settings.value("atol"));
    CVodeSetMaxErrTestFails(memory, 40);
    CVodeSetMaxNumSteps(memory, -1);
    CVodeSetStopTime(memory, problem.end);
    double reached = 0;
    if (CVode(memory, problem.end, y, &reached, CV_NORMAL) < 0) {
        throw std::runtime_error("CVODE failed on " + problem.name);
    }
    long steps = 0;
    CVodeGetNumSteps(memory, &steps);
    const Attempt attempt{NV_DATA_S(y)[0], static_cast<std::size_t>(steps)};
    CVodeFree(&memory);
    SUNLinSolFree(linear);
    SUNMatDestroy(matrix);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return attempt;
}

void compare_on(const StiffProblem& problem, const MethodChoice& method) {
    const CompiledModel model(compile_model(spec_of(problem)));
    const std::vector<double> slots = model.model().default_slots();
    Solver solver(model, method);
    Attempt ours, theirs;
    double our_seconds = INFINITY;
    double their_seconds = INFINITY;
    // In turns, so that a busy moment does not fall on one side alone.
    for (int round = 0; round < 200; ++round) {
        our_seconds =
            std::min(our_seconds,
                     best_seconds(
                         [&] {
                             const SolveOutcome& outcome = solver.solve(slots, {0, problem.end});
                             ours = {outcome.state[0], outcome.steps};
                         },
                         0));
        their_seconds = std::min(
            their_seconds, best_seconds([&] { theirs = solve_directly(problem, method); }, 0));
    }
    const auto cells = [&](const Attempt& attempt, double seconds) {
        return fmt::format("{:.2f} | {} | {:.0e}", 1e3 * seconds, attempt.steps,
                           std::abs(attempt.y1 / problem.reference - 1));
    };
    fmt::print("| {} | {} | {} | {:.2f} |\n", problem.name, cells(ours, our_seconds),
               cells(theirs, their_seconds), our_seconds / their_seconds);
}

} // namespace
} // namespace episolve::bench

int main() {
    const episolve::Registry registry(episolve::plugin_settings(EPISOLVE_PROGRAM));
    const episolve::MethodChoice method(registry.method({"bdf"}));
    fmt::print("| problem | bdf, ms | steps | error | CVODE, ms | steps | error | ratio |\n"
               "|---|---|---|---|---|---|---|---|\n");
    for (const auto& problem : episolve::bench::stiff_problems()) {
        episolve::bench::compare_on(problem, method);
    }
}
