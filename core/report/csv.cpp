#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "report/numbers.hpp"
#include "report/report.hpp"

#include <cmath>
#include <ostream>

namespace episolve {
namespace {

/// A spreadsheet would run such a field, quoted or not. An apostrophe keeps it text.
bool looks_like_formula(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    return first != std::string_view::npos &&
           std::string_view("=+-@").find(text[first]) != std::string_view::npos &&
           !parse_number(text);
}

void append_field(std::string& out, std::string_view text) {
    const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
    out += quoted ? "\"" : "";
    out += looks_like_formula(text) ? "'" : "";
    for (const char c : text) {
        out.append(c == '"' ? 2 : 1, c);
    }
    out += quoted ? "\"" : "";
}

} // namespace

void write_csv(const Table& table, std::ostream& out) {
    constexpr std::size_t chunk_bytes = 1U << 16U;
    std::string text;
    const auto append_line = [&](const auto& append_cell) {
        const std::size_t start = text.size();
        for (const Column& column : table.columns) {
            if (&column != table.columns.data()) {
                text += ',';
            }
            append_cell(column);
        }
        // Readers skip a blank line, and so would lose the row.
        text += text.size() == start ? "\"\"\n" : "\n";
    };
    append_line([&](const Column& column) { append_field(text, column.name()); });
    for (std::size_t row = 0; row < table.rows(); ++row) {
        append_line([&](const Column& column) {
            if (column.is_text()) {
                append_field(text, column.text(row));
            } else if (std::isfinite(column.number(row))) {
                report::append_exact(text, column.number(row));
            }
        });
        if (text.size() > chunk_bytes) {
            throw_if_interrupted();
            out << text;
            text.clear();
        }
    }
    out << text;
}

} // namespace episolve
