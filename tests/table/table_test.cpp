#include "support/catch.hpp"
#include "table/dates.hpp"
#include "table/results.hpp"

#include <cmath>

using namespace episolve;

TEST_CASE("a table keeps rows of numbers and text") {
    Table table("peaks", TableKind::peaks, {"state", "t"});
    table.add_row({"I", 41.5});
    table.add_row({std::string("S"), 0});
    table.add_row({"I", missing});
    REQUIRE(table.rows() == 3);
    CHECK(table.at("state").text(1) == "S");
    CHECK(table.at("state").text(2) == "I");
    CHECK(table.at("t").number(0) == 41.5);
    CHECK(table.at("t").number(1) == 0);
    CHECK(std::isnan(table.at("t").number(2)));
    CHECK(table.find("value") == nullptr);
    CHECK_THROWS_WITH(table.at("value"), Says("no column 'value'"));
}

TEST_CASE("a table refuses what would make it ragged or mixed") {
    Table table("a", TableKind::plain, {"x"});
    table.add_row({1.0});
    CHECK_THROWS_WITH(table.add_row({1.0, 2.0}), Says("2 cells"));
    CHECK_THROWS_WITH(table.add_row({"one"}), Says("mixes numbers and text"));
    CHECK_THROWS_WITH(table.add_column("y", {1, 2}), Says("has 1 rows"));
}

TEST_CASE("text given in bulk can be read and extended") {
    Column status("status", {"ok", "failed"}, {0, 1, 0});
    status.push("failed");
    status.push("unreliable");
    CHECK(status.text(2) == "ok");
    CHECK(status.text(3) == "failed");
    CHECK(status.text(4) == "unreliable");
    CHECK_THROWS_WITH(Column("status", {"ok"}, {1}), Says("without a word"));
}

TEST_CASE("results refuse a second table of one name") {
    Results results;
    Table peaks("a.peaks");
    peaks.origin.run = "a";
    results.add(peaks);
    CHECK_THROWS_WITH(results.add(peaks), Says("a.peaks"));
    CHECK_THROWS_WITH(results.add(Table("a.peaks")), Says("a.peaks"));
}

TEST_CASE("a table of times gains their dates") {
    constexpr double february_28 = 18320; // of 2020, a leap year
    Table table("run", TableKind::trajectory);
    table.add_column("t", {0, 1.75, 2 - 1e-13, missing, 1e300});
    Table taken = table;
    add_dates(table, february_28);
    const Column& dates = table.columns.back();
    CHECK(dates.name() == "date");
    CHECK(dates.text(0) == "2020-02-28");
    CHECK(dates.text(1) == "2020-02-29");
    CHECK(dates.text(2) == "2020-03-01");
    CHECK(dates.text(3).empty());
    CHECK(dates.text(4).empty());

    add_dates(taken, february_28, true);
    CHECK(taken.columns.size() == 1);
    CHECK(taken.origin.day_zero == february_28);
}
