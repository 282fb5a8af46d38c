// Texts, numbers and names as SBML can hold them.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

namespace episolve::sbml {

/// ` name="value"`, escaped.
std::string attribute(std::string_view name, std::string_view value);
std::string attribute(std::string_view name, double value);
/// The shortest that reads back as the same number.
std::string number_text(double value);

/// Gives out ids, each once.
class Ids {
public:
    static bool is_valid(std::string_view name);
    /// `I[child,stage 2]` becomes I_child_stage_2, and `β` becomes beta.
    std::string make(std::string_view name);

private:
    std::unordered_set<std::string> taken_;
    std::unordered_map<std::string, std::size_t> repeats_;
};

} // namespace episolve::sbml
