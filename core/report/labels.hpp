// Labels: a user's text, with mathematics in the model language between dollar signs. What stands
// there is parsed and printed again, never passed on, so it cannot carry markup. If it is no
// expression, it stays text, dollar signs and all.
#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

namespace episolve::report {

inline constexpr std::size_t any_width = std::numeric_limits<std::size_t>::max();

/// Without markup, and not escaped: "Residual of β₁" for "Residual of $beta_1$".
std::string label_text(std::string_view label);

/// A label wider than `width` columns is cut, as plain text.
std::string html_label(std::string_view label);
std::string svg_label(std::string_view label, std::size_t width);
std::string latex_label(std::string_view label, std::size_t width);
std::string markdown_label(std::string_view label);

/// LaTeX's mathematics between dollar signs, safe from Markdown's own marks.
std::string markdown_math(std::string_view latex);

} // namespace episolve::report
