// A compiled model for the loop of an optimiser or a sampler.
#include "python/arrays.hpp"
#include "python/pipelines.hpp"
#include "study/sweep/simulator.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace episolve::python {
namespace {

class Simulation {
public:
    /// The pipeline's one step is a sweep, which is read but not run. The host must outlive this.
    Simulation(const Host& host, nb::handle pipeline) : threads_(host.context(nullptr).threads) {
        const Plan plan = plan_of(host, pipeline);
        warnings = plan.warnings;
        const auto& step = dynamic_cast<const RequestStep<SweepRequest>&>(*plan.steps.at(0).step);
        Job(nb::none()).run([&] { simulator.emplace(step.request, host.context(nullptr)); });
    }

    /// None if all is well. Otherwise (count, first member, why) for the members that were warned
    /// of, unreliable and failed, and the cause as `run` gives it.
    nb::object solve(const Input& values, const Output& out, nb::handle display) {
        Job job(display);
        Simulator::Troubles troubles;
        job.run([&] {
            troubles = simulator->solve({values.data(), values.size()}, {out.data(), out.size()},
                                        threads_);
        });
        if (std::ranges::all_of(troubles, [](const auto& each) { return each.count == 0; })) {
            return nb::none();
        }
        const auto of = [&](MemberStatus status) {
            const TroubledMembers& members = troubles[static_cast<std::size_t>(status)];
            return nb::make_tuple(members.count, members.first, python_text(members.why));
        };
        return nb::make_tuple(of(MemberStatus::warned), of(MemberStatus::unreliable),
                              of(MemberStatus::failed), job.cause());
    }

    std::optional<Simulator> simulator;
    std::vector<std::string> warnings;

private:
    std::size_t threads_;
};

} // namespace

void bind_simulation(nb::module_& module) {
    nb::class_<Simulation>(module, "Simulation")
        .def(nb::init<const Host&, nb::handle>(), nb::keep_alive<1, 2>())
        .def("times", [](const Simulation& self) { return copy_of(self.simulator->times()); })
        .def("columns", [](const Simulation& self) { return self.simulator->columns(); })
        .def("warnings", [](const Simulation& self) { return self.warnings; })
        .def("solve", &Simulation::solve, nb::arg(), nb::arg(), nb::arg().none());
}

} // namespace episolve::python
