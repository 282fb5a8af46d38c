// Streams results as JSON. A tree of all the values would double a large run's memory.
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "report/json/fields.hpp"
#include "report/json/provenance.hpp"
#include "report/numbers.hpp"
#include "report/report.hpp"

#include <fmt/core.h>

#include <cmath>
#include <ostream>
#include <utility>

namespace episolve {
namespace {

class JsonWriter {
public:
    explicit JsonWriter(std::ostream& out) : out_(out) {}

    void write(const Results& results) {
        text_ = fmt::format("{{\"format\": {},\n\"tables\": ", report::results_format);
        by_name(results.tables, [&](const Table& table) { put_columns(table); });
        report::for_fields(results, [&](std::string_view key, const auto& value) {
            text_ += ",\n";
            put_key(key);
            put(value);
        });
        text_ += ",\n\"about\": ";
        by_name(results.tables, [&](const Table& table) { put(table); });
        text_ += ",\n\"provenance\": " + report::compact_json(results.provenance) + "}\n";
        out_ << text_;
    }

private:
    void by_name(const std::deque<Table>& tables, const auto& put_table) {
        const char* separator = "\n  ";
        text_ += '{';
        for (const Table& table : tables) {
            text_ += std::exchange(separator, ",\n  ");
            put_key(table.name);
            put_table(table);
        }
        text_ += '}';
    }

    void put_columns(const Table& table) {
        const char* separator = "\n    ";
        text_ += '{';
        for (const Column& column : table.columns) {
            text_ += std::exchange(separator, ",\n    ");
            put_key(column.name());
            text_ += '[';
            for (std::size_t row = 0; row < column.size(); ++row) {
                if (row > 0) {
                    text_ += ',';
                }
                put_cell(column, row);
            }
            text_ += ']';
        }
        text_ += '}';
    }

    void put_cell(const Column& column, std::size_t row) {
        constexpr std::size_t chunk_bytes = 1U << 16U;
        if (column.is_text()) {
            put_text(column.text(row));
        } else {
            put(column.number(row));
        }
        if (text_.size() > chunk_bytes) {
            throw_if_interrupted();
            out_ << text_;
            text_.clear();
        }
    }

    void put_text(std::string_view text) {
        text_ += '"';
        while (!text.empty()) {
            const std::string_view before = text;
            const char32_t code = take_character(text);
            if (code < 0x20 || code == 0xFFFD) {
                text_ += code == '\n' ? "\\n" : fmt::format("\\u{:04x}", unsigned{code});
                continue;
            }
            if (code == '"' || code == '\\') {
                text_ += '\\';
            }
            text_ += before.substr(0, before.size() - text.size());
        }
        text_ += '"';
    }

    void put_key(std::string_view key) {
        put_text(key);
        text_ += ": ";
    }

    void put(const std::string& text) { put_text(text); }
    void put(bool flag) { text_ += flag ? "true" : "false"; }
    void put(int count) { text_ += std::to_string(count); }
    void put(TableKind kind) { put_text(name_of(kind)); }
    void put(const std::optional<double>& number) { put(number.value_or(missing)); }

    void put(double number) {
        if (std::isfinite(number)) {
            report::append_exact(text_, number);
        } else {
            text_ += "null";
        }
    }

    template <report::StoredByName Choice> void put(const Choice& choice) {
        put_text(report::stored_names(choice)[static_cast<std::size_t>(choice)]);
    }

    template <class Item> void put(const std::vector<Item>& items) {
        const char* separator = "";
        text_ += '[';
        for (const Item& item : items) {
            text_ += std::exchange(separator, ", ");
            put(item);
        }
        text_ += ']';
    }

    /// Empty texts and lists, and absent values, are left out.
    template <class Record> void put(const Record& record) {
        const char* separator = "";
        text_ += '{';
        report::for_fields(record, [&](std::string_view key, const auto& value) {
            if constexpr (requires { value.empty(); }) {
                if (value.empty()) {
                    return;
                }
            } else if constexpr (requires { value.has_value(); }) {
                if (!value.has_value()) {
                    return;
                }
            }
            text_ += std::exchange(separator, ", ");
            this->put_key(key);
            this->put(value);
        });
        text_ += '}';
    }

    std::ostream& out_;
    std::string text_;
};

} // namespace

void write_json(const Results& results, std::ostream& out) { JsonWriter(out).write(results); }

} // namespace episolve
