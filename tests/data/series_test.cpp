#include "files.hpp"

#include <algorithm>
#include <cmath>

using namespace episolve;
using namespace episolve::test;

TEST_CASE("a table reads the same however it was saved") {
    const std::string text = GENERATE(
        "day,cases\n0,2.5\n1,1234\n3,-7\n", "day;cases\n0;2,5\n1;1234\n3;-7",
        "day\tcases\n0\t2,5\n1\t1.234\n3\t−7\n", "day|cases\n0|2.5\n1|1,234\n3|-7\n",
        "# day cases\n  0   2.5\n  1  1234\n  3    -7\n",
        "\"day\",\"cases\"\n\"0\",\"2,5\"\n\"1\",\"1 234\"\n\"3\",\"-7\"\n",
        "day,cases\n0,2.5\n1,\"1,234\"\n3,-7\n", "day;cases\n0;2.5\n1;1'234\n3;-7\n",
        "day;cases\n0;2,5\n1;1\u202F234\n3;-7\n", "day;cases\n0;2,5E+00\n1;1,234E+03\n3;-7\n",
        "Cases, by day\n\n DAY , Cases \n0 , 2.5\n,\n1,\u00A01234\n\n3,-7\n",
        "Outbreak, 2020\nday,cases\n0,2.5\n1,1234\n3,-7\n",
        "Ward 3, north, 2020;;\nSource, ours;;\nday;cases;\n0;2,5;\n1;1234;\n3;-7;\n",
        "sep=;\nday;cases\n0;2,5\n1;1234\n3;-7\n",
        "Source,us\nYear,2020\nday,cases\n0,2.5\n1,1234\n3,-7\n",
        "day,cases\n3,-7\n0,2.5\n2,NA\n4,\n5\n1,1234\n6,#N/A\n",
        "note,cases,day\n\"a, \"\"b\"\"\nc\",2.5,0\nx;y;z,1234,1\n5\" tall,-7,3\n",
        "\"day\",\"cases\"\n\"1\",0,2.5\n\"2\",1,1234\n\"3\",3,-7\n",
        "day cases\n1 0 2.5\n2 1 1234\n5 3 -7\n",
        "day,cases\n0,2.5\n# checked, 2\n1,1234\n3,-7\nTotal,1229.5\nSource: ours\n",
        "day,cases,2020\n0,2.5,1\n1,1234,1\n3,-7,1\n");
    CAPTURE(text);
    const TimeTable table = cases_by_day(text);
    CHECK(table.times == Numbers{0, 1, 3});
    CHECK(table.values == Numbers{2.5, 1234, -7});
}

TEST_CASE("a series keeps missing values and repeated times") {
    const Series series = data_file("t,In Bed,i,I\n2,NA,0,5\n1,3,0,6\n2,4,0,7\n")
                              .observations({.columns = {{{"in_bed"}}, {{"I"}}}})
                              .series.at(0);
    CHECK(series.times == Numbers{1, 2, 2});
    CHECK(std::isnan(series.columns[0][1].value));
    CHECK(std::ranges::equal(series.columns[1], Numbers{6, 5, 7}, {}, &Reading::value));
    CHECK(series.places[0].line == 3);
}

TEST_CASE("a number that could be read in two ways needs settling") {
    const std::string text =
        GENERATE("day,cases\n0,998\n1,\"1,234\"\n", "day;cases\n0;998\n1;1,234\n",
                 "day\tcases\n0\t998\n1\t1,234\n");
    CHECK_THROWS_WITH(cases_by_day(text), Says("data.csv:3:3:") && Says("'decimal: point'"));
    CHECK(cases_by_day(text, {.decimal_mark = '.'}).values == Numbers{998, 1234});
    CHECK(cases_by_day(text, {.decimal_mark = ','}).values == Numbers{998, 1.234});
}

TEST_CASE("other cells can settle the decimal mark") {
    CHECK_THROWS_WITH(cases_by_day("day;cases\n0;998\n1;1.234\n"), Says("could be 1.234 or 1234"));
    CHECK(cases_by_day("day,cases\n0,998\n1,1.234\n").values == Numbers{998, 1.234});
    CHECK(cases_by_day("day;cases\n0,5;998\n1;1.234\n").values == Numbers{998, 1234});
    CHECK(cases_by_day("day;cases\n0;1,234\n1;0,234\n").values == Numbers{1.234, 0.234});
    CHECK(cases_by_day("day;cases\n0;1.234\n1;1.234.567\n").values == Numbers{1234, 1234567});
    CHECK(cases_by_day("day;cases\n0;1,234\n1;12,34,567\n").values == Numbers{1234, 1234567});
}

TEST_CASE("what cannot be read is named with its place") {
    const auto [text, message] = GENERATE(table<std::string, std::string>(
        {{"day,cases\n0,1\n1,1O\n2,3\n", "data.csv:3:3: error: '1O' is not a number"},
         {"day,cases\n0,1\n1,2,5\n2,3\n", "data.csv:3:5: error: this row has 3 cells"},
         {"day,cases\n0,1,5\n1,2,5\n", "has 3 cells"},
         {"day,cases,x\n0,1,2\n1,2,5,\n2,3,4\n", "has 4 cells"},
         {"day;cases\n0;1.5\n1;2,5\n", "one decimal mark"},
         {"day;cases\n0;1\n1;1,23,4\n", "not a number"},
         {"day,cases\n0,1\n1,-\n", "write 0 or NA"},
         {"day,cases\n0,1\n1,5%\n", "0.05"},
         {"day,cases\n0,1\n,2\n", "no time"},
         {"day,cases\n0,1\n#REF!,2\n2,3\n", "'#REF!' is not a number"},
         {"day,cases,x\n0,1.234,\"1,2\"\n", "'decimal: point'"},
         {"day,cases\n0,1\n0,2\n", "line 2 has this time too"},
         {"day,cases\n0,1\n1,\"2\n", "data.csv:3:3: error: this quote is never closed"},
         {"day,cases\n0,1\nday,cases\n1,2\n", "data.csv:3:1:"},
         {"day,cases,Cases,cases\n0,1,2,3\n", "both named"},
         {"day,case\n0,1\n", "did you mean 'case'?"},
         {"0,1\n1,2\n", "no header row"},
         {"day,cases\n", "no rows"},
         {"", "no rows"}}));
    CAPTURE(text);
    CHECK_THROWS_WITH(cases_by_day(text), Says(message));
}
