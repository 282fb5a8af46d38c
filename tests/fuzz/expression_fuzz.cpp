// Any text as an expression: it is refused as bad input, or it prints, parses again and compiles.
#include "base/text.hpp"
#include "expr/print.hpp"
#include "model/description.hpp"
#include "model/model.hpp"

#include <cstdint>
#include <cstdlib>

namespace {

using namespace episolve;

void check_printing(const Written& written) {
    const Syntax syntax = parse_expression(written);
    const std::string text = to_text(syntax);
    if (to_latex(syntax).empty() || to_mathml(syntax).empty()) {
        std::abort();
    }
    if (to_text(parse_expression({text})) != text) {
        std::abort();
    }
}

/// The expression takes each role in a model in turn.
void compile_with(const Written& written, int role, bool has_groups) {
    const auto in_role = [&](int wanted, const char* otherwise) {
        return role == wanted ? written : Written{otherwise};
    };
    ModelSpec spec;
    if (has_groups) {
        spec.groups = {{{plain_dimension}, {{"a"}, {"b"}}}};
    }
    spec.parameters = {{{"k"}, in_role(0, "2*C")},
                       {{"C"}, Written{has_groups && role != 4 ? "[[1, 2], [3, 4]]" : "3"}},
                       {{"u"}, TimeTable{{0, 1}, {1, 2}, Interpolation::step, {}}}};
    spec.initial = {{{"S"}, in_role(1, "9 - I")}, {{"I"}, Written{"1"}}};
    spec.lets = {{{"N"}, {"S + I"}}};
    spec.flows = {{{"S"}, {"I"}, in_role(2, "S*I/N")}};
    spec.events = {{.when = in_role(3, "t > 1"), .set = {{{"k"}, in_role(4, "1")}}}};
    const Model model = compile_model(spec, {.free = {{"S"}}});
    if (model.text_of(model.rates[0]).empty() || to_text(describe_model(spec)).empty()) {
        std::abort();
    }
}

template <class Action> void allowing_refusal(Action action) {
    try {
        action();
    } catch (const InputError& error) {
        if (error.message().empty()) {
            std::abort();
        }
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string text = decode_text({reinterpret_cast<const char*>(data), size});
    const Written written{text, {std::make_shared<const Source>(Source{"fuzz", text}), 1, 1}};
    allowing_refusal([&] { evaluate_constant(written, {{"k", 2}}); });
    allowing_refusal([&] {
        check_printing(written);
        for (int role = 0; role < 10; ++role) {
            allowing_refusal([&] { compile_with(written, role / 2, role % 2 == 1); });
        }
    });
    return 0;
}
