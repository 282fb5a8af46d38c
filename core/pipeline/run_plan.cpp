#include "base/interrupt.hpp"
#include "pipeline/plan.hpp"
#include "pipeline/provenance.hpp"

#include <new>

namespace episolve {

void run_plan(const Plan& plan, Session& session) {
    const Supervisor::Scope supervised(session.context.supervisor);
    session.results.title = plan.title;
    session.results.warnings = plan.warnings;
    session.results.provenance = provenance_of(plan, session.context.kernel);
    for (const std::shared_ptr<const Scenario>& scenario : plan.scenarios) {
        session.origin_of("", scenario->spec, scenario->model.get());
    }
    for (const PlannedStep& planned : plan.steps) {
        const auto fail = [&](const std::string& cause) {
            const std::string message =
                (planned.id.empty() ? planned.kind : planned.id) + ": " + cause;
            session.fail(message);
            session.results.findings.push_back({Finding::Level::failure, message});
        };
        throw_if_interrupted();
        try {
            planned.step->run(session);
        } catch (const Interrupted&) {
            throw;
        } catch (const std::bad_alloc&) {
            fail("there is not enough memory");
        } catch (const std::exception& error) {
            fail(error.what());
        }
    }
    throw_if_interrupted();
}

} // namespace episolve
