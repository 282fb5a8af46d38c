// What each command does once its arguments are parsed. Each returns the exit status, and throws
// InputError on bad input.
#pragma once

#include "cli/cli.hpp"
#include "registry/registry.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace episolve {

/// Empty, or 0, where an argument was not given.
struct Arguments {
    /// The pipeline, model, results file or plugin.
    std::string subject;
    /// A kind of plugin, or for `list` its plural.
    std::string kind;
    /// Where the command writes: for `convert`, a file.
    std::string folder;
    std::string method, to, step, seed;
    std::vector<std::string> settings, formats, plugin_paths;
    std::size_t threads = 0;
    bool json = false;
    bool quiet = false;
};

int run_command(const Arguments& arguments, Registry& registry, const HostHooks& hooks);
int solve_command(const Arguments& arguments, Registry& registry);
int validate_command(const Arguments& arguments, Registry& registry);
int convert_command(const Arguments& arguments, const Registry& registry);
int report_command(const Arguments& arguments);
int list_command(const Arguments& arguments, const Registry& registry);
int describe_command(const Arguments& arguments, const Registry& registry);

} // namespace episolve
