// A first pass over a file's XML, before libSBML sees it.
#pragma once

#include <string>
#include <string_view>

namespace episolve::sbml {

/// The namespace of the annotation that holds what SBML has no place for.
inline constexpr const char* own_namespace = "urn:episolve:sbml:1";

struct ScreenedText {
    /// Without notes, annotations, layouts and comments, which are most of a published file. Every
    /// line keeps its number.
    std::string xml;
    /// Of the main model, as it was written.
    std::string_view annotation;
};

/// Throws Refusal for what is not SBML, for what could make a parser open a file or expand without
/// end, and for nesting past the limits. Other faults are left for the parser.
ScreenedText screened(std::string_view text);

} // namespace episolve::sbml
