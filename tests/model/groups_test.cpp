#include "model/overrides.hpp"
#include "models.hpp"

using namespace episolve;
using namespace episolve::test;

namespace {

ModelSpec two_groups(const std::string& rate = "q*S*(C @ (I/N))") {
    ModelSpec spec = system_of({{"q", "1/2"}, {"C", "[[10, 4], [1, 5]]"}, {"N", "[2, 8]"}},
                               {{"S", "N - I"}, {"I", "[1, 0]"}}, {});
    spec.groups = {{{plain_dimension}, {{"child"}, {"adult"}}}};
    spec.flows = {{{"S"}, {"I"}, {rate}}};
    return spec;
}

/// The rates of I[child] and I[adult] at S = (2, 3), I = (1, 2).
Numbers infections(const ModelSpec& spec) {
    const Numbers rates = ModelPoint{compile_model(spec)}.rates(0, {2, 3, 1, 2});
    return {rates[2], rates[3]};
}

} // namespace

TEST_CASE("row i of a matrix holds the contacts of group i") {
    const ModelPoint point{compile_model(two_groups())};
    CHECK(point.model.states ==
          std::vector<std::string>{"S[child]", "S[adult]", "I[child]", "I[adult]"});
    CHECK(point.initial() == Numbers{1, 8, 1, 0});
    CHECK(point.slots.at(point.model.slots_named("C[child,adult]").at(0)) == 4);
    CHECK(point.model.slots_named("C[Child, 'adult']") ==
          point.model.slots_named("C[child,adult]"));
    CHECK(infections(two_groups()) == Numbers{0.5 * 2 * (5 + 1), 0.5 * 3 * (0.5 + 1.25)});
}

TEST_CASE("vector expressions") {
    const auto [rate, expected] =
        GENERATE(table<std::string, Numbers>({{"sum(S)", {5, 5}},
                                              {"sum(q)", {1, 1}},
                                              {"S @ I", {8, 8}},
                                              {"I @ C", {12, 14}},
                                              {"C @ 1", {14, 6}},
                                              {"q*C @ I", {9, 5.5}},
                                              {"(C*q) @ I", {9, 5.5}},
                                              {"(C*C) @ I", {132, 51}},
                                              {"C @ C @ I", {224, 73}},
                                              {"S*I[adult]", {4, 6}},
                                              {"C[adult, child]*[0, 1]", {0, 1}},
                                              {"max(S, 2.5)", {2.5, 3}},
                                              {"I[Child]", {1, 1}}}));
    CAPTURE(rate);
    CHECK(infections(two_groups(rate)) == expected);
}

TEST_CASE("every group gets the same operations, whatever its numbers") {
    const Model model = compile_model(two_groups("[0, 1]*S + (1 + t)*C @ (I*[1, 3])"));
    const auto operations = [&](NodeId rate) {
        std::vector<int> counts(static_cast<std::size_t>(Op::equal) + 1);
        for (const NodeId node : model.graph.reachable({&rate, 1})) {
            ++counts[static_cast<std::size_t>(model.graph.op(node))];
            if (model.graph.op(node) == Op::dot) {
                CHECK(model.graph.op(model.graph.operands(node)[0]) == Op::parameter);
            }
        }
        return counts;
    };
    CHECK(operations(model.rates[2]) == operations(model.rates[3]));
}

TEST_CASE("labels are matched by name") {
    ModelSpec spec = two_groups("C @ I + N");
    const Numbers expected = {20, 19};
    const LabelledArray matrix =
        GENERATE(LabelledArray{2, 2, {1, 5, 10, 4}, {"Adult", "child"}, {"child", "adult"}, {}},
                 LabelledArray{2, 2, {5, 1, 4, 10}, {}, {"adult", "child"}, {}},
                 LabelledArray{2, 2, {10, 4, 1, 5}, {}, {}, {}});
    override_value(spec, {"C"}, matrix);
    override_value(spec, {"N"}, LabelledArray{2, 1, {8, 2}, {"adult", "child"}, {}, {}});
    CHECK(infections(spec) == expected);
    override_value(spec, {"N"}, LabelledArray{2, 1, {8, 2}, {"adults", "child"}, {}, {}});
    CHECK_THROWS_WITH(compile_model(spec), Says("did you mean 'adult'?"));
}

TEST_CASE("single elements can be set, freed, and joined by flows") {
    ModelSpec spec = two_groups("q");
    override_value(spec, {"I[adult]"}, Written{"3"});
    override_value(spec, {"q[child]"}, Written{"7"});
    spec.flows.push_back({{"I[child]"}, {"I[adult]"}, {"2*I[child]"}});
    spec.events = {{.at = {{"1"}}, .set = values({{"q[adult]", "9"}, {"I", "0*I"}})}};
    CHECK(infections(spec) == Numbers{5, 2.5});
    ModelPoint point{compile_model(spec, {.free = {{"S[adult]"}}})};
    point.set("I", 2);
    CHECK(point.initial() == Numbers{0, 5, 2, 2});
    Numbers y = {1, 1, 1, 1};
    point.fire(0, 1, y);
    CHECK(point.rates(1, y) == Numbers{-7, -9, 7, 9});
    override_value(spec, {"I"}, Written{"1"});
    CHECK(ModelPoint{compile_model(spec)}.initial() == Numbers{1, 7, 1, 1});
}

TEST_CASE("a wrong shape gives both shapes") {
    ModelSpec spec = two_groups();
    CHECK_THROWS_WITH(compile_model(two_groups("C*I")), Says("a 2 by 2 matrix with a vector of 2"));
    CHECK_THROWS_WITH(compile_model(two_groups("C")),
                      Says("a vector of 2, but this is a 2 by 2 matrix"));
    CHECK_THROWS_WITH(compile_model(two_groups("I[1]")),
                      Says("not one of the groups (child, adult)"));
    spec.events = {{.when = Written{"I > 1"}}};
    CHECK_THROWS_WITH(compile_model(spec), Says("sum(x)"));
    override_value(spec, {"N"}, WrittenList(3, {"1"}));
    CHECK_THROWS_WITH(compile_model(spec),
                      Says("a vector of 3, but the model's 2 groups need a vector of 2"));
    override_value(spec, {"C"}, WrittenMatrix(2, WrittenList(3, {"1"})));
    CHECK_THROWS_WITH(compile_model(spec), Says("a 2 by 3 matrix") && Says("a 2 by 2 matrix"));
}

TEST_CASE("the graph grows with the matrix and no faster, up to a limit") {
    constexpr std::size_t n = 300;
    ModelSpec spec = two_groups();
    spec.groups[0].labels.clear();
    for (std::size_t i = 0; i < n; ++i) {
        spec.groups[0].labels.push_back({"g" + std::to_string(i)});
    }
    override_value(spec, {"C"}, LabelledArray{n, n, Numbers(n * n, 2), {}, {}, {}});
    override_value(spec, {"N"}, Written{"4"});
    override_value(spec, {"I"}, Written{"1"});
    ModelPoint point{compile_model(spec)};
    CHECK(point.model.graph.size() < n * n + 20 * n);
    CHECK(point.rates(0, point.initial()).back() == 0.5 * 3 * (n * 2 * 0.25));
    spec.flows[0].rate.text = "C @ C @ I";
    CHECK_THROWS_WITH(compile_model(spec), Says("limit"));
}
