// Reading and running pipelines for Python.
#pragma once

#include "pipeline/plan.hpp"
#include "python/host.hpp"

namespace episolve::python {

/// `pipeline` is a path, or a value for `tree_of`; `settings` is a dict of texts, as `--set` takes.
/// Throws InputError.
Plan plan_of(const Host& host, nb::handle pipeline, nb::handle settings = nb::none());

void bind_pipelines(nb::module_& module);
void bind_simulation(nb::module_& module);

} // namespace episolve::python
