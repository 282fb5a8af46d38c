// The keys that stand beside `file`, and say how a data file is read.
#pragma once

#include "data/data_file.hpp"
#include "pipeline/keys.hpp"

#include <optional>
#include <vector>

namespace episolve {

/// Adds `file`, and the keys that go with any use of one: its format, `sheet` and `where`.
std::vector<Key> with_file_keys(std::vector<Key> keys, bool file_required = true);
/// Adds those, and the keys of a series in time: `time`, `sum`, `from`, `to`, `cumulative`,
/// `period`, `label`, `weeks` and `negative`.
std::vector<Key> with_series_keys(std::vector<Key> keys, bool file_required = true);

/// Opens the file that a map with such keys names. `origin` is the date of t = 0. `until`, such as
/// a fit's own `time: {to: ...}` as a time of the model, ends the window if `to` does not end it
/// sooner.
DataFile open_data_file(const YamlNode& map, const std::optional<Written>& origin,
                        std::optional<double> until = {});

/// The last time that belongs to a window which ends at this date, week or month: a date includes
/// its whole day. Nothing if the text is none of those.
std::optional<double> end_of_date(const Written& date, const std::optional<Written>& origin);

} // namespace episolve
