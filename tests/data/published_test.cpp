// Series as agencies publish them. All counts here are made up.
#include "files.hpp"

#include "base/text.hpp"

#include <cmath>

using namespace episolve;
using namespace episolve::test;

namespace {

using Use = SeriesRequest::Use;

SeriesSet observed(const std::string& text, DataOptions options = {}, Use use = Use::increase,
                   const std::string& column = "n", const std::string& by = "") {
    options.origin = options.origin.value_or(parse_origin({"2021-03-01"}));
    return data_file(text, options).observations({.columns = {{{column}, use}}, .by = {by}});
}

/// "since..time=value" for each row of the first column.
std::string rows_of(const Series& series) {
    std::vector<std::string> rows;
    for (std::size_t i = 0; i < series.times.size(); ++i) {
        const Reading& reading = series.columns[0][i];
        rows.push_back(format_number(reading.since) + ".." + format_number(series.times[i]) + "=" +
                       format_number(reading.value));
    }
    return join(rows, " ");
}

std::string rows_in(const std::string& text, const SeriesOptions& options = {}) {
    return rows_of(observed(text, {.series = options}).series.at(0));
}

std::string warnings_in(const std::string& text, const SeriesOptions& options = {},
                        Use use = Use::increase) {
    return join(observed(text, {.series = options}, use).warnings);
}

std::string counts_by_day(const Numbers& counts) {
    std::string text = "day,n\n";
    for (std::size_t i = 0; i < counts.size(); ++i) {
        text += std::to_string(i + 1) + "," + format_number(counts[i]) + "\n";
    }
    return text;
}

const char* const two_regions = "date,region,code,n\n"
                                "2021-03-02,North,01,3\n2021-03-02,South,02,5\n"
                                "2021-03-03,North,01,4\n2021-03-03,South,02,8\n";

} // namespace

TEST_CASE("where keeps rows by a label, in any spelling, or by a number") {
    const RowFilter filter =
        GENERATE(RowFilter{{"region"}, {{"South"}}}, RowFilter{{"Region"}, {{"south"}}},
                 RowFilter{{"code"}, {{"2"}}});
    const SeriesSet set = observed(two_regions, {.where = {filter}});
    CHECK(rows_of(set.series.at(0)) == "nan..1=5 1..2=8");
    CHECK(set.warnings.empty());
    CHECK_THROWS_WITH(observed(two_regions, {.where = {{{"region"}, {{"North"}, {"Suoth"}}}}}),
                      Says("no row has 'Suoth'") && Says("did you mean 'South'?"));
}

TEST_CASE("a label's other spellings are kept, and the times need not come first") {
    const SeriesSet set =
        observed("n,g,t\n5,north,1\n6,North.,2\n7,south,3\n", {.where = {{{"g"}, {{"north"}}}}});
    CHECK(rows_of(set.series.at(0)) == "nan..1=5 1..2=6");
}

TEST_CASE("rows of one time are added, split or warned of") {
    CHECK(rows_in(two_regions, {.sum = true}) == "nan..1=8 1..2=12");
    const SeriesSet set = observed(two_regions, {}, Use::increase, "n", "region");
    REQUIRE(set.series.size() == 2);
    CHECK(set.series[1].label == "South");
    CHECK(rows_of(set.series[0]) == "nan..1=3 1..2=4");
    CHECK(set.warnings.empty());

    CHECK_THAT(warnings_in(two_regions), Says("`where: {region: North}`") && Says("`sum: true`"));
    CHECK_THAT(warnings_in("t,fips,x,n\n1,6,0.5,1\n1,8,0.7,2\n2,6,0.1,3\n2,8,0.2,4\n"),
               Says("`by: fips`"));
    CHECK(warnings_in("t,x,n\n1,0.5,1\n1,0.7,2\n2,0.1,3\n2,0.2,4\n").empty());
    CHECK_THROWS_WITH(rows_in(two_regions, {.cumulative = {{"n"}}}), Says("differ in 'region'"));
}

TEST_CASE("a sum is never silently short or doubled") {
    const std::string gap = "t,g,n\n1,a,1\n1,b,NA\n2,a,3\n2,b,4\n";
    CHECK(rows_in(gap, {.sum = true}) == "nan..1=nan 1..2=7");
    CHECK_THAT(warnings_in(gap, {.sum = true}), Says("1 sum of 'n' is left out"));
    CHECK_THAT(warnings_in("t,g,n\n1,a,1\n1,b,2\n1,Total,3\n", {.sum = true}), Says("twice"));
    CHECK_THAT(warnings_in("t,g,n\n1,a,1\n2,a,3\n2,b,4\n", {.sum = true, .cumulative = {{"n"}}}),
               Says("2 rows at some times and 1 at others"));
    CHECK_THROWS_WITH(rows_in("t,g,n\n1,a,<5\n1,b,7\n", {.sum = true}), Says("censored"));
}

