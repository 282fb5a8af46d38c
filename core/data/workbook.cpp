// The format is SpreadsheetML (ECMA-376): a zip archive of XML parts that name one another.
#include "data/workbook.hpp"

#include "base/file.hpp"
#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/spelling.hpp"
#include "base/text.hpp"
#include "data/dates.hpp"

#include <fmt/core.h>
#include <minizip/unzip.h>
#include <pugixml.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace episolve {
namespace {

/// Some programs write names with a prefix, as in <x:row>.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<pugi::xml_node> elements(pugi::xml_node parent, std::string_view name) {
    std::vector<pugi::xml_node> found;
    for (const pugi::xml_node child : parent.children()) {
        if (local_name(child.name()) == name) {
            found.push_back(child);
        }
    }
    return found;
}

pugi::xml_node element(pugi::xml_node parent, std::string_view name) {
    return parent.find_child(
        [&](pugi::xml_node child) { return local_name(child.name()) == name; });
}

/// Plain text, or runs of it in several fonts.
std::string rich_text(pugi::xml_node node) {
    std::string text = element(node, "t").child_value();
    for (const pugi::xml_node run : elements(node, "r")) {
        text += element(run, "t").child_value();
    }
    return text;
}

/// Whether a format such as `dd/mm/yyyy` shows a day or a year, outside its quotes and brackets.
bool format_shows_date(std::string_view code) {
    for (std::size_t i = 0; i < code.size(); ++i) {
        if (code[i] == '"' || code[i] == '[') {
            i = std::min(code.size(), code.find(code[i] == '"' ? '"' : ']', i + 1));
        } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
            ++i;
        } else if (std::string_view("dDyY").find(code[i]) != std::string_view::npos) {
            return true;
        }
    }
    return false;
}

bool is_built_in_date_format(unsigned id) {
    return (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || (id >= 50 && id <= 58);
}

/// From "BC12", counting from 0.
std::size_t column_of_reference(std::string_view reference) {
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 3)) {
        if (letter >= 'A' && letter <= 'Z') {
            column = column * 26 + static_cast<std::size_t>(letter - 'A' + 1);
        }
    }
    return std::max<std::size_t>(column, 1) - 1;
}

/// On one line, and quoted if it must be.
std::string as_delimited_cell(std::string_view text) {
    std::string cell;
    for (const char c : text) {
        cell.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    }
    return text.find_first_of(",\"") == std::string_view::npos ? cell : '"' + cell + '"';
}

class Workbook {
public:
    Workbook(const std::filesystem::path& path, char decimal_mark, Place named_at)
        : name_(path.string()), decimal_mark_(decimal_mark), named_at_(std::move(named_at)),
          archive_(unzOpen64(path.c_str()), unzClose) {
        if (!archive_) {
            fail("it is a workbook or an archive that is damaged or cut short");
        }
        if (unzLocateFile(archive_.get(), "xl/workbook.xml", any_case) != UNZ_OK) {
            fail("it is an archive, but no .xlsx workbook; unpack it, or save it as .xlsx or CSV");
        }
        const pugi::xml_document relations = part("xl/_rels/workbook.xml.rels");
        for (const pugi::xml_node link : elements(relations.document_element(), "Relationship")) {
            const std::string target = link.attribute("Target").value();
            const std::string part_name =
                target.starts_with('/') ? target.substr(1) : "xl/" + target;
            const std::string_view type = link.attribute("Type").value();
            parts_[link.attribute("Id").value()] = part_name;
            if (type.ends_with("/sharedStrings") && strings_.empty()) {
                read_strings(part(part_name));
            } else if (type.ends_with("/styles") && style_is_date_.empty()) {
                read_styles(part(part_name));
            }
        }
    }

