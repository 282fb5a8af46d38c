// Expressions and a user's text, for the formats that typeset them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace episolve::report {

/// Text for HTML or SVG, in an element or a quoted attribute.
std::string xml_text(std::string_view text);
/// Text for pdflatex with its default fonts. A character that they lack becomes "[U+4E2D]".
std::string latex_text(std::string_view text);
/// Text for Markdown, on one line or in a table's cell.
std::string markdown_text(std::string_view text);

/// "1.5e-7" as "1.5\times10^{-7}", for math mode.
std::string latex_number(std::string_view number);

/// The terms of a sum, each but the first with its sign, so that a line can break between them.
/// What is no expression, or too long to read, becomes one term of plain text.
std::vector<std::string> mathml_terms(const std::string& expression);
std::vector<std::string> latex_terms(const std::string& expression);

struct Equation;
/// The same for a whole formula, whose first term also holds its left side.
std::vector<std::string> mathml_terms(const Equation& formula);
std::vector<std::string> latex_terms(const Equation& formula);

} // namespace episolve::report
