// The plugins that one call sees: those in the folders, and those written in Python.
#pragma once

#include "python/method.hpp"
#include "registry/registry.hpp"
#include "study/context.hpp"

#include <list>

namespace episolve::python {

/// Make it and destroy it under the GIL, which also guards the environment that it reads.
class Host {
public:
    /// `program` is the package's own `episolve`. With `threads` 0, every core works.
    Host(const std::filesystem::path& program, std::size_t threads);
    Host(const Host&) = delete;
    Host& operator=(const Host&) = delete;

    /// `method` is a `_methods.Declaration`.
    void add_method(nb::handle method);
    /// An opaque model without states, which a model that extends it declares. `rhs` takes t and
    /// two arrays of these sizes, and returns one of the first.
    void add_function(const std::string& name, nb::object rhs, std::size_t states,
                      std::size_t parameters);

    [[nodiscard]] const Registry& registry() const { return registry_; }
    [[nodiscard]] Context context(Job* job) const { return {registry_, job, threads_, kernel_}; }

private:
    struct Function {
        nb::object rhs;
        std::size_t states, parameters;

        static std::int32_t call(void* data, double t, const double* y, const double* values,
                                 double* dydt) noexcept;
    };

    std::list<PythonMethod> methods_;
    std::list<Function> functions_;
    Registry registry_;
    std::size_t threads_;
    KernelKind kernel_;
};

void bind_host(nb::module_& module);

} // namespace episolve::python
