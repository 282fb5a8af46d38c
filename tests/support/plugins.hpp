// A registry's settings, for the tests that call the core directly.
#pragma once

#include "registry/settings.hpp"
#include "support/program.hpp"

namespace episolve::test {

/// The build's own plugins, whatever the user has installed. The built program is their prober.
inline PluginSettings bundled_plugins() {
    return {.folders = {{binary_dir() / "lib/episolve/plugins", PluginOrigin::bundled}},
            .prober = binary_dir() / "bin/episolve"};
}

} // namespace episolve::test
