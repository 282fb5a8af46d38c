#include "report/labels.hpp"

#include "base/text.hpp"
#include "expr/letters.hpp"
#include "expr/print.hpp"
#include "report/characters.hpp"
#include "report/typeset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

namespace episolve::report {
namespace {

constexpr std::string_view equals = " = ";

/// An expression, or the sides of an equation; empty for anything else. As in Pandoc, no space may
/// pad it and no digit follow it, so that "$5 or $10" is money.
std::vector<Syntax> mathematics_between(std::string_view label, std::size_t open,
                                        std::size_t close) {
    constexpr std::size_t longest = 400;
    const std::string_view inside = label.substr(open + 1, close - open - 1);
    if (inside.empty() || inside.size() > longest || trim(inside) != inside ||
        label.substr(close + 1).find_first_of("0123456789") == 0) {
        return {};
    }
    std::vector<Syntax> sides;
    try {
        for (std::size_t begin = 0; begin < inside.size();) {
            const std::size_t end = std::min(inside.size(), inside.find(equals, begin));
            sides.push_back(parse_expression({std::string(inside.substr(begin, end - begin))}));
            begin = end + equals.size();
        }
    } catch (const InputError&) {
        return {};
    }
    return sides;
}

template <class Text, class Mathematics>
std::string set_label(std::string_view label, Text text, Mathematics mathematics) {
    std::string out;
    std::size_t done = 0;
    for (std::size_t open = label.find('$'); open != std::string_view::npos;) {
        const std::size_t close = label.find('$', open + 1);
        const std::vector<Syntax> sides = close == std::string_view::npos
                                              ? std::vector<Syntax>()
                                              : mathematics_between(label, open, close);
        for (const Syntax& side : sides) {
            out += text(&side == sides.data() ? label.substr(done, open - done) : equals);
            out += mathematics(side);
        }
        done = sides.empty() ? done : close + 1;
        open = sides.empty() ? close : label.find('$', done);
    }
    return out + text(label.substr(done));
}

/// Patterns for fmt that set mathematics on one line, where a format has no way to typeset it.
struct LineMarkup {
    std::string (*text)(std::string_view);
    std::string_view name, below, above;
};

std::string name_on_a_line(std::string_view name, const LineMarkup& markup) {
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    const std::size_t end = std::min(digits, name.find('_', 1));
    const std::string_view stem = name.substr(0, end);
    const std::string_view index = name.substr(end + (end < digits ? 1 : 0));
    const GreekLetter* letter = greek_letter(stem);
    return fmt::format(fmt::runtime(markup.name),
                       markup.text(letter != nullptr ? letter->character : stem)) +
           (index.empty() ? "" : fmt::format(fmt::runtime(markup.below), markup.text(index)));
}

std::string on_a_line(const Syntax& syntax, const LineMarkup& markup) {
    const std::string whole = to_text(syntax);
    std::string out;
    for (std::string_view rest = whole; !rest.empty();) {
        const bool is_raised = rest[0] == '^' && !leading_word(rest.substr(1)).empty();
        rest.remove_prefix(is_raised ? 1 : 0);
        const std::string_view word = leading_word(rest);
        if (word.empty()) {
            out += rest[0] == '*'   ? "\u2009"
                   : rest[0] == '-' ? "−"
                                    : markup.text(rest.substr(0, 1));
        } else {
            const bool is_name = !parse_number(word.substr(0, 1));
            const std::string set = is_name ? name_on_a_line(word, markup) : markup.text(word);
            out += is_raised ? fmt::format(fmt::runtime(markup.above), set) : set;
        }
        rest.remove_prefix(std::max<std::size_t>(word.size(), 1));
    }
    return out;
}

} // namespace

std::string label_text(std::string_view label) {
    return set_label(label, printable, [](const Syntax& syntax) {
        return on_a_line(syntax, {printable, "{}", "{}", "^{}"});
    });
}

std::string html_label(std::string_view label) {
    return set_label(label, xml_text,
                     [](const Syntax& syntax) { return "<math>" + to_mathml(syntax) + "</math>"; });
}

std::string svg_label(std::string_view label, std::size_t width) {
    if (const std::string plain = label_text(label); display_width(plain) > width) {
        return xml_text(fitted(plain, width));
    }
    // Not every viewer has baseline-shift, and `dy` lasts until a character undoes it.
    constexpr LineMarkup markup{
        xml_text, R"(<tspan font-style="italic">{}</tspan>)",
        "<tspan dy=\"3\" font-size=\"75%\">{}</tspan><tspan dy=\"-3\">\u200B</tspan>",
        "<tspan dy=\"-5\" font-size=\"75%\">{}</tspan><tspan dy=\"5\">\u200B</tspan>"};
    return set_label(label, xml_text,
                     [&](const Syntax& syntax) { return on_a_line(syntax, markup); });
}

std::string latex_label(std::string_view label, std::size_t width) {
    if (const std::string plain = label_text(label); display_width(plain) > width) {
        return latex_text(fitted(plain, width));
    }
    const bool is_letter =
        label.size() == 1 && lower_case(label)[0] >= 'a' && lower_case(label)[0] <= 'z';
    if (is_letter) {
        return fmt::format("{{${}$}}", label);
    }
    return set_label(label, latex_text,
                     [](const Syntax& syntax) { return "{$" + to_latex(syntax) + "$}"; });
}

std::string markdown_label(std::string_view label) {
    const auto text = [](std::string_view part) {
        if (part == equals) {
            return std::string(equals);
        }
        const bool has_word = !trim(part).empty();
        return (part.starts_with(' ') ? " " : "") + markdown_text(part) +
               (has_word && part.ends_with(' ') ? " " : "");
    };
    return set_label(trim(label), text,
                     [](const Syntax& syntax) { return markdown_math(to_latex(syntax)); });
}

std::string markdown_math(std::string_view latex) {
    std::string out = "$";
    for (const char c : latex) {
        out += c == '|' ? "\\vert " : c == '<' ? "\\lt " : c == '>' ? "\\gt " : std::string(1, c);
    }
    return std::string(trim(out)) + "$";
}

} // namespace episolve::report
