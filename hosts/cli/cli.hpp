// The command line, as a library that other hosts share.
#pragma once

#include <functional>

namespace episolve {

class Cluster;
struct Context;
struct Plan;

struct HostHooks {
    /// Handed to the steps.
    Cluster* cluster = nullptr;
    /// If set, `run` checks the plan, prints no warnings, and returns what this returns.
    std::function<int(const Plan&, const Context&)> instead_of_running{};
};

/// Returns the exit status: 0 done, 1 something failed, 2 bad input. After Ctrl-C it dies of
/// the signal.
int run_cli(int argc, char** argv, const HostHooks& hooks = {});

} // namespace episolve
