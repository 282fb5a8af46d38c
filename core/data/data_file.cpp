#include "data/data_file.hpp"

#include "base/file.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "data/array.hpp"
#include "data/gzip.hpp"
#include "data/numbers.hpp"
#include "data/records.hpp"
#include "data/selection.hpp"
#include "data/series_reader.hpp"
#include "data/time_table.hpp"
#include "data/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {

struct DataFile::Contents {
    DataOptions options;
    Sheet sheet;
    /// As found with no names to go by, and with every row.
    SheetLayout found;
    /// The row that has dates across it, if one could be the header.
    std::optional<std::size_t> wide_header{};
    /// The rows of `numbers` and `texts`, and the closing total that they leave out.
    SheetLayout listing{};
    std::optional<std::size_t> total_row{};

    Contents(const std::shared_ptr<const Source>& source, DataOptions given)
        : options(std::move(given)),
          sheet(source, options.separator ? *options.separator : find_separator(source, options)),
          found(find_layout(sheet)) {
        if (sheet.rows() == 0) {
            throw InputError(sheet.place_of_file(), "the file has no rows of numbers");
        }
        const std::size_t first = found.rows.empty() ? 0 : found.rows[0];
        for (std::size_t row = 0; row <= std::min(first, sampled_rows) && !wide_header; ++row) {
            if (!times_across(sheet, row, options.series).empty()) {
                wide_header = row;
            }
        }
        listing = kept(wide_header ? layout_under(sheet, *wide_header) : layout_with({}));
        total_row = drop_closing_total(sheet, listing, is_word_for_total);
    }

    static std::shared_ptr<const Contents> read(const std::filesystem::path& path,
                                                const Place& named_at, DataOptions options) {
        std::string bytes = read_bytes(path, limits::data_file_bytes, named_at);
        if (is_zip(bytes)) {
            options.separator = ',';
            options.decimal_mark = options.decimal_mark.value_or('.');
            return std::make_shared<const Contents>(
                read_workbook(path, options.sheet, *options.decimal_mark, named_at), options);
        }
        if (options.sheet) {
            throw InputError(options.sheet->place, "`sheet` goes with an .xlsx workbook");
        }
        if (is_gzip(bytes)) {
            bytes = gunzip(bytes, limits::data_file_bytes, path.string(), named_at);
        }
        return std::make_shared<const Contents>(text_source(path.string(), bytes, named_at),
                                                options);
    }

    static bool has_all(const SheetLayout& layout, std::span<const std::string> names) {
        return std::ranges::none_of(names, [&](const std::string& name) {
            return !name.empty() && columns_named(layout, name).empty();
        });
    }

    /// Titles can look like headers and headers like data, but the names that are wanted tell.
    [[nodiscard]] SheetLayout layout_with(std::vector<std::string> names) const {
        for (const RowFilter& filter : options.where) {
            names.push_back(filter.column.text);
        }
        for (std::size_t row = 0;
             row < std::min(sheet.rows(), sampled_rows) && !has_all(found, names); ++row) {
            SheetLayout tried;
            for (std::size_t column = 0; column < sheet.cells(row); ++column) {
                tried.names.push_back({sheet.label(row, column)});
            }
            if (has_all(tried, names)) {
                return layout_under(sheet, row);
            }
        }
        return found;
    }

    [[nodiscard]] SheetLayout kept(SheetLayout layout) const {
        if (!options.where.empty()) {
            check_row_lengths(sheet, layout);
            keep_rows_where(sheet, layout, options.where);
        }
        return layout;
    }
};

DataFile::DataFile(const std::filesystem::path& path, const Place& named_at,
                   const DataOptions& options)
    : contents_(Contents::read(path, named_at, options)) {}

DataFile::DataFile(const std::shared_ptr<const Source>& source, const DataOptions& options)
    : contents_(std::make_shared<const Contents>(source, options)) {}

std::vector<Written> DataFile::headers() const {
    const Contents& file = *contents_;
    std::vector<Written> names = file.listing.names;
    for (const RowFilter& filter : file.options.where) {
        names[column_named(file.sheet, file.listing, filter.column)].text.clear();
    }
    std::erase_if(names, [](const Written& name) { return name.text.empty(); });
    if (names.empty()) {
        throw InputError(file.sheet.place_of_file(), "the file needs a header row of names");
    }
    return names;
}

std::vector<double> DataFile::numbers(const Written& column) const {
    const Contents& file = *contents_;
    const std::size_t index = column_named(file.sheet, file.listing, column);
    check_row_lengths(file.sheet, file.listing);
    return read_numbers(file.sheet, file.listing.rows, {&index, 1}, file.options.decimal_mark);
}

std::vector<Written> DataFile::texts(const Written& column) const {
    const Contents& file = *contents_;
    SheetLayout layout = file.listing;
    if (columns_named(layout, column.text).empty()) {
        layout = file.kept(file.layout_with({column.text}));
        drop_closing_total(file.sheet, layout, is_word_for_total);
    }
    const std::size_t index = column_named(file.sheet, layout, column);
    check_row_lengths(file.sheet, layout);
    std::vector<Written> cells;
    for (const std::size_t row : layout.rows) {
        cells.push_back({file.sheet.label(row, index), file.sheet.place(row, index)});
    }
    return cells;
}

Place DataFile::place_of_row(std::size_t row) const {
    return contents_->sheet.place(contents_->listing.rows.at(row), 0);
}

std::vector<std::string> DataFile::warnings() const {
    if (!contents_->total_row) {
        return {};
    }
    const Place place = contents_->sheet.place(contents_->total_row.value_or(0), 0);
    return {fmt::format("{}: line {} is a total, and is left out", place.source->name, place.line)};
}

bool DataFile::is_series() const {
    return contents_->wide_header || contents_->options.series.any();
}

SeriesSet DataFile::observations(const SeriesRequest& request) const {
    const Contents& file = *contents_;
    std::vector<std::string> names = {request.time.text, request.by.text};
    for (const SeriesRequest::Column& column : request.columns) {
        names.push_back(column.name.text);
    }
    SheetLayout layout = file.layout_with(names);
    const bool is_wide = file.wide_header && !Contents::has_all(layout, names);
    layout = file.kept(is_wide ? layout_under(file.sheet, file.wide_header.value_or(0)) : layout);
    drop_closing_total(file.sheet, layout, starts_with_total);
    check_row_lengths(file.sheet, layout);
    return read_series(file.sheet, layout, is_wide, request, file.options);
}

TimeTable DataFile::time_table(const Written& time, const Written& column,
                               Interpolation interpolation) const {
    const Contents& file = *contents_;
    Place place = column.place.source ? column.place : time.place;
    place = place.source ? place : file.sheet.place_of_file();
    Written wanted = column;
    if (wanted.text.empty() && file.wide_header) {
        wanted.text = wide_column_name;
    } else if (wanted.text.empty()) {
        check_row_lengths(file.sheet, file.listing);
        const std::vector<Written> names = headers();
        if (names.size() != 2) {
            throw InputError(place, fmt::format("the file has {} columns; name the one with the "
                                                "values in 'column'",
                                                names.size()));
        }
        wanted = names[time.text.empty() ? 1 : 1 - column_named(file.sheet, {0, names}, time)];
    }
    TimeTable table = table_from_series(observations({time, {{wanted}}}), interpolation);
    table.place = place;
    return table;
}

LabelledArray DataFile::array(std::span<const Written> groups, const Written& column) const {
    const Contents& file = *contents_;
    return read_array(file.sheet, file.kept(file.layout_with({column.text})), groups, column,
                      file.options);
}

} // namespace episolve
