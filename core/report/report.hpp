// Turns results into files and text.
#pragma once

#include "base/error.hpp"
#include "table/results.hpp"

#include <filesystem>
#include <iosfwd>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// html, json, csv, markdown, latex and svg.
const std::vector<std::string>& report_formats();
/// Those that are written when none is named.
const std::vector<std::string>& default_report_formats();

/// Writes each of `formats`, which must be among `report_formats()`, below `folder`. Every file is
/// staged before any is replaced, so a failure or an interrupt leaves an earlier report whole.
/// Returns the file or folder that each format wrote. Throws std::runtime_error if writing fails.
std::vector<std::filesystem::path> write_report(const Results& results,
                                                const std::filesystem::path& folder,
                                                std::span<const std::string> formats);

/// What `results.json` holds and `run --json` prints.
void write_json(const Results& results, std::ostream& out);

/// Throws InputError if the file cannot be read or does not hold results.
Results read_results(const std::filesystem::path& file);
Results read_results(const std::shared_ptr<const Source>& json);

void write_csv(const Table& table, std::ostream& out);

/// The verdict and the main tables, in lines of at most 100 columns. Warnings are not repeated.
std::string terminal_summary(const Results& results, bool colour);

} // namespace episolve
