#include "document.hpp"

#include "refusal.hpp"

#include <sbml/SBMLReader.h>
#include <sbml/packages/fbc/extension/FbcModelPlugin.h>

#include <sstream>

namespace episolve::sbml {
namespace {

/// libSBML quotes the specification's rule, and then says what it met.
std::string message_of(const SBMLError& error) {
    const std::string& whole = error.getMessage();
    const std::size_t reference = whole.find("\nReference:");
    const std::size_t details =
        whole.find('\n', reference == std::string::npos ? 0 : reference + 1);
    std::istringstream words(details == std::string::npos ? "" : whole.substr(details, 300));
    std::string message = "not valid SBML: " + error.getShortMessage();
    const char* gap = ". ";
    for (std::string word; words >> word; gap = " ") {
        message += gap + word;
    }
    return message;
}

/// Faults that published files have, and that cannot change what a model means.
bool is_harmless(const SBMLError& error) {
    switch (error.getErrorId()) {
    case EmptyListElement:
    case EmptyListInReaction:
    case EmptyListInKineticLaw:
    case EmptyListOfUnits:
    case EmptyUnitListElement:
    case InvalidMetaidSyntax:
    case InvalidSBOTermSyntax:
    case InvalidUnitIdSyntax:
    case InvalidUnitKind:
    case AllowedAttributesOnUnit:
    case CelsiusNoLongerValid:
    case OffsetNoLongerValid: return true;
    case L3PackageOnLowerSBML:
    case NotSchemaConformant:
        return error.getMessage().find("The L3 package '") != std::string::npos;
    default:
        return error.getPackage() == "layout" || error.getPackage() == "render" ||
               error.getPackage() == "groups";
    }
}

void refuse_packages(SBMLDocument& document) {
    const XMLNamespaces* namespaces = document.getNamespaces();
    for (int k = 0; document.getLevel() > 2 && namespaces != nullptr && k < namespaces->getLength();
         ++k) {
        const std::string uri = namespaces->getURI(k);
        const bool is_comp = uri.find("/comp/") != std::string::npos;
        if (is_comp && namespaces->getPrefix(k) != "comp") {
            // libSBML would crash as it joins the submodels.
            throw Refusal(document.getLine(), "the package 'comp' needs its usual prefix, comp");
        }
        if (!is_comp && !uri.ends_with("/core") && document.getPackageRequired(uri)) {
            throw Refusal(document.getLine(), "the model needs the SBML package " +
                                                  in_quotes(namespaces->getPrefix(k)) +
                                                  ", which is not supported");
        }
    }
    const ::Model* model = document.getModel();
    const auto* fluxes =
        model == nullptr ? nullptr : dynamic_cast<const FbcModelPlugin*>(model->getPlugin("fbc"));
    if (fluxes == nullptr) {
        return;
    }
    const SBase* sign = fluxes->getNumObjectives() > 0 ? fluxes->getObjective(0) : nullptr;
    for (unsigned k = 0; sign == nullptr && k < model->getNumReactions(); ++k) {
        sign = model->getReaction(k)->isSetKineticLaw() ? nullptr : model->getReaction(k);
    }
    if (sign != nullptr) {
        throw Refusal(sign->getLine(),
                      "flux balance (the package 'fbc') is not supported: it is an "
                      "optimisation, and has no course in time");
    }
}

} // namespace

void refuse_errors(const SBMLDocument& document) {
    for (unsigned k = 0; k < document.getNumErrors(); ++k) {
        const SBMLError& error = *document.getError(k);
        if ((error.isError() || error.isFatal()) && !is_harmless(error)) {
            throw Refusal(error.getLine(), message_of(error));
        }
    }
}

std::unique_ptr<SBMLDocument> parse_document(const std::string& xml) {
    std::unique_ptr<SBMLDocument> document(readSBMLFromString(xml.c_str()));
    refuse_packages(*document);
    refuse_errors(*document);
    return document;
}

} // namespace episolve::sbml