    Source sheet(const std::optional<Written>& wanted) {
        const pugi::xml_document book = part("xl/workbook.xml");
        counts_from_1904_ =
            element(book.document_element(), "workbookPr").attribute("date1904").as_bool();
        const std::vector<pugi::xml_node> sheets =
            elements(element(book.document_element(), "sheets"), "sheet");
        const pugi::xml_node chosen = choose(sheets, wanted);
        // Messages open with this name, which so tells of the sheets that were not chosen.
        const std::string others =
            wanted || sheets.size() == 1 ? "" : fmt::format(", one of {}", sheets.size());
        const pugi::xml_attribute id = chosen.find_attribute(
            [](pugi::xml_attribute each) { return local_name(each.name()) == "id"; });
        const pugi::xml_document cells = part(parts_[id.value()]);
        return {fmt::format("{} (sheet {}{})", name_, decode_text(chosen.attribute("name").value()),
                            others),
                decode_text(delimited(element(cells.document_element(), "sheetData")))};
    }

private:
    static constexpr int any_case = 2;

    [[noreturn]] void fail(const std::string& cause) const {
        throw unreadable(name_, cause, named_at_);
    }

    /// The sizes that an archive states may be false, so the bytes are counted as they come.
    pugi::xml_document part(const std::string& name) {
        const std::string damaged = fmt::format("its part '{}' is damaged", shortened(name));
        if (unzLocateFile(archive_.get(), name.c_str(), any_case) != UNZ_OK ||
            unzOpenCurrentFile(archive_.get()) != UNZ_OK) {
            fail(damaged);
        }
        std::string bytes;
        std::array<char, 1U << 16U> block{};
        int count = 0;
        while ((count = unzReadCurrentFile(archive_.get(), block.data(), block.size())) > 0) {
            throw_if_interrupted();
            unpacked_ += static_cast<std::size_t>(count);
            if (unpacked_ > workbook_bytes) {
                fail("unpacked, " + larger_than(workbook_bytes) + "; save the sheet as CSV");
            }
            bytes.append(block.data(), static_cast<std::size_t>(count));
        }
        limits::check(
            static_cast<double>(std::ranges::count(bytes, '<') + std::ranges::count(bytes, '=')),
            workbook_tags, "tags and attributes in a workbook", named_at_);
        pugi::xml_document document;
        if (count < 0 || unzCloseCurrentFile(archive_.get()) != UNZ_OK ||
            !document.load_buffer(bytes.data(), bytes.size(),
                                  pugi::parse_default | pugi::parse_ws_pcdata_single |
                                      pugi::parse_embed_pcdata)) {
            fail(damaged);
        }
        return document;
    }

    void read_strings(const pugi::xml_document& strings) {
        for (const pugi::xml_node item : elements(strings.document_element(), "si")) {
            strings_.push_back(rich_text(item));
        }
    }

    void read_styles(const pugi::xml_document& styles) {
        std::map<unsigned, bool> own_formats;
        const pugi::xml_node root = styles.document_element();
        for (const pugi::xml_node format : elements(element(root, "numFmts"), "numFmt")) {
            own_formats[format.attribute("numFmtId").as_uint()] =
                format_shows_date(format.attribute("formatCode").value());
        }
        for (const pugi::xml_node style : elements(element(root, "cellXfs"), "xf")) {
            const unsigned id = style.attribute("numFmtId").as_uint();
            style_is_date_.push_back(own_formats.contains(id) ? own_formats[id]
                                                              : is_built_in_date_format(id));
        }
    }

    [[nodiscard]] pugi::xml_node choose(const std::vector<pugi::xml_node>& sheets,
                                        const std::optional<Written>& wanted) const {
        std::vector<std::string> names;
        for (const pugi::xml_node sheet : sheets) {
            names.push_back(decode_text(sheet.attribute("name").value()));
            const std::string_view state = sheet.attribute("state").as_string("visible");
            if (wanted ? loose_spelling(names.back()) == loose_spelling(wanted->text)
                       : state == "visible") {
                return sheet;
            }
        }
        if (!wanted) {
            fail("it shows no sheet");
        }
        for (std::size_t i = 0; i < sheets.size(); ++i) {
            if (wanted->text == std::to_string(i + 1)) {
                return sheets[i];
            }
        }
        throw InputError(wanted->place, fmt::format("'{}' has no sheet '{}' (it has {}){}", name_,
                                                    shortened(wanted->text), listed(names),
                                                    suggestion(wanted->text, names)));
    }

