// The files of a report, and results that are read back.
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "samples.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

#include <bit>
#include <csignal>
#include <random>
#include <sstream>

#include <sys/resource.h>

using namespace episolve;
using namespace episolve::test;
namespace fs = std::filesystem;

namespace {

std::map<std::string, std::string> files_below(const fs::path& folder) {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::recursive_directory_iterator(folder)) {
        if (entry.is_regular_file()) {
            files[entry.path().lexically_relative(folder).string()] = read_file(entry.path());
        }
    }
    return files;
}

/// While it lives, no file can grow past this size, as on a full disk.
class FileSizeCap {
public:
    explicit FileSizeCap(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &before_);
        const rlimit cap{bytes, before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &cap);
    }
    ~FileSizeCap() {
        setrlimit(RLIMIT_FSIZE, &before_);
        std::signal(SIGXFSZ, handler_);
    }

private:
    void (*handler_)(int);
    rlimit before_{};
};

} // namespace

TEST_CASE("stored results give every format again, byte for byte") {
    const Scratch scratch;
    Results results = awkward_results();
    results.presentation.digits = 9;
    add_run(results, {"overflow", [](double t) { return std::exp(100 * t); }, "failed"});
    write_report(results, scratch.path() / "a", report_formats());
    write_report(read_results(scratch.path() / "a/results.json"), scratch.path() / "b",
                 report_formats());
    const auto first = files_below(scratch.path() / "a");
    CHECK(first.size() > 20);
    CHECK((first == files_below(scratch.path() / "b")));
}

TEST_CASE("every finite number survives JSON") {
    std::mt19937_64 random(7);
    std::vector<double> values{
        0.1, 1e15, 1e22, 5e-324, 1.7976931348623157e308, 123456789012345680000.0};
    while (values.size() < 5000) {
        if (const auto value = std::bit_cast<double>(random()); std::isfinite(value)) {
            values.push_back(value);
        }
    }
    Results results;
    results.add(Table("numbers")).add_column("x", values);
    std::ostringstream out;
    write_json(results, out);
    const Scratch scratch;
    CHECK((read_results(scratch.write("r.json", out.str())).tables.at(0).at("x").numbers() ==
           values));
}

TEST_CASE("results with the four fixed keys alone still give figures and a verdict") {
    const Scratch scratch;
    const Results results = read_results(scratch.write("r.json", R"({"format": 1, "warnings": [],
        "provenance": {}, "tables": {
        "a[step=0.5]": {"t": [0, 1], "I": [1, null]}, "b": {"t": [0, 1], "I": [1, 2]},
        "b.peaks": {"unexpected": [1]},
        "runs": {"run": ["a[step=0.5]", "b"], "status": ["ok", "ok"], "seconds": [2, 1], "message": ["", ""]},
        "errors": {"run": ["a[step=0.5]", "b"], "state": ["I", "I"], "max_abs": [1e-3, 1e-2]}}})"));
    CHECK(report::document_of(results).verdict.at(0).text.starts_with("a[step=0.5]"));
    CHECK(plot_named(results, "errors.I").series.size() == 2);
    CHECK(plot_named(results, "b.trajectory").series.at(0).points.at(1).y == 2);
}

