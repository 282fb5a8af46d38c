// What the reader will not take, and its limits. docs/sbml.md lists them.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace episolve::sbml {

/// libSBML and this reader both recurse over these.
inline constexpr std::size_t deepest_element = 200;
inline constexpr std::size_t most_elements_in_a_formula = 10'000;
inline constexpr std::size_t deepest_submodel = 32;
/// With each submodel written out, which takes libSBML a time that grows as their square.
inline constexpr std::size_t most_composed_elements = 20'000;
inline constexpr std::size_t most_submodels = 2'000;
/// With each function written out where it is called.
inline constexpr std::size_t deepest_expression = 400;
inline constexpr std::size_t most_operations = 2'000'000;

/// Line 0 is whichever the file was last told of.
class Refusal : public std::runtime_error {
public:
    Refusal(std::size_t line, const std::string& message)
        : std::runtime_error(message), line_(line) {}
    [[nodiscard]] std::size_t line() const { return line_; }

private:
    std::size_t line_;
};

/// `what` is a plural.
inline void check_limit(std::size_t count, std::size_t limit, const char* what,
                        std::size_t line = 0) {
    if (count > limit) {
        throw Refusal(line, "the limit is " + std::to_string(limit) + " " + what);
    }
}

inline std::string in_quotes(const std::string& id) { return "'" + id.substr(0, 100) + "'"; }

} // namespace episolve::sbml
