// Workbooks and gzip.
#include "files.hpp"

#include "data/gzip.hpp"
#include "data/workbook.hpp"
#include "support/program.hpp"

#include <minizip/zip.h>

#include <map>

using namespace episolve;
using namespace episolve::test;

namespace {

using Parts = std::map<std::string, std::string>;

/// Sheet "Notes" is hidden. Style 1 is a built-in date, 2 a date of the workbook's own, and 3 a
/// number with the word "days".
Parts workbook_with(const std::string& rows, const std::string& properties = "") {
    return {
        {"xl/workbook.xml", "<workbook>" + properties + R"(<sheets>
            <sheet name="Notes" state="hidden" r:id="n"/><sheet name="Cases" r:id="c"/>
            </sheets></workbook>)"},
        {"xl/_rels/workbook.xml.rels", R"(<Relationships>
            <Relationship Id="n" Type="x/worksheet" Target="notes.xml"/>
            <Relationship Id="c" Type="x/worksheet" Target="/xl/cases.xml"/>
            <Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/>
            <Relationship Id="f" Type="x/styles" Target="styles.xml"/></Relationships>)"},
        {"xl/strings.xml",
         "<sst><si><t>day</t></si><si><r><t>ca</t></r><r><t>ses</t></r></si></sst>"},
        {"xl/styles.xml", R"(<styleSheet><numFmts>
            <numFmt numFmtId="164" formatCode="[$-409]d/m/yy h:mm"/>
            <numFmt numFmtId="165" formatCode="[Red]0.0&quot; days&quot;"/></numFmts><cellXfs>
            <xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/>
            </cellXfs></styleSheet>)"},
        {"xl/notes.xml", R"(<x:worksheet><x:sheetData><x:row><x:c t="inlineStr"><x:is><x:t>a, "b"
            </x:t></x:is></x:c></x:row><x:row><x:c><x:v>7</x:v></x:c></x:row>
            </x:sheetData></x:worksheet>)"},
        {"xl/cases.xml", R"(<worksheet><sheetData><row r="3"><c r="B3" t="s"><v>0</v></c>
            <c r="D3" t="s"><v>1</v></c></row>)" +
                             rows + "</sheetData></worksheet>"}};
}

std::filesystem::path zipped(const Scratch& scratch, const Parts& parts) {
    std::filesystem::path path = scratch.path() / "book.xlsx";
    zipFile archive = zipOpen64(path.c_str(), APPEND_STATUS_CREATE);
    for (const auto& [name, text] : parts) {
        zipOpenNewFileInZip(archive, name.c_str(), nullptr, nullptr, 0, nullptr, 0, nullptr,
                            Z_DEFLATED, Z_BEST_SPEED);
        zipWriteInFileInZip(archive, text.data(), static_cast<unsigned>(text.size()));
        zipCloseFileInZip(archive);
    }
    zipClose(archive, nullptr);
    return path;
}

TimeTable cases_in(const std::filesystem::path& path, DataOptions options = {}) {
    options.origin = parse_origin({"2020-03-22"});
    return DataFile(path, {}, options).time_table({"day"}, {"cases"}, Interpolation::step);
}

} // namespace

TEST_CASE("a workbook's dates, numbers and formulas are read as they are shown") {
    const Scratch scratch;
    const auto path = zipped(scratch, workbook_with(R"(
        <row><c r="B4" s="1"><v>43912</v></c><c r="D4" s="3"><v>1.234</v></c></row>
        <row><c r="B5" s="2"><v>43913.25</v></c><c/><c><f>2*3</f><v>6</v></c></row>
        <row><c r="B6" s="1"><v>43914</v></c><c r="D6" t="e"><v>#N/A</v></c></row>)"));
    const DataOptions options =
        GENERATE(DataOptions{}, DataOptions{.decimal_mark = ','},
                 DataOptions{.sheet = Written{"cases"}}, DataOptions{.sheet = Written{"2"}});
    CHECK(cases_in(path, options).times == Numbers{0, 1.25});
    CHECK(cases_in(path, options).values == Numbers{1.234, 6});
    CHECK(DataFile(path, {}, {.sheet = Written{"Notes"}}).numbers({"a, \"b\""}) == Numbers{7});
    CHECK_THROWS_WITH(cases_in(path, {.sheet = Written{"Case"}}), Says("did you mean 'Cases'?"));
}

TEST_CASE("a workbook may count its days from 1904") {
    const Scratch scratch;
    const std::string row = R"(<row><c r="B4" s="1"><v>42450</v></c><c r="D4"><v>1</v></c></row>)";
    CHECK(cases_in(zipped(scratch, workbook_with(row, R"(<workbookPr date1904="1"/>)"))).times ==
          Numbers{0});
}

TEST_CASE("a faulty workbook is refused, with the sheet and the row") {
    const Scratch scratch;
    const auto refusal_of = [&](const std::string& cell) {
        return cases_in(zipped(
            scratch, workbook_with(R"(<row r="9"><c r="B9"><v>1</v></c><c/>)" + cell + "</row>")));
    };
    CHECK_THROWS_WITH(refusal_of("<c><f>A1</f></c>"),
                      Says("(sheet Cases, one of 2):9:") && Says("'=A1'"));
    CHECK_THROWS_WITH(refusal_of(R"(<c t="s"><v>2</v></c>)"),
                      Says("a text that the workbook lacks"));
    CHECK_THROWS_WITH(refusal_of("<c>"), Says("'xl/cases.xml' is damaged"));
    CHECK_THROWS_WITH(refusal_of(std::string(workbook_bytes, ' ')), Says("limit of 128 MiB"));
    CHECK_THROWS_WITH(cases_in(zipped(scratch, {{"a.csv", "1"}})), Says("no .xlsx workbook"));
    CHECK_THROWS_WITH(cases_in(scratch.write("cut.xlsx", "PK\x03\x04")), Says("cut short"));
    CHECK_THROWS_WITH(cases_in(scratch.write("a.csv", "1"), {.sheet = Written{"1"}}),
                      Says("goes with an .xlsx"));
}

TEST_CASE("gzip is read whole, within a limit") {
    const Scratch scratch;
    REQUIRE(scratch
                .shell("(printf 'day,cases\\n0,1\\n' | gzip; printf '1,2\\n' | gzip) > a.gz; "
                       "head -c 20 a.gz > cut.gz")
                .status == 0);
    CHECK(cases_in(scratch.path() / "a.gz").values == Numbers{1, 2});
    CHECK_THROWS_WITH(cases_in(scratch.path() / "cut.gz"), Says("damaged or cut short"));
    CHECK_THROWS_WITH(gunzip(read_file(scratch.path() / "a.gz"), 17, "a.gz", {}),
                      Says("limit of 17 bytes"));
}
