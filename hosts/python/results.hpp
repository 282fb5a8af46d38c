// What a pipeline leaves behind, and how Python reads it.
#pragma once

#include "study/study.hpp"

#include <nanobind/nanobind.h>

#include <filesystem>

namespace episolve::python {

/// It never changes, so arrays can point into its tables.
struct Findings {
    Results results;
    std::vector<std::string> failures{};
    /// The steps that ran and have an id.
    std::vector<std::string> ids{};
    std::vector<std::filesystem::path> files{};
    /// For later calls that build on a fit. They are not stored in JSON.
    std::map<std::string, Estimates> estimates{};
    std::map<std::string, JointDraws> draws{};
};

void bind_results(nanobind::module_& module);

} // namespace episolve::python
