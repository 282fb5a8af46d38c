// The conformance suite: what every model, method and reader must do.
#pragma once

#include "registry/channel.hpp"
#include "registry/registry.hpp"

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace episolve {

/// Thrown by a check of something that the plugin does not claim.
struct NotApplicable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// `run` returns what it saw, or throws to fail. It loads the plugin, so for a file only the
/// prober calls it.
struct Check {
    std::string name;
    std::function<std::string()> run;
};

struct CheckOutcome {
    /// "ok", "skip" or "FAIL".
    std::string mark, detail;
};
CheckOutcome outcome_of(const Check& check);

/// Both arguments must outlive the checks.
std::vector<Check> model_checks(const Registry& registry, const PluginInfo& info);
std::vector<Check> method_checks(const Registry& registry, const PluginInfo& info);
std::vector<Check> reader_checks(const PluginInfo& info);

/// Those of a stochastic or a noisy method.
std::vector<Check> path_checks(const std::function<MethodChoice()>& defaults);

/// Sets the option, if the method has it, as near to `value` as its range allows.
MethodChoice with_option(MethodChoice method, const char* name, double value);

/// The first field of a request to run one check, and the prober's part in it.
inline constexpr const char* check_request = "check";
Message answer_check(const Message& request, const ModelReader& reader);

/// Fails the check with `message` unless the condition holds.
void demand(bool condition, const std::string& message);

/// Demands a version and a summary of a library, and remarks on whatever else is left out.
std::string check_description(const PluginInfo& info, bool is_library = true);

/// A method of the suite's own, which looks at what the host and the plugin say to each other.
MethodChoice observing_method(void (*solve)(const episolve_problem*, const double*));

} // namespace episolve
