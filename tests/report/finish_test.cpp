// What makes a report fit to send as it is: dates, labels, digits and order.
#include "report/labels.hpp"
#include "samples.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"
#include "table/dates.hpp"

#include <random>
#include <set>

using namespace episolve;
using namespace episolve::test;

namespace {

constexpr double february_10 = 18302; // of 2020, a Monday

std::vector<std::string> labels_on(const report::Scale& scale) {
    std::vector<std::string> labels;
    for (const report::Tick& tick : scale.ticks) {
        if (!tick.text.empty()) {
            labels.push_back(tick.text);
        }
    }
    return labels;
}

report::Plot dated_plot(double days) {
    report::Plot plot{.x = {.label = "t", .day_zero = february_10}};
    plot.add({.points = {{0, 0}, {days, 36'000}}});
    plot.finish();
    return plot;
}

std::string written(const Results& results, const std::string& format, const std::string& file) {
    const Scratch scratch;
    write_report(results, scratch.path(), std::vector{format});
    return read_file(scratch.path() / file);
}

} // namespace

TEST_CASE("an axis of time shows the calendar's days, months or years") {
    using Labels = std::vector<std::string>;
    CHECK(labels_on(dated_plot(22).x) == Labels{"10 Feb", "17 Feb", "24 Feb", "2 Mar"});
    const report::Plot spring = dated_plot(120);
    CHECK(labels_on(spring.x) == Labels{"1 Mar", "1 Apr", "1 May", "1 Jun"});
    CHECK(spring.x.ticks[0].value == 20);
    CHECK(spring.x.label == "date in 2020");
    CHECK(labels_on(spring.y).back() == "40,000");
    CHECK(labels_on(dated_plot(500).x) == Labels{"Apr", "Jul", "Oct", "2021", "Apr"});
    CHECK(labels_on(dated_plot(3650).x) == Labels{"2022", "2024", "2026", "2028", "2030"});
    CHECK(dated_plot(1).x.label == "t");
    CHECK(dated_plot(1e9).x.label == "t");
}

TEST_CASE("the labels of a horizontal axis never collide") {
    std::mt19937 random(7);
    std::uniform_real_distribution<double> unit;
    for (int trial = 0; trial < 500; ++trial) {
        const double low = std::pow(10, 24 * unit(random) - 12);
        const double high = low * (1 + std::pow(10, 12 * unit(random) - 8));
        report::Plot plot{.x = {.log = trial % 2 == 0}};
        plot.add({.points = {{low, 0}, {high, 1}}});
        REQUIRE(plot.finish());
        CAPTURE(low, high, trial);
        REQUIRE(labels_on(plot.x).size() >= 2);
        // The SVG's frame holds 55 digits.
        double taken = -1;
        for (const report::Tick& tick : plot.x.ticks) {
            const double half = static_cast<double>(tick.text.size()) / 2 / 55;
            if (half > 0) {
                REQUIRE(plot.x.fraction(tick.value) - half > taken);
                taken = plot.x.fraction(tick.value) + half;
            }
        }
    }
}

TEST_CASE("tables show dates beside their times, and group their thousands") {
    Results results;
    add_run(results, {"run", [](double t) { return 3600 * t; }});
    add_dates(*results.find("run"), february_10);
    const report::Grid grid = part_named(results, &report::Section::grids, "run");
    REQUIRE(grid.columns.size() == 4);
    CHECK(grid.columns[1].cells[10] == "2020-02-20");
    CHECK(grid.columns[3].cells[1] == "3,600");
    CHECK(grid.columns[3].cells[10] == "36,000");
    CHECK(plot_named(results, "run.trajectory").x.day_zero == february_10);
    CHECK_THAT(written(results, "latex", "tables/run.tex"), Says("$36{,}000$"));
}

TEST_CASE("mathematics in a label is parsed, and all else stays text") {
    CHECK(report::latex_label("Rate $beta_1*S$, 5%", 60) == "Rate {$\\beta_{1}\\,S$}, 5\\%");
    CHECK_THAT(report::html_label("<b>$gamma$"), Says("&lt;b&gt;<math>") && Says("γ"));
    CHECK(report::markdown_label("_a_ $gamma$ b") == "\\_a\\_ $\\gamma$ b");
    CHECK(report::label_text("$beta_1^2$") == "β1^2");
    CHECK(report::markdown_label("$beta = 2$") == "$\\beta$ = $2$");
    const std::string text =
        GENERATE("$5 or $10", "$\\input{x}$", "$<script>$", "$ x $", "$$", "$x", "$x$5");
    CHECK(report::label_text(text) == text);
    CHECK(report::latex_label(text, 60).find('$') == std::string::npos);
}

TEST_CASE("lines differ in more than colour") {
    report::Plot plot;
    for (int k = 0; k < 7; ++k) {
        plot.add({.label = std::to_string(k), .points = {{0, 0}, {1, 1}}});
    }
    REQUIRE(plot.finish());
    std::set<std::vector<double>> patterns;
    for (const report::LegendEntry& entry : plot.legend) {
        patterns.insert(entry.dashes);
    }
    CHECK(patterns.size() == 7);
}

TEST_CASE("a forecast opens the report, with a colour for each scenario and data in black") {
    Results results;
    results.provenance = R"({"pipeline": {"steps": [{"sweep": {"id": "w"}}]}})";
    results.models = {{.id = "m", .equations = {{"I", "-I"}}}};
    add_run(results, {"run", decay});
    Table bands("w.bands", TableKind::detail, {"scenario", "t", "low", "mid", "high"});
    for (const char* scenario : {"hold", "reopen"}) {
        bands.add_row({scenario, 0, 1, 2, 3});
        bands.add_row({scenario, 9, 1, 2, 3});
    }
    bands.origin.step = "w";
    add_dates(results.add(std::move(bands)), february_10);
    const Layer fan{.mark = Mark::band,
                    .table = "w.bands",
                    .x = "t",
                    .low = "low",
                    .high = "high",
                    .split = "scenario"};
    results.figures = {
        {.name = "trace",
         .step = "w",
         .layers = {{.table = "w.bands", .y = "mid", .split = "scenario", .look = Look::faint}},
         .rank = Rank::minor},
        {.name = "fan",
         .step = "w",
         .x = {.label = "t", .rules = {5, 50}},
         .layers =
             {fan,
              {.table = "w.bands", .x = "t", .y = "mid", .split = "scenario"},
              {.mark = Mark::points, .table = "run", .x = "t", .y = "I", .look = Look::observed}},
         .rank = Rank::leading}};

    const Scratch scratch;
    write_report(results, scratch.path(), std::vector<std::string>{"json"});
    const report::Document document =
        report::document_of(read_results(scratch.path() / "results.json"));
    REQUIRE(document.sections.at(0).title == "Sweep: w");
    const report::Plot& plot = document.sections[0].plots.at(0);
    REQUIRE(plot.legend.size() == 3);
    CHECK(plot.legend[0].colour.red != plot.legend[1].colour.red);
    CHECK(plot.legend[2].colour.red == plot.legend[2].colour.blue);
    CHECK(plot.x.rules == std::vector{5.0});
    CHECK(plot.x.day_zero == february_10);
    const report::Plot& trace = document.sections[0].plots.at(1);
    CHECK(trace.minor);
    CHECK(trace.series.at(1).points.at(1).x == 2);
    CHECK(plot_named(results, "run.phase").minor);
}

TEST_CASE("a variant of a model shows only what it changes") {
    Results results;
    const ModelDescription base{
        .id = "m", .initial = {{"S", "9"}, {"I", "1"}}, .equations = {{"S", "-S*I"}, {"I", "S*I"}}};
    results.models = {base, base};
    results.models[1].id = "m2";
    results.models[1].equations[1].text = "S*I - I";
    results.models[1].events = {"at t = 3: set I = 0"};
    const report::Section second = report::document_of(results).sections.at(1);
    CHECK(second.notes ==
          std::vector<std::string>{"As m, but for what follows.", "Event: at t = 3: set I = 0"});
    REQUIRE(second.formula_sets.size() == 1);
    REQUIRE(second.formula_sets[0].formulas.size() == 1);
    CHECK(second.formula_sets[0].formulas[0].value == "S*I - I");
}

TEST_CASE("the phase plane follows the equations, whatever the states are called") {
    Results results;
    results.models = {{.id = "m", .equations = {{"X", "-b*X*Y2"}}}};
    Table& table = results.add(Table("run", TableKind::trajectory, {"t", "X", "I", "Y2"}));
    table.origin = {.step = "run", .run = "run", .model = "m"};
    table.add_row({0, 1, 2, 3});
    table.add_row({1, 2, 3, 4});
    CHECK(plot_named(results, "run.phase").y.label == "Y2");
}

TEST_CASE("each dimension gets a plot of its margins") {
    Results results;
    results.models = {{.id = "m",
                       .dimensions = {{"age", {"a", "b"}}, {"dose", {"0", "1"}}},
                       .shapes = {{"I", {"age", "dose"}}},
                       .initial = {{"I", "1"}}}};
    Table& table = results.add(
        Table("run", TableKind::trajectory, {"t", "I[a,0]", "I[a,1]", "I[b,0]", "I[b,1]"}));
    table.origin = {.step = "run", .run = "run", .model = "m"};
    table.add_row({0, 0, 0, 0, 0});
    table.add_row({1, 1, 2, 4, 8});
    CHECK(plot_named(results, "run.trajectory").series.at(0).points[1].y == 15);
    CHECK(plot_named(results, "run.I.age").series.at(1).points[1].y == 12);
    CHECK(plot_named(results, "run.I.dose").series.at(1).points[1].y == 10);
}

TEST_CASE("errors show no digits below the solution's rounding, and columns have their own") {
    Results results;
    add_run(results, {"run", decay});
    Table& errors = add_comparison(results, "");
    errors.add_row({"run", "S", 3.5527136788e-15});
    errors.add_row({"run", "I", 0.123456789012});
    results.presentation = {.digits = 10, .column_digits = {{"I", "2"}, {"max_*", "10"}}};
    CHECK(part_named(results, &report::Section::grids, "errors").columns.at(2).cells ==
          std::vector<std::string>{"3.6e-15", "1.234567890e-1"});
    const report::Grid values = part_named(results, &report::Section::grids, "run");
    CHECK(values.columns[1].cells[1] == "1.632120559");
    CHECK(values.columns[2].cells[1] == "0.37");
}

TEST_CASE("a polynomial that was solved for is written without its rounding noise") {
    Results results;
    add_run(results, {"run", decay});
    Table& powers = results.add(Table("run.coefficients", TableKind::coefficients,
                                      {"from", "to", "state", "power", "value"}));
    powers.origin.run = "run";
    powers.add_row({0, 8, "I", 0, 6e-18});
    powers.add_row({0, 8, "I", 1, 1});
    powers.add_row({0, 8, "I", 15, 2e-20});
    const auto formula = [&] {
        return part_named(results, &report::Section::formula_sets, "run.polynomials")
            .formulas[0]
            .value;
    };
    CHECK(formula() == "6e-18 + t + 2e-20*t^15");
    Table& basis = results.add(
        Table("run.basis", TableKind::basis, {"from", "to", "state", "index", "value"}));
    basis.origin.run = "run";
    basis.add_row({0, 8, "I", 0, 1});
    CHECK(formula() == "t + 2e-20*t^15");
}

TEST_CASE("an initial value is written with its time") {
    Results results;
    results.models = {{.id = "m", .initial = {{"S", "20"}}}};
    Table& run = results.add(Table("run", TableKind::trajectory, {"t", "S"}));
    run.origin = {.step = "run", .run = "run", .model = "m"};
    const auto [start, formula] =
        GENERATE(table<double, std::string>({{0, "$S(0) = 20$"}, {230, "$S(t_0) = 20$"}}));
    run.add_row({start, 20});
    CHECK_THAT(written(results, "markdown", "report.md"), Says(formula));
}

TEST_CASE("the terminal prints a formula whole") {
    Results results;
    const std::string formula = "beta*(mu + theta + s*phi)/((gamma + mu)*(mu + theta + phi))";
    results.add(Table("a.formulas", TableKind::plain, {"name", "formula"}))
        .add_row({"R0", formula});
    CHECK_THAT(terminal_summary(results, false), Says("  R0 = " + formula + "\n"));
}

TEST_CASE("one histogram does not hide another") {
    report::Plot plot;
    plot.add({.mark = Mark::histogram, .label = "a", .boxes = {{.right = 1, .top = 2}}});
    CHECK(plot.box_opacity() == 1);
    plot.add({.mark = Mark::histogram, .label = "b", .boxes = {{.right = 1, .top = 3}}});
    CHECK(plot.box_opacity() < 1);
}

TEST_CASE("LaTeX leaves the numbering to an author who has done it") {
    Results results;
    add_run(results, {"run", decay});
    CHECK_THAT(written(results, "latex", "report.tex"), Says("\\captionof{figure}{Trajectories.}"));
    results.figures = {
        {.title = "Figure 3a: decay", .layers = {{.table = "run", .x = "t", .y = "I"}}}};
    CHECK_THAT(written(results, "latex", "report.tex"),
               Says("\\captionof*{figure}{\\textbf{Figure 3a:} decay.}") &&
                   !Says("\\captionof{figure}") && Says("\\captionof{table}"));
}

TEST_CASE("a link does not lead a report's files out of its folder") {
    const Scratch scratch;
    std::filesystem::create_directories(scratch.path() / "out");
    std::filesystem::create_directories(scratch.path() / "elsewhere");
    std::filesystem::create_directory_symlink("../elsewhere", scratch.path() / "out/tables");
    Results results;
    add_run(results, {"run", decay});
    CHECK_THROWS_WITH(write_report(results, scratch.path() / "out", default_report_formats()),
                      Says("symbolic link"));
    CHECK(scratch.shell("find . -type f -path './[eo]*/*'").out.empty());
}
