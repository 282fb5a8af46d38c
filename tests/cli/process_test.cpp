// The program among other processes: signals and standard input.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <nlohmann/json.hpp>

#include <chrono>
#include <csignal>
#include <thread>

#include <sys/wait.h>
#include <unistd.h>

namespace episolve::test {
namespace {

/// How a pipeline that would run for hours ends, when it is sent these signals in turn.
int wait_status_after(const std::string& step, std::initializer_list<int> signals,
                      void (*inherited)(int) = SIG_DFL) {
    const Scratch scratch;
    const auto file = scratch.write("endless.yaml", "model: sir\nsteps: [" + step + "]\n");
    const auto program = binary_dir() / "bin/episolve";
    const pid_t child = fork();
    if (child == 0) {
        std::signal(SIGINT, inherited);
        setenv("XDG_CACHE_HOME", scratch.path().c_str(), 1);
        execl(program.c_str(), "episolve", "run", file.c_str(), nullptr);
        _exit(127);
    }
    for (const int signal : signals) {
        std::this_thread::sleep_for(std::chrono::milliseconds(600));
        kill(child, signal);
    }
    int status = 0;
    waitpid(child, &status, 0);
    return status;
}

const std::string endless_solve = "solve: {method: rk4, time: {to: 1}, options: {step: 2e-9}}";

TEST_CASE("After Ctrl-C the program dies of the signal, so that a shell leaves its loop") {
    const std::string sweep =
        "sweep: {members: false, over: {beta: {from: 0.01, to: 0.02, points: 1e9}}}";
    for (const std::string& step : {endless_solve, sweep}) {
        const int status = wait_status_after(step, {SIGINT});
        REQUIRE(WIFSIGNALED(status));
        CHECK(WTERMSIG(status) == SIGINT);
    }
}

TEST_CASE("A Ctrl-C that the program was told to ignore stays ignored") {
    const int status = wait_status_after(endless_solve, {SIGINT, SIGTERM}, SIG_IGN);
    REQUIRE(WIFSIGNALED(status));
    CHECK(WTERMSIG(status) == SIGTERM);
}

TEST_CASE("A pipeline can come from standard input, and its title keeps its spelling") {
    const Outcome outcome = Scratch().shell("echo '{title: 1.10, model: sir, parameters: {beta: "
                                            "0.010}, steps: [solve]}' | episolve run - --json");
    REQUIRE(outcome.status == 0);
    const auto pipeline = nlohmann::json::parse(outcome.out).at("provenance").at("pipeline");
    CHECK(pipeline.at("title") == "1.10");
    CHECK(pipeline.at("parameters").at("beta") == 0.01);
    CHECK_THAT(Scratch().shell("echo 'steps: [slove]' | episolve validate -").err,
               Says("<standard input>:1:"));
}

TEST_CASE("The schema allows an empty map, as the program does") {
    const Scratch scratch;
    CHECK(scratch.run("model: sir\nparameters:\nsteps: [solve]").status == 0);
    const auto schema = nlohmann::json::parse(scratch.shell("episolve schema").out);
    CHECK(schema.at("properties").at("parameters").at("anyOf").back().at("type") == "null");
}

} // namespace
} // namespace episolve::test