TEST_CASE("running totals become increases, across gaps and into a window") {
    const std::string totals = "t,n\n0,10\n1,13\n2,\n3,20\n4,19\n5,25\n6,bad\n";
    CHECK(rows_in(totals, {.to = 5, .cumulative = {{"n"}}}) ==
          "nan..0=nan 0..1=3 nan..2=nan 1..3=7 3..4=-1 4..5=6");
    const SeriesOptions options{.from = 3, .to = 5, .cumulative = {{"n"}}, .skip_negative = true};
    CHECK(rows_in(totals, options) == "1..3=7 3..4=nan 4..5=6");
    CHECK_THAT(warnings_in(totals, options), Says("1 negative value of 'n' is left out"));
    CHECK_THROWS_WITH(rows_in(totals, {.from = 9}), Says("the times run from 0 to 6"));
    CHECK_THROWS_WITH(rows_in(totals, {.cumulative = {{"m"}}}), Says("no column 'm'"));
}

TEST_CASE("a period gives each row its interval") {
    const std::string days = "date,n\n2021-03-05,1\n2021-03-08,2\n";
    CHECK(rows_in(days) == "nan..4=1 4..7=2");
    CHECK(rows_in(days, {.from = 7}) == "4..7=2");
    CHECK(rows_in(days, {.period = Period{1}}) == "3..4=1 6..7=2");
    CHECK(rows_in(days, {.period = Period{1}, .label = TimeLabel::start}) == "4..5=1 7..8=2");
    CHECK(rows_in(days, {.label = TimeLabel::start}) == "4..7=1 7..10=2");
    CHECK(rows_in("date,n\n2021-02-28,1\n2021-03-31,2\n", {.period = Period{0, 1}}) ==
          "-29..-1=1 -1..30=2");
    CHECK_THROWS_WITH(rows_in("t,n\n1,1\n", {.period = Period{0, 1}}), Says("are numbers"));
}

TEST_CASE("weeks and months are the calendar's") {
    // ISO week 53 of 2020 began on 28 December, and MMWR week 53 on 27 December: 63 and 64 days
    // before 1 March. 2014 had an MMWR week 53, from 28 December, but no ISO one.
    CHECK(rows_in("w,n\n2020-W53,1\n2021W09,2\n") == "-63..-56=1 0..7=2");
    CHECK(rows_in("w,n\n202053,1\n2021-09,2\n", {.weeks = WeekSystem::iso}) == "-63..-56=1 0..7=2");
    CHECK(rows_in("w,n\n202053,1\n202109,2\n", {.weeks = WeekSystem::mmwr}) ==
          "-64..-57=1 -1..6=2");
    const DataOptions in_2014{.origin = parse_origin({"2014-12-28"}),
                              .series = {.weeks = WeekSystem::mmwr}};
    CHECK(rows_of(observed("w,n\n2014-W53,1\n2015-W01,2\n", in_2014).series[0]) ==
          "0..7=1 7..14=2");
    CHECK_THROWS_WITH(rows_in("w,n\n2014-W53,1\n"), Says("no week of 2014") && Says("mmwr"));

    const std::string months = GENERATE("2021-02,1\n2021-03,2\n", "Feb 2021,1\nMarch 2021,2\n",
                                        "2021M02,1\n2021M03,2\n", "2021/2,1\n2021 Mar,2\n");
    CHECK(rows_in("m,n\n" + months) == "-28..0=1 0..31=2");
    CHECK(rows_in("m,n\n" + months, {.to = 30}) == "-28..0=1");
    CHECK(rows_in("m,n\n202102,1\n", {.period = Period{0, 1}}) == "-28..0=1");
    CHECK_THROWS_WITH(rows_in("w,n\n2021-12,1\n2021-13,2\n"), Says("`weeks: iso`"));
    CHECK_THROWS_WITH(rows_in("m,n\n" + months, {.period = Period{7}}), Says("covers a month"));
}

TEST_CASE("a cell may be censored") {
    const std::vector<Reading> readings =
        observed("t;n\n1;<0,5\n2;2\n3;>= 100\n4;≤5\n").series[0].columns[0];
    CHECK(readings[0].value == 0.5);
    CHECK(readings[0].censoring == Censoring::below);
    CHECK(readings[1].censoring == Censoring::none);
    CHECK(readings[2].censoring == Censoring::at_least);
    CHECK(readings[3].censoring == Censoring::at_most);
    CHECK(rows_in("t,n\n1,2\n2,<5\n3,9\n", {.cumulative = {{"n"}}}) ==
          "nan..1=nan nan..2=nan 1..3=7");
    CHECK_THROWS_WITH(cases_by_day("day,cases\n1,<5\n"), Says("censored"));
}

