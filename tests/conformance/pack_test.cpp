#include "registry/archive.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

namespace fs = std::filesystem;

/// With k = 1 + t, y(2) = exp(-4).
std::string decay_reading(const std::string& file) {
    return "name: decay\nversion: 2.1.0\ninitial: {y: 1}\nequations: {y: -k*y}\ntime: {to: 2}\n"
           "parameters: {k: {file: '" +
           file + "', time: day, column: k, interpolate: linear}}\n";
}

/// Holds the folder `work`, with a model that reads a table. It is also the temporary folder.
class Author : public Scratch {
public:
    Author() {
        write("work/model.yaml", decay_reading("data/k.csv"));
        write("work/data/k.csv", "day,k\n0,1\n2,3\n");
        write("work/README.md", "# Decay\n");
        write("work/examples/run.yaml", "{model: ../model.yaml, steps: [solve: {id: run}]}");
    }

    Outcome program(const std::string& arguments) const {
        return shell("TMPDIR=$PWD/tmp && mkdir -p $TMPDIR && export TMPDIR && episolve " +
                     arguments);
    }

    std::string must(const std::string& arguments) const {
        const Outcome outcome = program(arguments);
        INFO(arguments << '\n' << outcome.out << outcome.err);
        REQUIRE(outcome.status == 0);
        CHECK(fs::is_empty(path() / "tmp"));
        return outcome.out;
    }

    [[nodiscard]] double last_value(const std::string& model) const {
        const std::string csv = must("solve " + model);
        return std::stod(csv.substr(csv.rfind(',') + 1));
    }

    /// A pack that `plugin pack` would not make.
    void forge(const std::vector<std::pair<std::string, std::string>>& members) const {
        ArchiveWriter archive(path() / "forged.episolve");
        for (const auto& [name, content] : members) {
            archive.add(name, content);
        }
        archive.finish();
    }

    /// Changes a field of the forged pack's last member, at its offset in the ZIP index's entry.
    void alter_index(std::size_t offset, const std::string& bytes) const {
        std::string pack = read_file(path() / "forged.episolve");
        write("forged.episolve",
              pack.replace(pack.rfind("PK\x01\x02") + offset, bytes.size(), bytes));
    }

    void check_forgery_refused(const std::string& cause) const {
        const Outcome refused = program("plugin install forged.episolve");
        CHECK(refused.status == 1);
        CHECK_THAT(refused.out, Says(cause) && !Says("/tmp/.episolve"));
        CHECK_FALSE(fs::exists(path() / ".data"));
        CHECK(fs::is_empty(path() / "tmp"));
    }
};

const std::pair<std::string, std::string> manifest{".episolve-pack", "format: 1\nmodel: m.yaml\n"};
const std::pair<std::string, std::string> plain_model{"m.yaml",
                                                      "{initial: {y: 1}, equations: {y: -y}}"};

TEST_CASE("A packed model is checked, installed, listed, described, solved and removed") {
    const Author author;
    author.write("work/.git/config", "");
    author.write("work/results/run/report.html", "");
    CHECK_THAT(author.must("plugin pack work"),
               Says("Wrote decay.episolve, which holds:\n  README.md\n  data/k.csv\n  "
                    "examples/run.yaml\n  model.yaml\n"));
    fs::remove_all(author.path() / "work");

    CHECK_THAT(author.must("plugin check decay.episolve"), Says("the model 'decay' passed"));
    CHECK_THAT(author.must("describe decay.episolve"), Says("2.1.0") && Says("data/k.csv"));
    CHECK_THAT(author.last_value("decay.episolve"), WithinRel(std::exp(-4), 1e-9));
    author.must("plugin install decay.episolve && rm decay.episolve");
    CHECK(author.shell("ls -A .data/episolve/plugins").out == "decay.episolve\n");
    CHECK_THAT(author.must("list models"), Says("decay") && Says("2.1.0"));
    CHECK_THAT(author.last_value("decay"), WithinRel(std::exp(-4), 1e-9));

    const std::string unpacked = "\"$(episolve describe decay | sed -n 's/^  unpacked  //p')\"";
    CHECK(author.shell("cat " + unpacked + "/README.md").out == "# Decay\n");
    author.must("run " + unpacked + "/examples/run.yaml");

    author.must("plugin remove decay");
    CHECK(author.program("solve decay").status == 2);
    CHECK(author.shell("find .data .cache -name '*.episolve'").out.empty());
}

TEST_CASE("An installed pack outlives its cache, and a new version replaces it") {
    const Author author;
    author.must("plugin pack work && episolve plugin install decay.episolve");
    for (const char* mishap :
         {"true", "sed -i s/2,3/2,5/ .cache/episolve/packs/*/*/*/data/k.csv",
          "rm .cache/episolve/packs/*/*/*/model.yaml", "rm -r .cache && touch .cache"}) {
        INFO(mishap);
        REQUIRE(author.shell(mishap).status == 0);
        CHECK_THAT(author.last_value("decay"), WithinRel(std::exp(-4), 1e-9));
    }
    author.write("work/data/k.csv", "day,k\n0,1\n2,5\n");
    author.must("plugin pack work && rm .cache && episolve plugin install decay.episolve");
    CHECK_THAT(author.last_value("decay"), WithinRel(std::exp(-6), 1e-9));
}

