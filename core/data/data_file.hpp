// Data files as people save them and agencies publish them: delimited text, gzip and workbooks.
// Whatever could be read in two ways is an InputError that names the option that settles it.
#pragma once

#include "base/error.hpp"
#include "data/options.hpp"
#include "data/series.hpp"
#include "data/values.hpp"

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Cheap to copy. A column is found by its header, in any letter case and spacing, and only the
/// columns asked for need hold numbers. Everything throws InputError.
class DataFile {
public:
    DataFile(const std::filesystem::path& path, const Place& named_at,
             const DataOptions& options = {});
    explicit DataFile(const std::shared_ptr<const Source>& source, const DataOptions& options = {});

    /// Without the columns that `where` names.
    [[nodiscard]] std::vector<Written> headers() const;
    /// The rows that `where` keeps, in the file's order, without a closing row of totals. NaN is a
    /// missing value.
    [[nodiscard]] std::vector<double> numbers(const Written& column) const;
    /// The cells of those same rows. The file need hold no numbers at all.
    [[nodiscard]] std::vector<Written> texts(const Written& column) const;
    /// The line of one of those rows.
    [[nodiscard]] Place place_of_row(std::size_t row) const;
    /// For a user of `numbers` to show: that a row of totals was left out.
    [[nodiscard]] std::vector<std::string> warnings() const;

    /// Whether the file has dates across its header, or an option that only a series takes.
    [[nodiscard]] bool is_series() const;
    /// Applies the options in this order: `where`, the split `by`, each row's interval, `sum`,
    /// `cumulative`, the window and `negative`. A window's first increase thus runs from the row
    /// before the window. The file's first running total has none, and is missing.
    ///
    ///     using Use = SeriesRequest::Use;
    ///     const SeriesSet set = file.observations(
    ///         {.time = {"date"}, .columns = {{{"deaths"}, Use::increase}}, .by = {"region"}});
    [[nodiscard]] SeriesSet observations(const SeriesRequest& request) const;
    /// Those of one column, without the missing. If `column`'s text is empty, the file must have
    /// just one column beside the time.
    [[nodiscard]] TimeTable time_table(const Written& time, const Written& column,
                                       Interpolation interpolation) const;
    /// The whole file as a vector or a matrix, with or without labels; or, if `column`'s text is
    /// not empty, that column as a vector. The model's `groups` tell labels such as 1, 2, 3 from
    /// values.
    [[nodiscard]] LabelledArray array(std::span<const Written> groups,
                                      const Written& column = {}) const;

private:
    struct Contents;
    std::shared_ptr<const Contents> contents_;
};

} // namespace episolve
