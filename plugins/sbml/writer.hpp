// A flat model as SBML Level 3 Version 2.
#pragma once

#include <episolve/reading.h>

#include <string>

namespace episolve::sbml {

/// The text is written here and not by libSBML, which keeps only 15 digits of a number.
std::string write_sbml(const episolve_flat_model& model);

} // namespace episolve::sbml