TEST_CASE("A packed model may extend a file of its own, and that a plugin") {
    const Author author;
    author.must("plugin pack work && episolve plugin install decay.episolve");
    author.write("more/base.yaml", "{extends: decay, initial: {y: 3}}");
    author.write("more/model.yaml", "{name: shorter, extends: base.yaml, time: {to: 1}}");
    author.must("plugin pack more && rm -r more && episolve plugin install shorter.episolve");
    CHECK_THAT(author.last_value("shorter"), WithinRel(3 * std::exp(-1.5), 1e-9));
}

TEST_CASE("The same files give the same pack") {
    const Author author;
    author.must("plugin pack work/ --out first && touch -d yesterday work/* && cd work && "
                "episolve plugin pack . && episolve plugin pack model.yaml");
    CHECK(author.shell("cmp first/decay.episolve work/decay.episolve").status == 0);
}

TEST_CASE("A folder that would not work elsewhere is not packed") {
    const auto [change, status, cause] = GENERATE(table<std::string, int, std::string>({
        {"mv data/k.csv .. && sed -i s,data/,../, model.yaml", 2, "only its own files"},
        {"sed -i \"s,data/,$PWD/data/,\" model.yaml", 2, "only its own files"},
        {"mv data .data && sed -i s,data/,.data/, model.yaml", 2, "cannot read '.data/k.csv'"},
        {"mv data/k.csv .. && ln -s ../../k.csv data", 2, "put a copy"},
        {"mkfifo pipe", 2, "only files"},
        {"touch 'a\\b'", 2, "backslash"},
        {"rm data/k.csv", 2, "model.yaml: line 6: cannot read"},
        {"rm model.yaml", 2, "no model in YAML"},
        {"cp model.yaml a.yaml && mv model.yaml b.yaml", 2, "several models (a.yaml, b.yaml)"},
        {"truncate -s 513M large", 2, "the limit is 536870912"},
        {"seq 1000 | xargs touch", 2, "the limit is 1000"},
        {"sed -i 's/-k/-kk/' model.yaml", 1, "FAIL  equations    model.yaml:4"},
    }));
    INFO(change);
    const Author author;
    REQUIRE(author.shell("cd work && " + change).status == 0);
    const Outcome refused = author.program("plugin pack work");
    CHECK(refused.status == status);
    CHECK_THAT(refused.out + refused.err, Says(cause) && !Says("/tmp/.episolve"));
    CHECK_FALSE(fs::exists(author.path() / "decay.episolve"));
}

TEST_CASE("No member of a pack lands outside its folder") {
    const Author author;
    const fs::path outside = author.path() / "escaped";
    const std::string name = GENERATE(as<std::string>(), "../../../../escaped",
                                      "a/../../../../../escaped", "..\\escaped", "", "./m.yaml",
                                      "m.yaml", "m.yaml/a", "a\nb", std::string(256, 'a'));
    INFO(name);
    author.forge({manifest, plain_model, {name, "x"}});
    author.check_forgery_refused("a pack cannot hold");
    author.forge({manifest, plain_model, {outside, "x"}});
    author.check_forgery_refused("a pack cannot hold");
    CHECK_FALSE(fs::exists(outside));
}

TEST_CASE("A damaged or forged pack is refused with the cause") {
    constexpr std::size_t size_field = 24;
    constexpr std::size_t mode_field = 40;
    const Author author;
    author.forge({manifest, plain_model, {"notes", std::string(100'000, 'x')}});
    author.must("plugin check forged.episolve");
    SECTION("past the limit on bytes") {
        author.alter_index(size_field, "\xFF\xFF\xFF\x7F");
        author.check_forgery_refused("too many bytes");
    }
    SECTION("larger than it says") {
        author.alter_index(size_field + 2, std::string(1, '\0'));
        author.check_forgery_refused("'notes' is damaged");
    }
    SECTION("past the limit on files") {
        std::vector members{manifest, plain_model};
        for (int i = 0; i < 1000; ++i) {
            members.emplace_back(std::to_string(i), "");
        }
        author.forge(members);
        author.check_forgery_refused("too many files");
    }
    SECTION("with a link") {
        author.alter_index(mode_field, "\xFF\xA1");
        author.check_forgery_refused("a link");
    }
    SECTION("cut short") {
        fs::resize_file(author.path() / "forged.episolve", 200);
        author.check_forgery_refused("cut short");
    }
    SECTION("any other archive") {
        author.forge({plain_model});
        author.check_forgery_refused("not a pack");
    }
    SECTION("of a later format") {
        author.forge({{manifest.first, "format: 2\n"}, plain_model});
        author.check_forgery_refused("not of format 1");
    }
    SECTION("without its model") {
        author.forge({manifest});
        author.check_forgery_refused("lacks the model file");
    }
    SECTION("reading the user's files") {
        author.forge({manifest, {"m.yaml", decay_reading(author.path() / "work/data/k.csv")}});
        author.check_forgery_refused("m.yaml, line 6: a pack can read only its own files");
    }
}

} // namespace
} // namespace episolve::test
