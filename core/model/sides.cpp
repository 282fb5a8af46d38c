#include "model/sides.hpp"

#include "base/text.hpp"

#include <charconv>

namespace episolve {
namespace {

/// Whether a plus sign is that of a number such as 1e+06.
bool is_in_exponent(std::string_view text, std::size_t at) {
    const std::size_t begin = at == 0 ? 0 : text.find_last_of(" +", at - 1) + 1;
    return parse_number(std::string(text.substr(begin, at - begin)) + "+1").has_value() &&
           at > begin;
}

SideTerm side_term(const Written& side, std::string_view text) {
    text = trim(text);
    double amount = 1;
    std::size_t digits = 0;
    if (text.find_first_of("0123456789.") == 0) {
        digits = static_cast<std::size_t>(
            std::from_chars(text.data(), text.data() + text.size(), amount).ptr - text.data());
    }
    text = trim(text.substr(digits));
    if (digits > 0 && text.starts_with('*')) {
        text = trim(text.substr(1));
    }
    if (text.empty() || amount == 0) {
        throw InputError(side.place, "a side of a flow is a state, or several with their positive "
                                     "numbers, as in '2 A + B'");
    }
    Place place = side.place;
    place.column +=
        place.column == 0 ? 0 : static_cast<std::size_t>(text.data() - side.text.data());
    return {{std::string(text), std::move(place)}, amount};
}

} // namespace

std::vector<SideTerm> terms_of_side(const Written& side) {
    std::vector<SideTerm> terms;
    const std::string_view text = side.text;
    // A label may hold a plus sign, as 75+ does.
    bool in_labels = false;
    for (std::size_t begin = 0, at = 0; !text.empty() && at <= text.size(); ++at) {
        if (at == text.size() || (text[at] == '+' && !in_labels && !is_in_exponent(text, at))) {
            terms.push_back(side_term(side, text.substr(begin, at - begin)));
            begin = at + 1;
        } else if (text[at] == '[' || text[at] == ']') {
            in_labels = text[at] == '[';
        }
    }
    return terms;
}

} // namespace episolve