    /// Days count from 1904-01-01, or else from 1899-12-30. The second count includes a 29
    /// February 1900 that never was, so earlier days are off by one.
    [[nodiscard]] std::string date_text(double serial) const {
        const double day =
            counts_from_1904_ ? serial - 24107 : serial - (serial < 61 ? 25568 : 25569);
        const double seconds = std::round(day * 86400);
        const double whole = std::floor(seconds / 86400);
        const auto time = static_cast<int>(seconds - whole * 86400);
        return iso_date(whole) + (time == 0 ? ""
                                            : fmt::format("T{:02}:{:02}:{:02}", time / 3600,
                                                          time / 60 % 60, time % 60));
    }

    [[nodiscard]] std::string text_of(pugi::xml_node cell) const {
        const std::string_view type = cell.attribute("t").as_string("n");
        const pugi::xml_text value = element(cell, "v").text();
        if (type == "inlineStr") {
            return rich_text(element(cell, "is"));
        }
        if (type == "s") {
            if (value.as_ullong(strings_.size()) >= strings_.size()) {
                fail("a cell refers to a text that the workbook lacks");
            }
            return strings_[value.as_ullong()];
        }
        if (type != "n") {
            return value.get();
        }
        const std::optional<double> number = parse_number(value.get());
        if (!number) {
            // A formula that was never worked out must not pass for a missing value.
            const pugi::xml_node formula = element(cell, "f");
            return formula.empty() ? value.get() : "=" + std::string(formula.child_value());
        }
        constexpr double last_serial = 2'958'466; // the end of the year 9999
        const unsigned style = cell.attribute("s").as_uint();
        if (style < style_is_date_.size() && style_is_date_[style] && *number >= 0 &&
            *number < last_serial) {
            return date_text(*number);
        }
        std::string digits = format_number(*number);
        std::ranges::replace(digits, '.', decimal_mark_);
        return digits;
    }

    [[nodiscard]] std::string delimited(pugi::xml_node sheet) const {
        constexpr unsigned most_rows = 1U << 20U;
        std::string text;
        unsigned line = 1;
        for (const pugi::xml_node row : elements(sheet, "row")) {
            throw_if_interrupted();
            for (; line < std::min(row.attribute("r").as_uint(), most_rows); ++line) {
                text += '\n';
            }
            std::size_t written = 0;
            std::size_t next = 0;
            for (const pugi::xml_node cell : elements(row, "c")) {
                const std::size_t column =
                    std::max(next, column_of_reference(cell.attribute("r").value()));
                next = column + 1;
                if (const std::string content = text_of(cell); !content.empty()) {
                    text.append(column - written, ',').append(as_delimited_cell(content));
                    written = column;
                }
                if (text.size() > limits::data_file_bytes) {
                    fail("as text, " + larger_than(limits::data_file_bytes));
                }
            }
            text += '\n';
            ++line;
        }
        return text;
    }

    std::string name_;
    char decimal_mark_;
    Place named_at_;
    std::unique_ptr<void, int (*)(unzFile)> archive_;
    std::size_t unpacked_ = 0;
    /// The name of each part, by the id that the workbook knows it by.
    std::map<std::string, std::string> parts_;
    std::vector<std::string> strings_;
    std::vector<bool> style_is_date_;
    bool counts_from_1904_ = false;
};

} // namespace

std::shared_ptr<const Source> read_workbook(const std::filesystem::path& path,
                                            const std::optional<Written>& sheet, char decimal_mark,
                                            const Place& named_at) {
    return std::make_shared<const Source>(Workbook(path, decimal_mark, named_at).sheet(sheet));
}

} // namespace episolve
