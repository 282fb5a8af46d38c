// The values that models and steps share: numbers, arrays, tables, dates and data files.
#pragma once

#include "data/data_file.hpp"
#include "model/spec.hpp"
#include "pipeline/keys.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// The date of t = 0 as written, where one is given.
using DateOrigin = std::optional<Written>;

/// Days since the origin, or nothing if the text is not shaped like a date.
std::optional<double> day_of_date(const Written& written, const DateOrigin& origin);
/// A scalar's text, or a list as the expression that it also is.
Written written_item(const YamlNode& node);
/// The scalar's text, with a date turned into days.
Written written_time(const YamlNode& node, const DateOrigin& origin);

/// Of a parameter or an initial value that is given as a map.
const std::vector<Key>& value_keys();
/// An expression, a list, a list of lists, a table, or an array or pairs from a file.
Value read_value(const YamlNode& node, std::span<const DimensionSpec> groups,
                 const DateOrigin& origin);

/// A name, with the dashes that come from pasting made plain.
Written plain_name(const Written& name);

} // namespace episolve
