// The keys beside `file`, and the escapes that other programs write into YAML.
#include "pipeline/data_keys.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

using namespace episolve;

namespace {

YamlNode yaml_of(const std::string& text) {
    return parse_yaml(std::make_shared<const Source>(Source{"p.yaml", text}));
}

/// Of the rows at 18:00 on 1 to 4 March that these keys keep.
std::vector<double> times_kept(const std::string& keys, std::optional<double> until = {}) {
    const test::Scratch scratch;
    const auto file = scratch.write("d.csv", "date,g,n\n2021-03-01 18:00,a,1\n2021-03-02 18:00,,2\n"
                                             "2021-03-03 18:00,b,3\n2021-03-04 18:00,a,4\n");
    const YamlNode map = yaml_of("{file: " + file.string() + ", " + keys + "}");
    check_keys(map, with_series_keys({}));
    return open_data_file(map, Written{"2021-03-01"}, until)
        .observations({.columns = {{{"n"}}}})
        .series[0]
        .times;
}

} // namespace

TEST_CASE("a window's date includes its whole day") {
    using Times = std::vector<double>;
    CHECK(times_kept("from: 2021-03-02, to: 2021-03-03") == Times{1.75, 2.75});
    CHECK(times_kept("from: 1, to: 4/2") == Times{1.75});
    CHECK(times_kept("to: '2021-03-02 12:00'") == Times{0.75});
    CHECK(times_kept("from: 2021-W09, to: 2021-03", 2) == Times{0.75, 1.75});
    CHECK(times_kept("where: {g: [b, '']}, period: day, label: start") == Times{2.75, 3.75});
    CHECK_THROWS_WITH(times_kept("to: 2021-02-30"), Says("not a date"));
    CHECK_THROWS_WITH(times_kept("from: 3, to: 2"), Says("before `from`"));
    CHECK_THROWS_WITH(times_kept("period: weekly"), Says("day, week, month"));
}

TEST_CASE("the escapes of PyYAML and JSON give UTF-8") {
    const YamlNode map = yaml_of(R"({a: "x\_y\N", b: &b "\ud835\udefd", c: '\ud835\udefd', d: 1})");
    CHECK(map.require("a").text() == "x\u00A0y\xC2\x85");
    CHECK(map.require("b").text() == "\U0001D6FD");
    CHECK(map.require("c").text() == "\\ud835\\udefd");
    CHECK(map.require("d").place().column == 59);
}
