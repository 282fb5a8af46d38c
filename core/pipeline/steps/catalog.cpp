#include "pipeline/steps/catalog.hpp"

#include "pipeline/steps/analyze.hpp"
#include "pipeline/steps/compare.hpp"
#include "pipeline/steps/fit.hpp"
#include "pipeline/steps/report.hpp"
#include "pipeline/steps/solve.hpp"
#include "pipeline/steps/sweep.hpp"

namespace episolve {

std::span<const StepKind> step_kinds() {
    static const std::vector<StepKind> kinds{
        solve_step(),   compare_step(), report_step(), sweep_step(),
        analyze_step(), fit_step(),     infer_step(),
    };
    return kinds;
}

} // namespace episolve
