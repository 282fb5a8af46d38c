#include "python/host.hpp"

#include "base/limits.hpp"
#include "conformance/check.hpp"
#include "pipeline/model_file.hpp"
#include "process/folders.hpp"
#include "process/machine.hpp"
#include "python/arrays.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>

#include <algorithm>
#include <cmath>

namespace episolve::python {
namespace {

nb::list listed_plugins(const Host& host) {
    Listing listing;
    Job(nb::none()).run([&] { listing = host.registry().list(); });
    nb::list plugins;
    for (const PluginInfo& plugin : listing.plugins) {
        if (plugin.shadowed_by.empty()) {
            plugins.append(nb::make_tuple(plugin.name, python_text(kind_name(plugin.kind)),
                                          python_text(plugin.version), python_text(plugin.summary),
                                          python_text(origin_name(plugin.origin))));
        }
    }
    return plugins;
}

/// Unlike `plugin check`, it runs them in this process, where alone the method exists.
nb::list checked_method(const Host& host, const std::string& name) {
    const PluginInfo info = host.registry().require(PluginKind::method, {name});
    nb::list outcomes;
    for (const Check& check : method_checks(host.registry(), info)) {
        CheckOutcome outcome;
        Job(nb::none()).run([&] { outcome = outcome_of(check); });
        outcomes.append(nb::make_tuple(check.name, outcome.mark, python_text(outcome.detail)));
    }
    return outcomes;
}

} // namespace

Host::Host(const std::filesystem::path& program, std::size_t threads)
    : registry_(plugin_settings(program), read_model_file),
      threads_(threads != 0 ? threads : available_cores()), kernel_(chosen_kernel()) {
    limits::check(static_cast<double>(threads), limits::threads, "threads", {});
}

void Host::add_method(nb::handle method) {
    registry_.adopt(methods_.emplace_back(method).plugin());
}

void Host::add_function(const std::string& name, nb::object rhs, std::size_t states,
                        std::size_t parameters) {
    auto model = std::make_shared<ModelPlugin>();
    model->info = {.kind = PluginKind::model,
                   .name = name,
                   .file = "<Python model " + name + ">",
                   .origin = PluginOrigin::process};
    model->spec.opaque = {Function::call,
                          &functions_.emplace_back(Function{std::move(rhs), states, parameters})};
    registry_.adopt(std::shared_ptr<const ModelPlugin>(std::move(model)));
}

std::int32_t Host::Function::call(void* data, double t, const double* y, const double* values,
                                  double* dydt) noexcept {
    const auto& self = *static_cast<const Function*>(data);
    Job* const job = Job::current();
    if (interrupted()) {
        return 1;
    }
    const nb::gil_scoped_acquire held;
    try {
        const auto rates = nb::cast<Input>(
            self.rhs(t, copy_of({y, self.states}), copy_of({values, self.parameters})));
        std::copy_n(rates.data(), self.states, dydt);
        return std::all_of(dydt, dydt + self.states, [](double x) { return std::isfinite(x); }) ? 0
                                                                                                : 1;
    } catch (nb::python_error& error) {
        // These say that the function has no value here, where a shorter step may help.
        if (error.matches(PyExc_ArithmeticError) || error.matches(PyExc_ValueError)) {
            job->blame(error);
        } else {
            job->abort(std::move(error));
        }
        return 1;
    }
}

void bind_host(nb::module_& module) {
    nb::class_<Host>(module, "Host")
        .def(nb::init<const std::filesystem::path&, std::size_t>())
        .def("add_method", &Host::add_method)
        .def("add_function", &Host::add_function)
        .def("plugins", listed_plugins)
        .def("check", checked_method);
}

} // namespace episolve::python
