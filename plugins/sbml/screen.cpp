#include "screen.hpp"

#include "refusal.hpp"

#include <algorithm>
#include <vector>

namespace episolve::sbml {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;
/// The XML parser compares each of an element's attributes with all the others.
constexpr std::size_t most_attributes = 200;

bool is_decoration(std::string_view name) {
    return name == "notes" || name == "annotation" || name == "message" ||
           name == "annotation-xml" || name == "listOfLayouts" || name == "listOfGroups";
}

class Screen {
public:
    explicit Screen(std::string_view text) : text_(text) {}

    ScreenedText pass() {
        // The host has decoded the text, whatever its own declaration says.
        result_.xml = R"(<?xml version="1.0" encoding="UTF-8"?>)";
        while (take_up_to(std::min(text_.find('<', at_), text_.size()), true), at_ < text_.size()) {
            take_markup();
        }
        if (!has_root_) {
            throw Refusal(0, "this is not SBML: it has no <sbml> element");
        }
        if (!open_.empty()) {
            throw Refusal(line_, "the file ends before <" +
                                     std::string(open_.back().substr(0, 100)) + "> is closed");
        }
        return std::move(result_);
    }

private:
    void take_up_to(std::size_t end, bool is_kept) {
        const std::string_view part = text_.substr(at_, end - at_);
        const auto lines = static_cast<std::size_t>(std::ranges::count(part, '\n'));
        if (is_kept && skipped_depth_ == 0) {
            result_.xml += part;
        } else {
            result_.xml.append(lines, '\n');
        }
        line_ += lines;
        at_ = end;
    }

    [[nodiscard]] std::size_t after(std::string_view closing, std::size_t from) const {
        const std::size_t found = text_.find(closing, from);
        if (found == nowhere) {
            throw Refusal(line_, "what begins here is never closed by " + std::string(closing));
        }
        return found + closing.size();
    }

    void take_markup() {
        const std::string_view rest = text_.substr(at_);
        if (rest.starts_with("<!--")) {
            take_up_to(after("-->", at_ + 4), false);
        } else if (rest.starts_with("<?")) {
            take_up_to(after("?>", at_), false);
        } else if (rest.starts_with("<![CDATA[")) {
            take_up_to(after("]]>", at_), true);
        } else if (rest.starts_with("<!")) {
            throw Refusal(line_, "SBML has no document type or entities, and they are not read");
        } else {
            take_tag();
        }
    }

    [[nodiscard]] std::size_t end_of_tag() const {
        std::size_t at = at_ + 1;
        for (std::size_t attributes = 0; at < text_.size() && text_[at] != '>';) {
            if (text_[at] == '"' || text_[at] == '\'') {
                check_limit(++attributes, most_attributes, "attributes of an element", line_);
                at = after(text_.substr(at, 1), at + 1);
            } else if (text_[at++] == '<') {
                throw Refusal(line_, "this tag is never closed by >");
            }
        }
        return after(">", at);
    }

    void take_tag() {
        const std::size_t end = end_of_tag();
        const bool closes = text_[at_ + 1] == '/';
        std::string_view name = text_.substr(at_ + (closes ? 2 : 1));
        name = name.substr(0, name.find_first_of(" \t\r\n/>"));
        name.remove_prefix(name.find(':') + 1);
        if (!closes) {
            open(name);
        } else if (open_.empty() || open_.back() != name) {
            throw Refusal(line_, "</" + std::string(name.substr(0, 100)) + "> closes " +
                                     (open_.empty()
                                          ? "nothing"
                                          : "<" + std::string(open_.back().substr(0, 100)) + ">"));
        }
        const bool is_empty = !closes && text_[end - 2] == '/';
        take_up_to(end, true);
        if (closes || is_empty) {
            close();
        }
    }

    void open(std::string_view name) {
        if (open_.empty() && name != "sbml") {
            throw Refusal(line_, "this is not SBML: it holds <" + std::string(name.substr(0, 100)) +
                                     ">, not <sbml>");
        }
        has_root_ = true;
        open_.push_back(name);
        if (skipped_depth_ == 0 && is_decoration(name)) {
            skipped_depth_ = open_.size();
            skipped_from_ = at_;
        }
        check_limit(open_.size(), deepest_element, "levels of elements", line_);
        if (formula_depth_ == 0 && name == "math") {
            formula_depth_ = open_.size();
            formula_elements_ = 0;
        }
        if (formula_depth_ != 0) {
            check_limit(++formula_elements_, most_elements_in_a_formula, "elements in a formula",
                        line_);
        }
        if (skipped_depth_ == 0 && formula_depth_ == 0) {
            check_written_formula();
        }
    }

    /// Level 1 has its formulas as text, in an attribute.
    void check_written_formula() const {
        const std::string_view tag = text_.substr(at_, end_of_tag() - at_);
        if (tag.size() > most_elements_in_a_formula && tag.find("formula") != nowhere) {
            check_limit(tag.size(), most_elements_in_a_formula, "bytes in a formula of Level 1",
                        line_);
        }
    }

    void close() {
        if (skipped_depth_ == open_.size()) {
            skipped_depth_ = 0;
            if (open_.size() == 3 && open_[1] == "model" && open_[2] == "annotation") {
                result_.annotation = text_.substr(skipped_from_, at_ - skipped_from_);
            }
        }
        formula_depth_ = formula_depth_ == open_.size() ? 0 : formula_depth_;
        open_.pop_back();
    }

    std::string_view text_;
    std::size_t at_ = 0, line_ = 1;
    std::vector<std::string_view> open_;
    bool has_root_ = false;
    /// Of the open element that is left out, and of the open formula; 0 outside one.
    std::size_t skipped_depth_ = 0, formula_depth_ = 0;
    std::size_t skipped_from_ = 0, formula_elements_ = 0;
    ScreenedText result_;
};

} // namespace

ScreenedText screened(std::string_view text) { return Screen(text).pass(); }

} // namespace episolve::sbml
