// The registry in a process that is not episolve's own.
#include "fixtures/fixtures.hpp"
#include "registry/registry.hpp"
#include "support/catch.hpp"
#include "support/plugins.hpp"

#include <csignal>
#include <cstdlib>
#include <limits>
#include <sys/wait.h>

namespace episolve::test {
namespace {

PluginSettings only_fixture(const std::string& name) {
    PluginSettings settings = bundled_plugins();
    settings.folders = {{fixture_folder(name)}};
    return settings;
}

/// What a registry has against faulty-method, with that fault. Empty if it is a sound plugin.
std::string objection_to(const std::string& fault, const PluginSettings& settings) {
    setenv("FAULT", fault.c_str(), 1);
    const Listing listing = Registry(settings).list();
    unsetenv("FAULT");
    REQUIRE(listing.plugins.size() + listing.skipped.size() == 1);
    return listing.skipped.empty() ? "" : listing.skipped.front().cause;
}

TEST_CASE("The registry calls nothing that reads or changes the state of the process") {
    const Outcome listed = Scratch().shell("nm --undefined-only --format=just-symbols " +
                                           shell_word(EPISOLVE_REGISTRY_LIBRARY));
    REQUIRE_THAT(listed.out, Says("\nposix_spawn\n"));
    for (const std::string name :
         {"getenv", "fork", "sigaction", "signal", "sigaltstack", "_exit"}) {
        CHECK_THAT(listed.out, !Says("\n" + name + "\n"));
    }
}

TEST_CASE("A probe leaves no child behind") {
    CHECK(objection_to("", only_fixture("faulty-method")).empty());
    CHECK(waitpid(-1, nullptr, WNOHANG) == -1);
}

TEST_CASE("A probe that ran out of time, or crashed, is made again") {
    const Scratch scratch;
    PluginSettings settings = only_fixture("faulty-method");
    settings.cache = scratch.path();
    PluginSettings hasty = settings;
    hasty.probe_limit = std::chrono::seconds(1);
    CHECK(objection_to("hang-on-load", hasty) == "loading the library did not finish within 1 s");
    CHECK_THAT(objection_to("crash-on-load", settings), Says("crashed"));
    CHECK(objection_to("", settings).empty());
    // That verdict is kept, so the library is not loaded again.
    CHECK(objection_to("crash-on-load", settings).empty());
}

TEST_CASE("A crash is known for one while SIGCHLD is ignored") {
    const auto handler = std::signal(SIGCHLD, SIG_IGN);
    const std::string cause = objection_to("crash-on-load", only_fixture("faulty-method"));
    std::signal(SIGCHLD, handler);
    CHECK_THAT(cause, Says("crashed (Aborted)"));
}

TEST_CASE("A prober that does not work is blamed, and not the library") {
    PluginSettings settings = only_fixture("my-method");
    settings.prober = "/no/such/program";
    CHECK_THROWS_WITH(Registry(settings).list(), Says("cannot start '/no/such/program'"));
    settings.prober = "/bin/true";
    CHECK_THROWS_WITH(Registry(settings).list(), Says("'/bin/true'") && Says("gave no reply"));
}

TEST_CASE("A library linked with -ffast-math leaves subnormal numbers to everyone else") {
    const Registry registry(only_fixture("fast-math"));
    REQUIRE(registry.method({"my-method"}) != nullptr);
    const volatile double least_normal = std::numeric_limits<double>::min();
    const volatile double subnormal = least_normal / 4;
    CHECK(subnormal * 4 == least_normal);
}

TEST_CASE("A method is found by its flags, among the bundled ones first") {
    PluginSettings settings = bundled_plugins();
    settings.folders.insert(settings.folders.begin(), {fixture_folder("my-method")});
    const Registry registry(settings);
    const auto stiff = registry.first_method(EPISOLVE_STIFF | EPISOLVE_ADAPTIVE);
    REQUIRE(stiff != nullptr);
    CHECK(stiff->info.name == "bdf");
    CHECK(stiff->info.flags == stiff->table.flags);

    const auto fixed = registry.first_method(0, ~0U);
    REQUIRE(fixed != nullptr);
    CHECK(fixed->info.name == "euler");
    CHECK(fixed->info.order == 1);
    CHECK(Registry(only_fixture("my-method")).first_method(EPISOLVE_STIFF) == nullptr);
}

} // namespace
} // namespace episolve::test
