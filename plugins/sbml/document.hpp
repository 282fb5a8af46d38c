// From a file's text to one SBML model, through libSBML.
#pragma once

#include <episolve/reader.hpp>
#include <sbml/Model.h>
#include <sbml/SBMLDocument.h>

#include <memory>
#include <string>

LIBSBML_CPP_NAMESPACE_USE

namespace episolve::sbml {

/// Takes screened text. Throws Refusal for a fault in it, and for a package that is not read.
/// libSBML has global state, so the caller holds a lock for as long as it has the document.
std::unique_ptr<SBMLDocument> parse_document(const std::string& xml);

/// Throws Refusal with the first error in the document's log.
void refuse_errors(const SBMLDocument& document);

/// Replaces a model that uses `comp` by one without. Other files come through `file` alone.
void flatten_submodels(SBMLDocument& document, const ModelFile& file);

} // namespace episolve::sbml
