// Backward differentiation formulas of orders 1 to 5, by SUNDIALS CVODE.
//
// CVODE counts time from the start of each stretch, so that its very short first steps can be told
// apart also after a restart at a late time.
#include "cvode.hpp"
#include "history.hpp"
#include "newton_matrix.hpp"

#include <episolve/method.hpp>
#include <episolve/tolerances.hpp>

#include <limits>

namespace bdf {
namespace {

using namespace episolve;

constexpr int try_a_shorter_step = 1;

/// What CVODE's callbacks share.
struct Shared {
    const Problem& problem;
    Tolerances tolerances;
    RateNoise noise;
    NewtonMatrix matrix;
    double last_step = 0;
};

int weights(N_Vector y, N_Vector out, void* data) {
    const auto& shared = *static_cast<const Shared*>(data);
    // An error times its weight must not overflow.
    const double atol = std::max(shared.tolerances.atol, 1e-200);
    const double rtol = shared.tolerances.rtol;
    const double step = shared.last_step;
    const std::vector<double>& damping = shared.matrix.damping();
    const double* state = NV_DATA_S(y);
    double* weight = NV_DATA_S(out);
    for (std::size_t i = 0; i < damping.size(); ++i) {
        // Noise in a rate builds up over a step, or over the time in which its state forgets it.
        const double forgetting = 1 + step * damping[i];
        weight[i] =
            forgetting / (forgetting * (atol + rtol * std::abs(state[i])) + step * shared.noise[i]);
    }
    return 0;
}

int rates(double time, N_Vector y, N_Vector dydt, void* data) {
    const Problem& problem = static_cast<const Shared*>(data)->problem;
    return problem.rhs(problem.from() + time, NV_DATA_S(y), NV_DATA_S(dydt)) ? 0
                                                                             : try_a_shorter_step;
}

int factor(double time, N_Vector y, N_Vector /*dydt*/, SUNMatrix /*unused*/, int may_reuse_jacobian,
           int* jacobian_is_new, double gamma, void* data, N_Vector /*work*/, N_Vector /*work*/,
           N_Vector /*work*/) {
    auto& shared = *static_cast<Shared*>(data);
    *jacobian_is_new = may_reuse_jacobian == 0 ? 1 : 0;
    if (*jacobian_is_new != 0) {
        shared.matrix.update_jacobian(shared.problem.from() + time, NV_DATA_S(y));
    }
    return shared.matrix.factor(gamma) ? 0 : try_a_shorter_step;
}

int substitute(SUNLinearSolver solver, SUNMatrix /*unused*/, N_Vector x, N_Vector b,
               double /*tolerance*/) {
    static_cast<Shared*>(solver->content)->matrix.solve(NV_DATA_S(b), NV_DATA_S(x));
    return 0;
}

const char* cause_of(int flag) {
    switch (flag) {
    case CV_TOO_MUCH_ACC: return "the tolerances ask for more than the arithmetic can give";
    case CV_ERR_FAILURE: return "no step meets the tolerances; a larger atol may help";
    case CV_CONV_FAILURE: return "Newton's iteration does not converge, however short the step";
    case CV_FIRST_RHSFUNC_ERR:
    case CV_REPTD_RHSFUNC_ERR:
    case CV_UNREC_RHSFUNC_ERR: return "the equations give a value that is not finite";
    default: return "CVODE cannot go on";
    }
}

void solve(const Problem& problem, const Options& options) {
    const Tolerances tolerances(problem, options);
    Shared shared{problem, tolerances, RateNoise(problem, tolerances.rtol), NewtonMatrix(problem)};
    Cvode cvode(problem.initial(), rates, factor, substitute, &shared);
    const double length = problem.to() - problem.from();
    CVodeWFtolerances(cvode.memory(), weights);
    CVodeSetStopTime(cvode.memory(), length);
    CVodeSetMaxStep(cvode.memory(), shared.tolerances.max_step);

    History history(problem.initial());
    double t = problem.from();
    for (double elapsed = 0; t < problem.to();) {
        const double before = elapsed;
        const int flag = cvode.advance(length, elapsed);
        if (flag < 0) {
            throw Failure(t, cause_of(flag));
        }
        const bool last = flag == CV_TSTOP_RETURN;
        if (!last && elapsed - before <= 8 * std::numeric_limits<double>::epsilon() * elapsed) {
            throw Failure(t, "the step shrank to nothing without meeting the tolerances");
        }
        shared.last_step = elapsed - before;
        shared.noise.follow(problem.from() + elapsed, cvode.state());
        history.add(elapsed, cvode.state());
        const double next = last ? problem.to() : std::min(problem.from() + elapsed, problem.to());
        if (next > t) {
            int order = 1;
            CVodeGetLastOrder(cvode.memory(), &order);
            const auto degree = static_cast<std::size_t>(order);
            if (!problem.emit(std::exchange(t, next), next, Basis::unit_powers, degree,
                              history.piece(degree))) {
                return;
            }
        } else if (problem.stop_requested()) {
            return;
        }
    }
}

} // namespace
} // namespace bdf

EPISOLVE_METHOD({
    .about = {.name = "bdf",
              .summary = "Backward differentiation for stiff problems, by SUNDIALS CVODE with the "
                         "exact, sparse Jacobian",
              .licence = "MIT",
              .citation = "Hindmarsh et al. (2005)"},
    .flags = EPISOLVE_STIFF | EPISOLVE_ADAPTIVE,
    .options = episolve::Tolerances::options(),
    .solve = bdf::solve,
})
