// A loaded method, and a choice of values for its options.
#pragma once

#include "base/error.hpp"
#include "registry/plugin_info.hpp"

#include <episolve/abi.h>

#include <atomic>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

/// Libraries are never unloaded, so the pointers in here stay valid.
struct MethodPlugin {
    PluginInfo info;
    /// At this program's size: fields that the plugin does not know are zero. Read `options` below,
    /// not the table's.
    episolve_method table{};
    /// Likewise. `name` and `help` are not null.
    std::vector<episolve_option> options;
    /// Set by `MethodChoice::solve`. A method that was only looked at stays out of the provenance.
    mutable std::atomic<bool> has_run = false;

    /// EPISOLVE_NEEDS_GRAPH and the like.
    [[nodiscard]] bool has_flag(unsigned flag) const { return (table.flags & flag) != 0; }
    /// Null if there is none of that name.
    [[nodiscard]] const episolve_option* option(std::string_view name) const;
    /// Null if it is not offered.
    [[nodiscard]] const void* ability(const char* id) const;
};

/// Checks and copies a description, such as `*episolve_plugin_entry()`. Throws InputError.
std::shared_ptr<MethodPlugin> adopt_method(const episolve_plugin& plugin);

/// The words of a choice; "false" and "true" for a boolean; none for a number.
std::vector<std::string> option_words(const episolve_option& option);
/// A value as a user writes it: "1e-10", "true", "gauss". Empty if unset.
std::string option_text(const episolve_option& option, double value);
/// What it takes: "a whole number from 1 to 60", "one of equispaced, chebyshev, gauss".
std::string option_rule(const episolve_option& option);

/// A method with a value for each of its options, at first the default. Cheap to copy.
class MethodChoice {
public:
    explicit MethodChoice(std::shared_ptr<const MethodPlugin> method);

    [[nodiscard]] const MethodPlugin& method() const { return *method_; }
    [[nodiscard]] const std::string& name() const { return method_->info.name; }
    /// In the order of `method().options`; NaN where unset.
    [[nodiscard]] const std::vector<double>& values() const { return values_; }
    /// NaN if the option is unset or the method has none of that name.
    [[nodiscard]] double value(std::string_view option) const;

    /// Throws InputError at the name, with a suggestion, if the method has no such option.
    [[nodiscard]] const episolve_option& option(const Written& name) const;
    /// For a real or an integer option. Throws InputError at `place` if the value breaks its rule.
    void set(const Written& name, double value, const Place& place = {});
    /// For a boolean or a choice: an option whose `option_words` are not empty.
    void set_word(const Written& name, const Written& word);
    /// For a method that nobody named: the host may use another wherever that does better.
    void allow_replacement() { replaceable_ = true; }
    [[nodiscard]] bool is_replaceable() const { return replaceable_; }

    /// Call after the last `set`. Throws InputError if the method refuses the combination.
    void check(const Place& place = {}) const;

    /// Runs the method as a `PluginCall`. An exception that leaks from it fails the problem.
    void solve(const episolve_problem& problem) const;

private:
    std::shared_ptr<const MethodPlugin> method_;
    std::vector<double> values_;
    bool replaceable_ = false;
};

} // namespace episolve
