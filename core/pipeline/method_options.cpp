#include "pipeline/method_options.hpp"

#include "pipeline/values.hpp"

#include <cmath>

namespace episolve {

void read_option(MethodChoice& method, const Written& name, const YamlNode& value,
                 const Scenario& scenario) {
    const episolve_option& option = method.option(name);
    if (option.type == EPISOLVE_OPTION_BOOLEAN) {
        method.set_word(name, {value.boolean() ? "true" : "false", value.place()});
    } else if (option.type == EPISOLVE_OPTION_CHOICE) {
        method.set_word(name, plain_name(value.written()));
    } else {
        method.set(name, scenario.number(value), value.place());
    }
}

std::vector<NamedText> options_in_words(const MethodChoice& method) {
    std::vector<NamedText> words;
    for (std::size_t i = 0; i < method.values().size(); ++i) {
        const episolve_option& option = method.method().options[i];
        if (!std::isnan(method.values()[i])) {
            words.push_back({option.name, option_text(option, method.values()[i])});
        }
    }
    return words;
}

} // namespace episolve
