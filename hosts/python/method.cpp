#include "python/method.hpp"

#include "python/arrays.hpp"
#include "registry/plugin_call.hpp"

#include <episolve/problem.hpp>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <limits>
#include <map>

namespace episolve::python {
namespace {

/// The C interface passes a method no pointer of its own, so it is found by the plugin that the
/// thread is in. The GIL guards this.
std::map<const PluginInfo*, const PythonMethod*> living_methods;

/// Python may keep this after the method has returned, when the problem is gone.
struct LentProblem {
    const episolve_problem* raw = nullptr;

    [[nodiscard]] const episolve_problem& get() const {
        if (raw == nullptr) {
            throw std::runtime_error("a problem can be used only until its method returns");
        }
        return *raw;
    }
    Problem operator*() const { return Problem(get()); }
};

void add_table_row(const LentProblem& problem, const std::string& table, const nb::dict& row) {
    std::deque<std::string> texts;
    const auto text = [&](nb::handle value) {
        return texts.emplace_back(nb::cast<std::string>(value)).c_str();
    };
    std::vector<episolve_cell> cells;
    for (const auto [column, value] : row) {
        cells.push_back(nb::isinstance<nb::str>(value)
                            ? episolve_cell{text(column), text(value), 0}
                            : episolve_cell{text(column), nullptr, nb::cast<double>(value)});
    }
    if (const episolve_problem& raw = problem.get(); raw.add_row != nullptr) {
        raw.add_row(raw.host, table.c_str(), static_cast<std::uint32_t>(cells.size()),
                    cells.data());
    }
}

std::string message_of(const nb::python_error& error) {
    return nb::cast<std::string>(
        nb::str("{}: {}").format(error.type().attr("__name__"), error.value()));
}

} // namespace

PythonMethod::PythonMethod(nb::handle declaration) : solve_(declaration.attr("solve")) {
    std::deque<episolve_option> options;
    std::vector<const episolve_option*> listed;
    for (const nb::handle row : declaration.attr("option_rows")) {
        listed.push_back(&options.emplace_back(
            episolve_option{sizeof(episolve_option), nb::cast<std::uint32_t>(row[0]), kept(row[1]),
                            kept(row[2]), nb::cast<double>(row[3]), nb::cast<double>(row[4]),
                            nb::cast<double>(row[5]), kept(row[6])}));
    }
    episolve_method method{};
    method.size = sizeof method;
    method.flags = nb::cast<std::uint32_t>(declaration.attr("flags"));
    method.order = nb::cast<std::uint32_t>(declaration.attr("order"));
    method.option_count = static_cast<std::uint32_t>(listed.size());
    method.options = listed.data();
    method.solve = solve;
    episolve_plugin described{};
    described.name = kept(declaration.attr("name"));
    described.version = kept(declaration.attr("version"));
    described.summary = kept(declaration.attr("summary"));
    described.licence = kept(declaration.attr("licence"));
    described.citation = kept(declaration.attr("citation"));
    described.method = &method;
    plugin_ = adopt_method(described);
    plugin_->info.file = "<Python method " + plugin_->info.name + ">";
    plugin_->info.origin = PluginOrigin::process;
    living_methods[&plugin_->info] = this;
}

PythonMethod::~PythonMethod() { living_methods.erase(&plugin_->info); }

const char* PythonMethod::kept(nb::handle text) {
    return texts_.emplace_back(nb::cast<std::string>(text)).c_str();
}

void PythonMethod::solve(const episolve_problem* problem, const double* values) noexcept {
    Job* const job = Job::current();
    const nb::gil_scoped_acquire held;
    const PythonMethod& self = *living_methods.at(PluginCall::current());
    const nb::object lent = nb::cast(LentProblem{problem});
    try {
        self.solve_(lent, std::vector(values, values + self.plugin_->options.size()));
    } catch (nb::python_error& error) {
        problem->fail(problem->host, std::numeric_limits<double>::quiet_NaN(),
                      message_of(error).c_str());
        if (job != nullptr && error.matches(PyExc_Exception)) {
            job->blame(error);
        } else if (job != nullptr) {
            job->abort(std::move(error));
        }
    }
    nb::cast<LentProblem&>(lent).raw = nullptr;
}

// A call that may compile, and so wait for another thread, lets go of the GIL.
void bind_problem(nb::module_& module) {
    using Lent = const LentProblem&;
    const nb::call_guard<nb::gil_scoped_release> released;
    nb::class_<LentProblem>(module, "Problem")
        .def("span",
             [](Lent p) {
                 return std::tuple(p.get().from, p.get().to, p.get().run_from, p.get().run_to);
             })
        .def("initial", [](Lent p) { return copy_of((*p).initial()); })
        .def("states",
             [](Lent p) {
                 return std::vector<std::string>(p.get().state_names,
                                                 p.get().state_names + p.get().dimension);
             })
        .def("next_grid_point",
             [](Lent p, double t, double step) { return (*p).next_grid_point(t, step); })
        .def(
            "rhs",
            [](Lent p, double t, const Input& y, const Output& out) {
                (*p).rhs(t, y.data(), out.data());
                return !(*p).stop_requested();
            },
            released)
        .def(
            "jacobian",
            [](Lent p, double t, const Input& y, const Output& out) {
                (*p).jacobian(t, y.data(), out.data());
                return !(*p).stop_requested();
            },
            released)
        .def(
            "taylor",
            [](Lent p, double t, const Input& y, const Output& out) {
                const episolve_series& series = (*p).series();
                series.coefficients(series.host, t, y.data(),
                                    static_cast<std::uint32_t>(out.shape(0) - 1), out.data());
                return !(*p).stop_requested();
            },
            released)
        .def(
            "emit",
            [](Lent p, double from, double to, std::uint32_t basis, const Input& coefficients) {
                return (*p).emit(from, to, static_cast<Basis>(basis), coefficients.shape(0) - 1,
                                 coefficients.data());
            },
            released)
        .def("warn", [](Lent p, const std::string& message) { (*p).warn(message); })
        .def("fail",
             [](Lent p, double t, const std::string& message) {
                 p.get().fail(p.get().host, t, message.c_str());
             })
        .def("add_row", add_table_row);
}

} // namespace episolve::python
