#include "fixtures/fixtures.hpp"
#include "support/catch.hpp"

namespace episolve::test {
namespace {

std::string installed_files(const Scratch& scratch) {
    return scratch.shell("ls -A .data/episolve/plugins").out;
}

TEST_CASE("A library is installed under its plugin's name, used and removed") {
    const Scratch scratch;
    scratch.write("download", read_file(fixture_file("my-method")));
    CHECK(scratch.shell("episolve plugin install download").status == 0);
    CHECK(installed_files(scratch) == "my-method.so\n");
    CHECK(scratch.shell("rm download && episolve solve sir --method my-method").status == 0);

    CHECK_THAT(scratch.shell("episolve plugin remove my-metod").err, Says("mean 'my-method'"));
    CHECK(scratch.shell("episolve plugin remove my-method").status == 0);
    CHECK(installed_files(scratch).empty());
}

TEST_CASE("An installed model shadows a bundled one until it is removed") {
    const Scratch scratch;
    scratch.write("m.yml", "{name: sir, initial: {y: 7}, equations: {y: -y}, time: {to: 1}}");
    CHECK_THAT(scratch.shell("episolve plugin install m.yml").out, Says("It shadows"));
    CHECK_THAT(scratch.shell("episolve solve sir").out, Says("t,y"));
    CHECK(scratch.shell("episolve plugin remove sir").status == 0);
    CHECK(scratch.shell("episolve plugin remove sir").status == 2);
    CHECK_THAT(scratch.shell("episolve solve sir").out, Says("t,S,I,R"));
}

TEST_CASE("Installing replaces the same plugin, and nothing else") {
    const Scratch scratch;
    const std::string install = "episolve plugin install ";
    const std::string library = shell_word(fixture_file("faulty-model"));
    scratch.write("m.yaml", "{name: faulty-model, initial: {y: 7}, equations: {y: -y}}");
    REQUIRE(scratch.shell(install + "m.yaml").status == 0);

    CHECK(scratch.shell("FAULT=nan " + install + library).status == 1);
    CHECK(installed_files(scratch) == "faulty-model.yaml\n");
    CHECK(scratch.shell(install + library).status == 0);
    CHECK(installed_files(scratch) == "faulty-model.so\n");

    scratch.write(".data/episolve/plugins/my-model.so", read_file(fixture_file("my-method")));
    const Outcome refused = scratch.shell(install + shell_word(fixture_file("my-model")));
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, Says("holds the method 'my-method'"));
}

TEST_CASE("A model that needs the files beside it is not installed") {
    const Scratch scratch;
    scratch.write("k.csv", "day,k\n0,1\n10,2\n");
    scratch.write("m.yaml", "{initial: {y: 1}, equations: {y: -k*y}, parameters: "
                            "{k: {file: k.csv, time: day, column: k, interpolate: linear}}}");
    CHECK(scratch.shell("episolve plugin check m.yaml").status == 0);
    const Outcome refused = scratch.shell("episolve plugin install m.yaml");
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, Says("cannot read 'k.csv'") && Says("plugin pack"));
    CHECK(installed_files(scratch).empty());
}

TEST_CASE("A broken file can be removed, but nothing outside the folder") {
    const Scratch scratch;
    scratch.write(".data/episolve/plugins/old.so", "");
    const auto outside = scratch.write(".data/episolve/other.so", "");
    CHECK(scratch.shell("episolve plugin remove ../other").status == 2);
    CHECK(std::filesystem::exists(outside));
    CHECK(scratch.shell("episolve plugin remove old").status == 0);
    CHECK(installed_files(scratch).empty());
}

TEST_CASE("A new project overwrites nothing, and needs a valid name") {
    const Scratch scratch;
    const auto own = scratch.write("taken/README.md", "mine");
    CHECK(scratch.shell("episolve plugin new model flu taken").status == 2);
    CHECK(read_file(own) == "mine");
    CHECK(scratch.shell("episolve plugin new model 'a\"b' fresh").status == 2);
    CHECK_FALSE(std::filesystem::exists(scratch.path() / "fresh"));
}

} // namespace
} // namespace episolve::test
