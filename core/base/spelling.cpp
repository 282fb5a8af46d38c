#include "base/spelling.hpp"

#include "base/text.hpp"

namespace episolve {

std::string loose_spelling(std::string_view text) {
    const std::string plain = lower_case(with_plain_symbols(text));
    std::string loose;
    for (std::string_view rest = plain; !rest.empty();) {
        const char32_t code = take_character(rest);
        const bool is_capital = (code >= U'À' && code <= U'Þ') || (code >= U'Α' && code <= U'Ω') ||
                                (code >= U'А' && code <= U'Я');
        if (code > ' ' && code != '_') {
            append_utf8(loose, is_capital ? code + 0x20U : code);
        }
    }
    return loose;
}

} // namespace episolve
