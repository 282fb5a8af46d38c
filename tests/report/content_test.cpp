// What a report says and draws, before any format.
#include "report/characters.hpp"
#include "report/numbers.hpp"
#include "samples.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <random>
#include <sstream>

using namespace episolve;
using namespace episolve::test;
using Texts = std::vector<std::string>;

TEST_CASE("numbers are rounded so that a column lines up") {
    CHECK(report::rounded(0.000012345678, 3) == "1.23e-5");
    CHECK(report::rounded(0.99999999, 6) == "1");
    CHECK(report::rounded(-2.5, 6) == "-2.5");
    CHECK(report::rounded(123456789, 3) == "123456789");
    CHECK(report::rounded(1234.5, 2) == "1200");
    CHECK(report::rounded_column(std::vector{0.0, 0.1 * 3, 1.0, missing}, 8) ==
          Texts{"0.0", "0.3", "1.0", ""});
    CHECK(report::rounded_column(std::vector{1.5e-9, 0.02, 0.0}, 3) ==
          Texts{"1.5e-9", "2.0e-2", "0"});
}

TEST_CASE("the verdict ranks runs by their worst state, and passes over failures") {
    Results results;
    add_run(results, {"uneven", decay, "ok", 2e-3});
    add_run(results, {"even", decay, "ok", 3e-3});
    add_run(results, {"broken", decay, "failed", 1e-6});
    add_run(results, {"shaky", decay, "unreliable", 1e-5});
    Table& errors = add_comparison(results, "");
    errors.add_row({"uneven", "S", 1e-12});
    errors.add_row({"uneven", "I", 1e-3});
    errors.add_row({"even", "S", 2e-6});
    errors.add_row({"even", "I", 1e-6});
    errors.add_row({"broken", "S", 0.0});
    errors.add_row({"shaky", "S", missing});
    errors.add_row({"shaky", "I", 1e-15});
    Texts lines;
    for (const report::Statement& statement : report::document_of(results).verdict) {
        lines.push_back(statement.topic + ": " + statement.text);
    }
    CHECK(lines == Texts{"Failed: broken: from t = 3",
                         "Most accurate: even, with a largest error of 2e-6",
                         "Fastest: uneven, in 2 ms, with a largest error of 0.001",
                         "Unreliable: shaky: from t = 3"});
}

TEST_CASE("runs of different models do not race one another") {
    Results results;
    add_run(results, {"slow", decay, "ok", 3e-3});
    add_run(results, {"quick", decay, "ok", 2e-3});
    add_run(results, {"other", decay, "ok", 1e-3});
    results.find("other")->origin.model = "smaller";
    Table& errors = add_comparison(results, "");
    errors.add_row({"slow", "I", 0.25});
    errors.add_row({"quick", "I", 0.5});
    CHECK(report::document_of(results).verdict.at(1).text ==
          "in errors: quick, in 2 ms, with a largest error of 0.5");
}

TEST_CASE("a diverged run does not flatten the reference") {
    Results results;
    add_run(results, {"truth", decay});
    add_run(results, {"series", [](double t) { return 1 - t + std::pow(t, 20); }, "unreliable"});
    add_comparison(results, "truth").add_row({"series", "I", 1e20});
    const report::Plot plot = plot_named(results, "errors.I");
    CHECK(plot.y.fraction(1) - plot.y.fraction(0) > 0.45);
    CHECK_THAT(plot.caption, Says("cut off"));
    const std::vector<report::Point> line = visible_line(plot, plot.series[1].points);
    CHECK_THAT(line.back().y, WithinAbs(plot.y.high, 1e-12));
    CHECK(line.back().x < 2);
}

