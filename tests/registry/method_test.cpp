#include "registry/method.hpp"
#include "support/catch.hpp"

#include <episolve/options.hpp>

#include <array>

namespace episolve {
namespace {

/// A method's description, for a test to spoil.
struct Described {
    std::array<Option, 4> options{
        real_option("step", unset, 0.5, 2, ""), integer_option("degree", 5, 1, 60, ""),
        boolean_option("formulas", false, ""), choice_option("nodes", "even|gauss", 0, "")};
    std::array<const Option*, 4> pointers{&options[0], &options[1], &options[2], &options[3]};
    episolve_method method{sizeof(episolve_method),
                           0,
                           0,
                           4,
                           pointers.data(),
                           [](const episolve_problem*, const double*) {},
                           [](const double* v) { return v[1] == 13 ? "13 is unlucky" : nullptr; },
                           [](const char*) -> const void* { return "anything"; }};

    [[nodiscard]] std::shared_ptr<const MethodPlugin> adopt() const {
        return adopt_method(
            {sizeof(episolve_plugin), 1, "m", "1", "", "", "", nullptr, &method, nullptr});
    }
};

TEST_CASE("Options start at their defaults and take values within their rules") {
    const Described described;
    MethodChoice choice(described.adopt());
    CHECK(std::isnan(choice.value("step")));
    CHECK(choice.value("degree") == 5);

    choice.set({"step"}, 2);
    choice.set({"degree"}, 1);
    choice.set_word({"formulas"}, {"true"});
    choice.set_word({"nodes"}, {"gauss"});
    CHECK(choice.values() == std::vector<double>{2, 1, 1, 1});
    CHECK(option_text(choice.option({"nodes"}), 1) == "gauss");
}

TEST_CASE("A value that breaks a rule is refused with the rule") {
    const Described described;
    MethodChoice choice(described.adopt());
    CHECK_THROWS_WITH(choice.set({"step"}, 3), Says("a number from 0.5 to 2, not 3"));
    CHECK_THROWS_WITH(choice.set({"step"}, unset), Says("not nan"));
    CHECK_THROWS_WITH(choice.set({"degree"}, 2.5), Says("a whole number from 1 to 60"));
    CHECK_THROWS_WITH(choice.set({"nodes"}, 1), Says("one of even, gauss"));
    CHECK_THROWS_WITH(choice.set_word({"nodes"}, {"gaus"}), Says("did you mean 'gauss'"));
    CHECK_THROWS_WITH(choice.set({"degre"}, 2), Says("did you mean 'degree'"));
    CHECK(choice.value("degree") == 5);

    choice.set({"degree"}, 13);
    CHECK_THROWS_WITH(choice.check(), Says("13 is unlucky"));
}

TEST_CASE("Fields past a table's own size are not read") {
    Described described;
    CHECK(described.adopt()->ability("x") != nullptr);
    described.method.size = offsetof(episolve_method, ability);
    CHECK(described.adopt()->ability("x") == nullptr);
}

TEST_CASE("A description that contradicts itself is refused") {
    Described described;
    SECTION("a default") {
        described.options[3].fallback = 2;
        CHECK_THROWS_WITH(described.adopt(), Says("'nodes' has a default outside its range"));
    }
    SECTION("a name") {
        described.options[1].name = "step";
        CHECK_THROWS_WITH(described.adopt(), Says("'step' is declared twice"));
    }
    SECTION("no function") {
        described.method.solve = nullptr;
        CHECK_THROWS_WITH(described.adopt(), Says("no solve function"));
    }
}

} // namespace
} // namespace episolve
