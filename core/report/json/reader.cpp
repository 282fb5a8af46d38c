#include "base/error.hpp"
#include "base/file.hpp"
#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "report/json/fields.hpp"
#include "report/json/tree.hpp"
#include "report/overview.hpp"
#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace episolve {
namespace {

using Stored = report::Tree;

Place place_of_byte(const std::shared_ptr<const Source>& source, std::size_t offset) {
    const std::string_view before = std::string_view(source->text).substr(0, offset);
    const auto lines = static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n'));
    return {source, lines + 1, before.size() - (before.rfind('\n') + 1) + 1};
}

/// Copying and printing a tree recurse, so its depth is limited before there is one.
void check_nesting(const std::shared_ptr<const Source>& source) {
    constexpr std::size_t deepest = 2 * limits::yaml_nesting;
    const std::string& text = source->text;
    std::size_t depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (quoted) {
            quoted = text[i] != '"';
            i += text[i] == '\\' ? 1 : 0;
        } else if (text[i] == '"') {
            quoted = true;
        } else if ((text[i] == ']' || text[i] == '}') && depth > 0) {
            --depth;
        } else if ((text[i] == '[' || text[i] == '{') && ++depth > deepest) {
            limits::check(static_cast<double>(depth), deepest, "levels of nesting",
                          place_of_byte(source, i));
        }
    }
}

Stored parse_stored(const std::shared_ptr<const Source>& source) {
    check_nesting(source);
    try {
        return Stored::parse(source->text);
    } catch (const Stored::parse_error& error) {
        const char* cause = error.byte > source->text.size() ? "the file ends too soon to be JSON"
                                                             : "this is not JSON";
        throw InputError(place_of_byte(source, error.byte - 1),
                         fmt::format("{}; expected the results.json of a report", cause));
    } catch (const Stored::out_of_range&) {
        throw InputError({source}, "a number is too large for double precision");
    }
}

/// Keys that it does not know are passed over: later versions may add them to format 1.
class ResultsReader {
public:
    explicit ResultsReader(Place file) : file_(std::move(file)) {}

    [[nodiscard]] Results read(const Stored& root) const {
        if (!root.is_object() || !root.contains("format") || !root.contains("tables")) {
            throw InputError(file_, "these are not results: 'format' and 'tables' are required");
        }
        if (root["format"] != report::results_format) {
            throw InputError(file_,
                             fmt::format("the results have format {}, and this version of "
                                         "episolve reads format {}",
                                         shortened(root["format"].dump()), report::results_format));
        }
        Results results;
        get(root, "", results);
        const int digits = results.presentation.digits;
        require(digits >= 0 && digits <= Presentation::most_digits, "presentation.digits",
                "from 0 to 17");
        require(root["tables"].is_object(), "tables", "an object");
        std::map<std::string, Table*> tables;
        for (const auto& item : root["tables"].items()) {
            Table& table = results.tables.emplace_back(read_table(item.key(), item.value()));
            require(tables.emplace(table.name, &table).second, "tables." + table.name,
                    "given once");
        }
        if (root.contains("about")) {
            const Stored& about = root["about"];
            require(about.is_object(), "about", "an object");
            for (const auto& item : about.items()) {
                if (const auto table = tables.find(item.key()); table != tables.end()) {
                    get(item.value(), "about." + item.key(), *table->second);
                }
            }
        } else {
            report::infer_kinds(results);
        }
        if (root.contains("provenance")) {
            require(root["provenance"].is_object(), "provenance", "an object");
            results.provenance = root["provenance"].dump();
        }
        return results;
    }

private:
    void require(bool holds, const std::string& path, std::string_view expected) const {
        if (!holds) {
            throw InputError(file_, fmt::format("'{}' must be {}", shortened(path), expected));
        }
    }

    [[nodiscard]] Table read_table(const std::string& name, const Stored& columns) const {
        require(columns.is_object(), "tables." + name, "an object of columns");
        Table table(name);
        for (const auto& item : columns.items()) {
            const std::string path = fmt::format("tables.{}.{}", name, item.key());
            throw_if_interrupted();
            const Stored& values = item.value();
            require(values.is_array(), path, "a list");
            require(table.columns.empty() || values.size() == table.rows(), path,
                    fmt::format("as long as the columns before it ({} values, not {})",
                                table.rows(), values.size()));
            const bool is_text = std::any_of(values.begin(), values.end(),
                                             [](const Stored& value) { return value.is_string(); });
            Column column(item.key());
            for (const Stored& value : values) {
                if (value.is_null()) {
                    column.push(is_text ? Cell("") : Cell(missing));
                } else if (is_text) {
                    require(value.is_string(), path, "all numbers or all text");
                    column.push(value.get_ref<const std::string&>());
                } else {
                    require(value.is_number(), path, "all numbers or all text");
                    column.push(value.get<double>());
                }
            }
            table.add_column(std::move(column));
        }
        return table;
    }

    void get(const Stored& node, const std::string& path, std::string& text) const {
        require(node.is_string(), path, "text");
        text = node.get<std::string>();
    }

    void get(const Stored& node, const std::string& path, bool& flag) const {
        require(node.is_boolean(), path, "true or false");
        flag = node.get<bool>();
    }

    void get(const Stored& node, const std::string& path, int& count) const {
        require(node.is_number_integer() && node == node.get<int>(), path, "a whole number");
        count = node.get<int>();
    }

    void get(const Stored& node, const std::string& path, double& number) const {
        require(node.is_number() || node.is_null(), path, "a number");
        number = node.is_null() ? missing : node.get<double>();
    }

    void get(const Stored& node, const std::string& path, std::optional<double>& number) const {
        get(node, path, number.emplace());
    }

    void get(const Stored& node, const std::string& path, TableKind& kind) const {
        std::string name;
        get(node, path, name);
        kind = table_kind(name);
    }

    template <report::StoredByName Choice>
    void get(const Stored& node, const std::string& path, Choice& choice) const {
        const std::span<const std::string_view> names = report::stored_names(choice);
        std::string name;
        get(node, path, name);
        const auto found = std::find(names.begin(), names.end(), name);
        require(found != names.end(), path,
                "one of " + join(std::vector<std::string>(names.begin(), names.end())));
        choice = static_cast<Choice>(found - names.begin());
    }

    template <class Item>
    void get(const Stored& node, const std::string& path, std::vector<Item>& items) const {
        require(node.is_array(), path, "a list");
        items.resize(node.size());
        for (std::size_t i = 0; i < items.size(); ++i) {
            get(node[i], fmt::format("{}[{}]", path, i), items[i]);
        }
    }

    template <class Record>
    void get(const Stored& node, const std::string& path, Record& record) const {
        require(node.is_object(), path, "an object");
        report::for_fields(record, [&](const std::string& key, auto& field) {
            if (const auto found = node.find(key); found != node.end()) {
                this->get(*found, path.empty() ? key : path + "." + key, field);
            }
        });
    }

    Place file_;
};

} // namespace

Results read_results(const std::filesystem::path& file) {
    // A value takes at most 25 bytes.
    return read_results(read_source(file, 32 * limits::output_values));
}

Results read_results(const std::shared_ptr<const Source>& json) {
    return ResultsReader({json}).read(parse_stored(json));
}

} // namespace episolve