TEST_CASE("thinning keeps a spike, a dip and both ends") {
    Results results;
    const auto spiky = [](double t) { return t == 3.00005 ? 7 : t == 8.12345 ? -4 : decay(t); };
    add_run(results, {"long", spiky, "ok", 1, 200'001});
    const std::vector<report::Point> points =
        plot_named(results, "long.trajectory").series[1].points;
    const auto [dip, spike] =
        std::minmax_element(points.begin(), points.end(), [](auto a, auto b) { return a.y < b.y; });
    CHECK(points.size() < 1000);
    CHECK(spike->y == 7);
    CHECK(dip->y == -4);
    CHECK(points.front().x == 0);
    CHECK(points.back().x == 10);
}

TEST_CASE("axes of any size hold their data, with a few distinct ticks") {
    std::mt19937 random(5);
    std::uniform_real_distribution<double> unit;
    for (int trial = 0; trial < 2000; ++trial) {
        const bool log = trial % 2 == 0;
        const double low = std::pow(10, 400 * unit(random) - 200) * (trial % 4 == 1 ? -1 : 1);
        const double high = low + std::abs(low) * std::pow(10, 40 * unit(random) - 20);
        report::Plot plot{.y = {.log = log}};
        plot.add({.points = {{0, low}, {1, high}}});
        REQUIRE(plot.finish());
        CAPTURE(low, high, log);
        REQUIRE(plot.y.fraction(low) >= -1e-3);
        REQUIRE(plot.y.fraction(high) <= 1 + 1e-3);
        REQUIRE(plot.y.ticks.size() >= 2);
        REQUIRE(plot.y.ticks.size() <= 10);
        REQUIRE(plot.y.ticks[0].text != plot.y.ticks[1].text);
    }
}

TEST_CASE("ticks are round") {
    report::Plot plot{.x = {"t"}, .y = {.log = true}};
    plot.add({.points = {{0, 3e-4}, {0.7, 0.8}}});
    REQUIRE(plot.finish());
    const auto texts = [](const report::Scale& scale) {
        Texts all;
        for (const report::Tick& tick : scale.ticks) {
            all.push_back(tick.text);
        }
        return all;
    };
    CHECK(texts(plot.x) == Texts{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7"});
    CHECK(texts(plot.y) == Texts{"1e-4", "1e-3", "1e-2", "1e-1", "1"});
}

TEST_CASE("a geometric series is written out, with the decay that its method found") {
    Results results;
    add_run(results, {"series", decay});
    Table table("series.coefficients", TableKind::coefficients,
                {"from", "to", "state", "power", "value"});
    table.origin.run = "series";
    // 1 / (1 + (t - 2) / 4), but for its constant term.
    for (int k = 0; k <= 4; ++k) {
        table.add_row({2, 3, "I", k, k == 0 ? 9 : std::pow(-0.25, k)});
    }
    results.add(std::move(table));
    CHECK(part_named(results, &report::Section::formula_sets, "series.polynomials")
              .formulas[0]
              .value ==
          "9 - 0.25*(t - 2) + 0.0625*(t - 2)^2 - 0.015625*(t - 2)^3 + 0.00390625*(t - 2)^4");
    CHECK_THAT(plot_named(results, "series.decay").caption, !Says("radii"));

    Table& stated = results.add(Table("series.intervals", TableKind::intervals,
                                      {"from", "to", "state", "radius", "slope", "intercept"}));
    stated.origin.run = "series";
    stated.add_row({2, 3, "I", 5, -std::log(5), 0});
    const report::Plot plot = plot_named(results, "series.decay");
    CHECK_THAT(plot.caption, Says("radii I 5."));
    CHECK_THAT(plot.series.at(1).points[0].y, WithinRel(0.2, 1e-14));
}

TEST_CASE("comparison tables run time down and methods across") {
    Results results;
    add_run(results, {"truth", [](double t) { return t; }});
    add_run(results, {"coarse", [](double t) { return 2 * t; }, "ok", 1, 3});
    add_comparison(results, "truth").add_row({"coarse", "I", 10});
    const report::Grid grid = part_named(results, &report::Section::grids, "errors.values.I");
    REQUIRE(grid.columns.size() == 3);
    CHECK(grid.columns[0].cells[5] == "5");
    CHECK(grid.columns[1].cells[5] == "5");
    CHECK(grid.columns[2].heading == "coarse");
    CHECK(grid.columns[2].cells == Texts{"0", "", "", "", "", "10", "", "", "", "", "20"});
}

TEST_CASE("a model with groups is plotted as totals and by group") {
    Results results;
    results.models = {{.id = "m", .groups = {"a", "b"}, .initial = {{"I", "1"}}}};
    Table table("run", TableKind::trajectory, {"t", "I[a]", "I[b]"});
    table.origin = {.step = "run", .run = "run", .model = "m"};
    table.add_row({0, 1, 2});
    table.add_row({1, 3, 4});
    results.add(std::move(table));
    CHECK(plot_named(results, "run.trajectory").series.at(0).points[1].y == 7);
    CHECK(plot_named(results, "run.I").series.at(1).points[1].y == 4);
}

TEST_CASE("a histogram counts every value once") {
    Results results;
    Table table("members", TableKind::detail, {"size"});
    for (int i = 0; i < 1000; ++i) {
        table.add_row({i / 10.0});
    }
    results.add(std::move(table));
    results.figures = {
        {.name = "h", .layers = {{.mark = Mark::histogram, .table = "members", .x = "size"}}}};
    const std::vector<report::Box> bins = plot_named(results, "h").series.at(0).boxes;
    CHECK(bins.front().left == 0);
    CHECK(bins.back().right == 100);
    for (const report::Box& bin : bins) {
        CHECK(bin.value == 10 * (bin.right - bin.left));
    }
}

TEST_CASE("the terminal summary fits 100 columns and holds no control codes") {
    Results results = awkward_results();
    results.title += "\033[2J" + std::string(200, 'x');
    results.findings.push_back({Finding::Level::note, awkward + awkward + std::string(300, 'y')});
    Table wide("wide");
    for (int i = 0; i < 40; ++i) {
        wide.add_column(std::string(i + 1, 'c'), {1.0 / 3});
    }
    results.add(std::move(wide));
    const std::string summary = terminal_summary(results, false);
    CHECK(summary.find('\033') == std::string::npos);
    CHECK_THAT(summary, Says("of 40 columns") && Says("Unreliable"));
    std::istringstream lines(summary);
    for (std::string line; std::getline(lines, line);) {
        CHECK(report::display_width(line) <= 100);
    }
}
