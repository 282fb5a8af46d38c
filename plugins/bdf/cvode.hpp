// CVODE's BDF with a linear solver of the caller's, in SUNDIALS 6 or 7.
#pragma once

#include "vector.hpp"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <memory>
#include <span>
#include <stdexcept>
#include <type_traits>

namespace bdf {

/// Owns all that CVODE needs to integrate from time 0, but for tolerances. CVODE prints nothing.
class Cvode {
public:
    using Solve = int (*)(SUNLinearSolver, SUNMatrix, N_Vector x, N_Vector b, double);

    /// `factor` makes and factors Newton's matrix, and is given `data`, as `rates` is. `solve`
    /// finds `data` in its solver's content.
    Cvode(std::span<const double> initial, CVRhsFn rates, CVLsLinSysFn factor, Solve solve,
          void* data) {
        const auto n = static_cast<sunindextype>(initial.size());
        SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
        require(SUNContext_Create(SUN_COMM_NULL, &context) == 0);
        SUNContext_ClearErrHandlers(context);
#else
        require(SUNContext_Create(nullptr, &context) == 0);
#endif
        context_.reset(context);
        y_.reset(N_VNew_Serial(n, context));
        // CVODE wants a matrix beside a direct solver, but never looks into it.
        matrix_.reset(SUNMatNewEmpty(context));
        solver_.reset(SUNLinSolNewEmpty(context));
        memory_.reset(CVodeCreate(CV_BDF, context));
        require(y_ && matrix_ && solver_ && memory_);
        replace_operations(y_.get());
        matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
        solver_->content = data;
        solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
        solver_->ops->solve = solve;
#if SUNDIALS_VERSION_MAJOR < 7
        CVodeSetErrFile(memory(), nullptr);
#endif
        std::ranges::copy(initial, NV_DATA_S(y_.get()));
        require(CVodeInit(memory(), rates, 0, y_.get()) == 0 &&
                CVodeSetUserData(memory(), data) == 0 &&
                CVodeSetLinearSolver(memory(), solver_.get(), matrix_.get()) == 0 &&
                CVodeSetLinSysFn(memory(), factor) == 0 && CVodeSetMaxHnilWarns(memory(), -1) == 0);
        // Each failure cuts the step tenfold, and a first guess may be far too long for a small
        // atol.
        CVodeSetMaxErrTestFails(memory(), 40);
    }

    [[nodiscard]] void* memory() const { return memory_.get(); }
    [[nodiscard]] const double* state() const { return NV_DATA_S(y_.get()); }
    /// Takes one step. Returns CVODE's flag, which is negative on failure.
    int advance(double end, double& time) {
        return CVode(memory(), end, y_.get(), &time, CV_ONE_STEP);
    }

private:
    static void require(bool success) {
        if (!success) {
            throw std::runtime_error("CVODE could not be set up");
        }
    }

    struct Release {
        void operator()(SUNContext context) const { SUNContext_Free(&context); }
        void operator()(N_Vector vector) const { N_VDestroy(vector); }
        void operator()(SUNMatrix matrix) const { SUNMatFreeEmpty(matrix); }
        void operator()(SUNLinearSolver solver) const { SUNLinSolFreeEmpty(solver); }
        void operator()(void* memory) const { CVodeFree(&memory); }
    };
    template <class Handle> using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Release>;

    Owned<SUNContext> context_;
    Owned<N_Vector> y_;
    Owned<SUNMatrix> matrix_;
    Owned<SUNLinearSolver> solver_;
    Owned<void*> memory_;
};

} // namespace bdf
