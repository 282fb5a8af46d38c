// Numbers in cells, with either decimal mark and any usual thousands separator.
#pragma once

#include "data/series.hpp"
#include "data/sheet.hpp"

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace episolve {

/// Empty, NA, NaN, #N/A and the like.
bool is_missing_value(std::string_view cell);
/// With one decimal mark or the other.
bool could_be_number(std::string_view cell);
/// A number, or a bound on one such as <0.5.
bool could_be_reading(std::string_view cell);

/// Reads cells among `rows` and `columns`, which must outlive it. They share one decimal mark:
/// that given, or the one that they show, or else that of those rows' other cells. Throws
/// InputError at a cell that is no number, or that nothing settles.
class NumberReader {
public:
    NumberReader(const Sheet& sheet, std::span<const std::size_t> rows,
                 std::span<const std::size_t> columns, std::optional<char> decimal_mark);

    /// NaN for a missing value.
    double number(std::size_t row, std::size_t column);
    /// The same, but the cell may be censored.
    Reading reading(std::size_t row, std::size_t column);

private:
    struct MarkEvidence;

    double number_in(std::string_view text, std::size_t row, std::size_t column);
    void settle(const MarkEvidence& evidence);
    void settle_by_other_cells(std::string_view text, std::size_t row, std::size_t column);
    [[nodiscard]] std::string fault_in(std::string_view text) const;

    const Sheet& sheet_;
    std::span<const std::size_t> rows_;
    std::optional<char> mark_;
    std::string_view settled_by_;
};

/// All those cells, row by row.
std::vector<double> read_numbers(const Sheet& sheet, std::span<const std::size_t> rows,
                                 std::span<const std::size_t> columns,
                                 std::optional<char> decimal_mark);

} // namespace episolve