TEST_CASE("a file with dates across its header is a series a row") {
    const std::string wide = "Totals by place\nProvince,Country,Lat,3/12/21,3/13/21,3/14/21\n"
                             ",A,51.5,0,3,7\nx,\"B, C\",1.5,1,2,4\ny,\"B, C\",2.5,10,20,40\n";
    const auto rows = [&](const RowFilter& filter, bool sum) {
        const DataOptions options{.where = {filter},
                                  .series = {.sum = sum, .cumulative = {{"value"}}}};
        return rows_of(observed(wide, options, Use::increase, "value").series.at(0));
    };
    CHECK(rows({{"Country"}, {{"A"}}}, false) == "nan..11=nan 11..12=3 12..13=4");
    CHECK(rows({{"Province"}, {{""}}}, false) == "nan..11=nan 11..12=3 12..13=4");
    CHECK(rows({{"Country"}, {{"B, C"}}}, true) == "nan..11=nan 11..12=11 12..13=22");
    CHECK_THAT(join(observed(wide, {}, Use::increase, "value").warnings), Says("`where:"));
    CHECK_THROWS_WITH(observed(wide), Says("called 'value'"));
    CHECK(rows_of(observed("g,2021-W09,2021-W10,2021-W11\na,1,2,3\n", {}, Use::level, "value")
                      .series[0]) == "0..7=1 7..14=2 14..21=3");
}

TEST_CASE("a likely misreading is warned of, and its option silences the warning") {
    const std::string total = counts_by_day({1, 3, 8, 20, 45, 70, 85, 91, 93, 94});
    CHECK_THAT(warnings_in(total, {}, Use::level), Says("`cumulative: [n]`") && Says("too narrow"));
    CHECK_THAT(warnings_in(total), Says("`cumulative: [n]`"));
    CHECK(warnings_in(total, {.cumulative = {{"n"}}}).empty());
    CHECK(warnings_in(counts_by_day({1, 2, 4, 7, 13, 25, 51, 99, 204})).empty());
    CHECK(warnings_in(counts_by_day({1, 3, 8, 20, 45, 70, 85, 61, 33}), {}, Use::level).empty());

    const std::string weekdays = "t,n\n3,5\n4,2\n7,6\n8,1\n9,4\n";
    CHECK_THAT(warnings_in(weekdays), Says("t = 7") && Says("`period: 1`"));
    CHECK(warnings_in(weekdays, {.period = Period{1}}).empty());
    CHECK(warnings_in(weekdays, {.label = TimeLabel::end}).empty());
    CHECK(warnings_in(weekdays, {}, Use::level).empty());

    CHECK_THAT(warnings_in("week_starting,n\n2021-03-01,1\n2021-03-08,2\n"),
               Says("`label: start`"));
    CHECK_THAT(warnings_in("m,n\n2021-03-01,1\n2021-04-01,2\n"), Says("`label: start`"));
    CHECK_THAT(warnings_in("w,n\n202052,1\n202053,2\n202101,1\n"), Says("`weeks: iso`"));
}

TEST_CASE("a day and a month are not taken for a number") {
    CHECK_THROWS_WITH(rows_in("d,n\n02.03,1\n07.03,2\n12.03,3\n"), Says("without a year"));
    CHECK_THROWS_WITH(rows_in("d,n\n22.03,1\n27.03,2\n1.04,3\n"), Says("without a year"));
    CHECK_THAT(warnings_in("d,n\n10.03,1\n11.03,2\n12.03,1\n"), Says("without a year"));
    CHECK(warnings_in("d,n\n1.10,1\n1.20,2\n1.30,1\n").empty());
}

TEST_CASE("a table's value belongs to the interval that its row covers") {
    const DataFile doses = data_file("t,n\n0,0\n2,10\n4,40\n", {.series = {.cumulative = {{"n"}}}});
    const TimeTable steps = doses.time_table({}, {}, Interpolation::step);
    CHECK(steps.times == Numbers{0, 2, 4});
    CHECK(steps.values == Numbers{10, 30, 30});
    const TimeTable line = doses.time_table({}, {}, Interpolation::linear);
    CHECK(line.times == Numbers{0, 1, 3, 4});
    CHECK(line.values == Numbers{10, 10, 30, 30});
}

TEST_CASE("texts and numbers are of the same rows, without a closing total") {
    const DataFile file =
        data_file("year,place,n\n1,a,5\n2,a,6\n2,b,7\n", {.where = {{{"year"}, {{"2"}}}}});
    CHECK(file.texts({"place"}).at(1).text == "b");
    CHECK(file.numbers({"n"}) == Numbers{6, 7});
    CHECK(file.array(std::vector<Written>{{"a"}, {"b"}}).values == Numbers{6, 7});

    const DataFile members = data_file("name,beta\nTotal lockdown,1\nnone,2\nTotal,3\n");
    CHECK(members.numbers({"beta"}) == Numbers{1, 2});
    CHECK_THAT(members.warnings().at(0), Says("line 4 is a total"));
    CHECK(data_file("name,beta\nnone,2\nTotal lockdown,1\n").numbers({"beta"}).size() == 2);

    const std::string words = GENERATE("name\nx\ny\nz\n", "code;name\np;x\nq;y\nr;z\n");
    const std::vector<Written> names = data_file(words).texts({"name"});
    REQUIRE(names.size() == 3);
    CHECK(names[2].text == "z");
    CHECK(names[2].place.line == 4);
}
