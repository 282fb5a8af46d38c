// Python's values as the tree that YAML gives, so that one reader checks both.
#pragma once

#include "pipeline/yaml.hpp"

#include <nanobind/nanobind.h>

#include <string>

namespace episolve::python {

/// `value` is made of dict, list, str and None, with a tuple (description, comma-separated text)
/// for a data file. Each node's place is the path to it, such as "<steps[0].solve.method>".
YamlNode tree_of(nanobind::handle value, const std::string& path = "");

} // namespace episolve::python
