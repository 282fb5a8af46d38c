#include "support/catch.hpp"
#include "support/program.hpp"

#include <dlfcn.h>

namespace episolve::test {

TEST_CASE("The core loads as a shared library, and exports none of its names") {
    if (dlopen(EPISOLVE_SHARED_CORE, RTLD_NOW) == nullptr) {
        FAIL(dlerror());
    }
    const auto names = [](const std::string& options) {
        const Outcome listed =
            Scratch().shell("nm --defined-only --format=just-symbols " + options + " " +
                            shell_word(EPISOLVE_SHARED_CORE) + " | grep -c ^_ZN8episolve");
        return std::stoi(listed.out);
    };
    CHECK(names("") > 100);
    CHECK(names("--dynamic") == 0);
}

} // namespace episolve::test
