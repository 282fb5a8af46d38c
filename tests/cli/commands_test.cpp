#include "support/catch.hpp"
#include "support/program.hpp"

#include <nlohmann/json.hpp>

namespace episolve::test {
namespace {

const std::string halving_model =
    "name: halving\nversion: 2.1\nlicence: MIT\ncitation: Euler (1768)\n"
    "parameters: {k: 0.5}\ninitial: {I: 8}\nequations: {I: -k*I}\n";

} // namespace

TEST_CASE("solve prints CSV, and --step also sets the method's step") {
    const Scratch scratch;
    scratch.write("m.yaml", halving_model);
    const std::string command = "episolve solve m.yaml --method euler --to 2 --step 1";
    CHECK(scratch.shell(command).out == "t,I\n0,8\n1,4\n2,2\n");
    CHECK(scratch.shell(command + " --set k=1/4 --set I=16").out == "t,I\n0,16\n1,12\n2,9\n");
    CHECK(scratch.shell(command + " --set step=0.5").out == "t,I\n0,8\n1,4.5\n2,2.53125\n");
    CHECK_THAT(scratch.shell("episolve solve m.yaml").err, Says("--to"));
}

TEST_CASE("bad arguments give status 2, on standard error alone") {
    for (const auto& bad : std::vector<std::pair<std::string, std::string>>{
             {"", "Usage"},
             {"rnu p.yaml", "did you mean 'run'?"},
             {"run", "PIPELINE"},
             {"run p.yaml --jsn", "did you mean '--json'?"},
             {"run p.yaml --threads 0", "--threads"},
             {"run absent.yaml", "no such file"},
             {"run .", "folder"},
             {"solve sir --set bta=1", "did you mean 'beta'?"},
             {"solve sir --set beta", "NAME=VALUE"},
             {"solve sir --step 0", "above 0"},
             {"describe tailor", "did you mean 'taylor'?"},
             {"report r.json --formats htm", "did you mean 'html'?"},
             {"list --plugin-path absent", "absent"}}) {
        INFO(bad.first);
        const Outcome outcome = Scratch().shell("episolve " + bad.first);
        CHECK(outcome.status == 2);
        CHECK(outcome.out.empty());
        CHECK_THAT(outcome.err, Says(bad.second) && !Says("\033"));
    }
}

TEST_CASE("a failed run and a failed write give status 1") {
    const Scratch scratch;
    scratch.write("m.yaml", "initial: {y: 1}\nequations: {y: y^2}\n");
    const Outcome pole = scratch.shell("episolve solve m.yaml --to 2 --step 0.75");
    CHECK(pole.status == 1);
    CHECK_THAT(pole.out, Says("\n0.75,"));
    CHECK(scratch.shell("episolve solve sir > /dev/full").status == 1);
}

TEST_CASE("Ctrl-C gives status 130") {
    const Outcome outcome =
        Scratch().shell("timeout --preserve-status -s INT 1 episolve solve seirs "
                        "--method rk4 --set step=5e-7");
    CHECK(outcome.status == 130);
    CHECK(outcome.out.empty());
}

TEST_CASE("run prints a summary and writes below results/<name>; report writes it again") {
    const Scratch scratch;
    scratch.write("study.yaml", "model: sir\nsteps: [solve, report: {formats: [json, csv]}]");
    CHECK(scratch.shell("episolve validate study.yaml").status == 0);
    CHECK_FALSE(std::filesystem::exists(scratch.path() / "results"));
    CHECK_THAT(scratch.shell("episolve run study.yaml").out, Says("taylor"));
    const Outcome quiet = scratch.shell("episolve run study.yaml --quiet");
    CHECK((quiet.out + quiet.err).empty());
    CHECK(scratch
              .shell("episolve report results/study/results.json --out b --formats csv,html && "
                     "diff -r results/study/tables b/tables && test -s b/report.html")
              .status == 0);
}

TEST_CASE("the provenance holds versions, and a pipeline that gives the same results") {
    const Scratch scratch;
    const Ran first = scratch.run("model: sir\nsteps: [solve: {method: dopri5, initial: {I: 3}}]",
                                  "--set beta=0.02");
    const nlohmann::json provenance = nlohmann::json::parse(first.out).at("provenance");
    CHECK_THAT(scratch.shell("episolve --version").out,
               Says(provenance.at("episolve").get<std::string>()));
    CHECK(provenance.at("kernel").is_string());
    CHECK(provenance.at("plugins").at(1).at("name") == "dopri5");
    CHECK(provenance.at("plugins").at(1).at("version").is_string());
    const nlohmann::json& pipeline = provenance.at("pipeline");
    CHECK(pipeline.at("parameters").at("beta") == 0.02);
    CHECK(pipeline.at("steps").at(0).at("solve").at("options").at("rtol").is_number());
    CHECK(scratch.run(pipeline.dump()).numbers("dopri5", "I") == first.numbers("dopri5", "I"));
}

TEST_CASE("list and describe show what a plugin says of itself, and what it shadows") {
    const Scratch scratch;
    scratch.write("a/halving.yaml", halving_model);
    scratch.write("b/halving.yaml", halving_model);
    const std::string paths = " --plugin-path a --plugin-path b";
    CHECK_THAT(scratch.shell("episolve describe halving" + paths).out,
               Says("2.1") && Says("MIT") && Says("Euler (1768)") && Says("dI/dt = -k*I") &&
                   Says("shadows") && Says("b/halving.yaml"));
    CHECK_THAT(scratch.shell("episolve list models" + paths).out,
               Says("shadowed by") && !Says("taylor"));
    const auto listed = nlohmann::json::parse(scratch.shell("episolve list --json" + paths).out);
    const auto first =
        std::find_if(listed.at("models").begin(), listed.at("models").end(),
                     [](const nlohmann::json& model) { return model.at("name") == "halving"; });
    CHECK(first->at("origin") == "--plugin-path");
    CHECK(first->at("shadowed_by").is_null());
    CHECK(std::next(first)->at("shadowed_by").is_string());
    CHECK_THAT(scratch.shell("episolve describe taylor").out,
               Says("rtol") && Says("default 1e-10"));
}

TEST_CASE("the schema ties each method to its options") {
    const auto schema = nlohmann::json::parse(Scratch().shell("episolve schema").out);
    CHECK(schema.at("additionalProperties") == false);
    std::map<std::string, nlohmann::json> options;
    for (const auto& rule : schema.at("definitions").at("method").at("allOf")) {
        options[rule.at("if").at("properties").at("method").at("const").get<std::string>()] =
            rule.at("then").at("properties").at("options").at("properties");
    }
    CHECK(options.at("taylor").at("rtol").at("default") == 1e-10);
    CHECK(options.at("rk4").contains("step"));
    CHECK_FALSE(options.at("rk4").contains("rtol"));
}

TEST_CASE("bash completes commands, options and installed names") {
    const Scratch scratch;
    const auto completed = [&](const std::string& words) {
        return scratch
            .shell("bash -c 'source <(episolve completion bash); COMP_WORDS=(episolve " + words +
                   "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _episolve; echo ${COMPREPLY[*]}'")
            .out;
    };
    CHECK(completed("va") == "validate\n");
    CHECK(completed("run x --th") == "--threads\n");
    CHECK(completed("solve sir --method dop") == "dop853 dopri5\n");
    CHECK(completed("plugin in") == "install\n");
    CHECK(scratch.shell("episolve completion zsh").out.starts_with("#compdef episolve\n"));
}

} // namespace episolve::test
