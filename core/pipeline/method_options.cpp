#include "pipeline/method_options.hpp"

#include "pipeline/values.hpp"

namespace episolve {

void read_option(MethodChoice& method, const Written& name, const YamlNode& value,
                 const Scenario& scenario) {
    const episolve_option& option = method.option(name);
    if (option.type == EPISOLVE_OPTION_BOOLEAN) {
        method.set_word(name, {value.boolean() ? "true" : "false", value.place()});
    } else if (option.type == EPISOLVE_OPTION_CHOICE) {
        method.set_word(name, plain_name(value.written()));
    } else {
        method.set(name, scenario.number(value.written()), value.place());
    }
}

} // namespace episolve