TEST_CASE("a file that does not hold results is refused with the cause") {
    const auto [text, cause] = GENERATE(table<std::string, std::string>(
        {{"", "ends too soon"},
         {"{\"format\": 1,\n \"tables\": oops}", "r.json:2:12: error: this is not JSON"},
         {"[1]", "'format' and 'tables' are required"},
         {R"({"format": 2, "tables": {}})", "have format 2"},
         {R"({"format": 1, "tables": {"a": {}, "a": {}}})", "given once"},
         {R"({"format": 1, "tables": []})", "'tables' must be an object"},
         {R"({"format": 1, "tables": {"a": {"x": [1], "y": []}}})", "'tables.a.y' must be as long"},
         {R"({"format": 1, "tables": {"a": {"x": [1, "b"]}}})", "all numbers or all text"},
         {R"({"format": 1, "tables": {"a": {"x": [1e999]}}})", "too large"},
         {R"({"format": 1, "tables": {}, "warnings": [3]})", "'warnings[0]' must be text"},
         {R"({"format": 1, "tables": {}, "presentation": {"digits": 99}})", "from 0 to 17"},
         {std::string(100'000, '['), "nesting"}}));
    const Scratch scratch;
    CHECK_THROWS_WITH(read_results(scratch.write("r.json", text)), Says(cause));
}

TEST_CASE("CSV quotes what needs it, and no text becomes a formula") {
    Table table("a", TableKind::plain, {"=name", "C[a,b]"});
    table.add_row({"say \"β\"", 100000});
    table.add_row({"-beta*S_0", missing});
    table.add_row({"-1", -0.1});
    std::ostringstream out;
    write_csv(table, out);
    CHECK(out.str() == "'=name,\"C[a,b]\"\n\"say \"\"β\"\"\",100000\n'-beta*S_0,\n-1,-0.1\n");
}

TEST_CASE("a user's text stays text in every format") {
    const Scratch scratch;
    write_report(awkward_results(), scratch.path(), report_formats());
    const auto files = files_below(scratch.path());
    for (const auto& [name, text] : files) {
        CAPTURE(name);
        if (name.ends_with(".html") || name.ends_with(".svg") || name.ends_with(".tex")) {
            CHECK_THAT(text, !Says("<script>alert") && !Says("</pre><script>") && !Says("nan "));
        }
    }
    CHECK_THAT(files.at("report.html"),
               Says("<h1>=&lt;script&gt;alert(&quot;β&quot;)&lt;/script&gt; 50% a_b|c &amp; "));
    CHECK_THAT(files.at("report.md"),
               Says(R"(# \=&lt;script&gt;alert("β")&lt;/script&gt; 50% a\_b\|c &amp; \$x\$)") &&
                   !Says("<script>alert"));
    CHECK_THAT(files.at("report.tex"), Says(R"(50\% a\_b\ensuremath{|}c \&)"));
    CHECK(files.at("tables/cells.csv").starts_with("\uFEFF\"'=<script>"));
}

TEST_CASE("any name gets a file of its own inside the folder") {
    Results results;
    for (const std::string& name :
         {std::string("../../out"), std::string("a/b"), std::string("A_b"),
          std::string(400, 'x') + "1", std::string(400, 'x') + "2"}) {
        results.add(Table(name)).add_column("x", {1});
    }
    const Scratch scratch;
    write_report(results, scratch.path() / "deep/report", std::vector<std::string>{"csv"});
    CHECK(files_below(scratch.path() / "deep/report/tables").size() == 5);
    CHECK(files_below(scratch.path()).size() == 5);
}

TEST_CASE("long, rough runs give a page under 2 MB") {
    Results results;
    const auto rough = [](double t) { return std::sin(977 * t); };
    add_run(results, {"long", rough, "ok", 1, 200'000});
    for (int i = 0; i < 30; ++i) {
        add_run(results, {"run" + std::to_string(i), rough, "ok", 1, 2000});
    }
    const Scratch scratch;
    write_report(results, scratch.path(), std::vector<std::string>{"html"});
    CHECK(fs::file_size(scratch.path() / "report.html") < 2'000'000);
}

TEST_CASE("an earlier report and other people's files outlast a failure") {
    const Scratch scratch;
    Results results;
    add_run(results, {"first", decay});
    write_report(results, scratch.path(), report_formats());
    scratch.write("tables/mine.csv", "kept");
    const auto before = files_below(scratch.path());
    add_run(results, {"second", decay, "ok", 1, 20'000});

    SECTION("a full disk, after the page was written") {
        const FileSizeCap cap(400'000);
        CHECK_THROWS_WITH(write_report(results, scratch.path(), report_formats()),
                          Says("results.json"));
    }
    SECTION("an interrupt") {
        Supervisor supervisor;
        const Supervisor::Scope supervised(&supervisor);
        supervisor.cancel();
        CHECK_THROWS_AS(write_report(results, scratch.path(), report_formats()), Interrupted);
    }
    CHECK((files_below(scratch.path()) == before));
    write_report(results, scratch.path(), report_formats());
    CHECK(read_file(scratch.path() / "tables/mine.csv") == "kept");
    CHECK(fs::exists(scratch.path() / "tables/second.csv"));
}
