// The slips that people make in YAML, each with its cause and its cure.
#pragma once

#include "pipeline/yaml.hpp"

#include <span>
#include <string>

namespace episolve {

/// Makes pasted spaces and list dashes plain. Refuses control characters, which yaml-cpp can take
/// for the end of the file.
std::shared_ptr<const Source> tidied_yaml(const std::shared_ptr<const Source>& source);

/// yaml-cpp refuses the pairs of escapes by which JSON writes a character beyond U+FFFF. This
/// gives it the text with their backslashes masked, and every place unmoved.
std::string with_surrogates_masked(std::string text);
/// A scalar from such a text as it was meant, and as UTF-8: yaml-cpp gives bare bytes for `\_` and
/// `\N`. `has_escapes` is whether it stood in double quotes.
std::string mended_scalar(std::string_view value, bool has_escapes);

/// Rewords a failure of yaml-cpp.
[[noreturn]] void explain_syntax_error(const Place& place, const std::string& reason);

/// `rest` is the file from a quoted value's first character on.
void check_quote_closes(std::string_view rest, const Place& place);

/// For an unquoted value inside [...] or {...}. `rest` is the file from its first character on.
void check_flow_scalar(const Written& scalar, std::string_view rest);
/// Both catch what YAML accepts but reads otherwise than its author meant.
void check_flow_map(std::span<const YamlEntry> entries);
void check_flow_list(std::span<const YamlNode> items);

} // namespace episolve
