// episolve._core, which only the package around it calls. `_core.pyi` gives its signatures.
#include "base/limits.hpp"
#include "pipeline/provenance.hpp"
#include "python/pipelines.hpp"
#include "python/results.hpp"

namespace episolve::python {
namespace {

void raise_input_error(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const InputError& error) {
        const nb::object type = nb::module_::import_("episolve._errors").attr("InputError");
        PyErr_SetObject(type.ptr(), python_text(error.what()).ptr());
    }
}

void bind_module(nb::module_& module) {
    // A method or a function may refer to the simulator that holds it.
    nb::set_leak_warnings(false);
    nb::register_exception_translator(raise_input_error);
    module.attr("version") = python_text(program_version());
    module.attr("most_values") = limits::yaml_values;
    module.attr("most_nesting") = limits::yaml_nesting;
    module.attr("most_degree") = limits::degree;
    bind_host(module);
    bind_problem(module);
    bind_results(module);
    bind_pipelines(module);
    bind_simulation(module);
}

} // namespace
} // namespace episolve::python

NB_MODULE(_core, module) { episolve::python::bind_module(module); }
