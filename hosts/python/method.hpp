// A method written in Python, as the host's other parts see any plugin.
#pragma once

#include "python/job.hpp"
#include "registry/method.hpp"

#include <deque>

namespace episolve::python {

/// Make it and destroy it under the GIL. Its plugin must not run after that.
class PythonMethod {
public:
    /// Throws InputError if the declaration breaks a rule for plugins.
    explicit PythonMethod(nb::handle declaration);
    ~PythonMethod();
    PythonMethod(const PythonMethod&) = delete;
    PythonMethod& operator=(const PythonMethod&) = delete;

    [[nodiscard]] std::shared_ptr<const MethodPlugin> plugin() const { return plugin_; }

private:
    static void solve(const episolve_problem* problem, const double* values) noexcept;
    const char* kept(nb::handle text);

    nb::object solve_;
    std::deque<std::string> texts_;
    std::shared_ptr<MethodPlugin> plugin_;
};

void bind_problem(nb::module_& module);

} // namespace episolve::python
