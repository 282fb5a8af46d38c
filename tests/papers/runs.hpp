// Reading the results of a pipeline, for the tests of the papers' methods.
#pragma once

#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <variant>

namespace episolve::test {

using Numbers = std::vector<double>;
using Filter = std::map<std::string, std::variant<std::string, double>>;

inline const std::array<std::string, 3> sir_states{"S", "I", "R"};

/// A column's numbers, in the rows that hold the given texts and numbers.
inline Numbers select(const Ran& ran, const std::string& table, const std::string& column,
                      const Filter& filter) {
    const Numbers& all = ran.numbers(table, column);
    Numbers selected;
    for (std::size_t row = 0; row < all.size(); ++row) {
        const auto holds = [&](const Filter::value_type& wanted) {
            const auto* text = std::get_if<std::string>(&wanted.second);
            return text != nullptr
                       ? ran.texts(table, wanted.first)[row] == *text
                       : ran.numbers(table, wanted.first)[row] == std::get<double>(wanted.second);
        };
        if (std::all_of(filter.begin(), filter.end(), holds)) {
            selected.push_back(all[row]);
        }
    }
    return selected;
}

inline double select_one(const Ran& ran, const std::string& table, const std::string& column,
                         const Filter& filter) {
    const Numbers selected = select(ran, table, column, filter);
    REQUIRE(selected.size() == 1);
    return selected[0];
}

inline Numbers coefficients_of(const Ran& ran, const std::string& run, const std::string& state) {
    return select(ran, run + ".coefficients", "value", {{"state", state}});
}

/// A run's `status` or `message`.
inline std::string run_text(const Ran& ran, const std::string& run, const std::string& column) {
    const std::vector<std::string>& runs = ran.texts("runs", "run");
    return ran.texts("runs", column).at(std::find(runs.begin(), runs.end(), run) - runs.begin());
}

inline void check_close(const Numbers& found, const Numbers& expected, double relative,
                        double absolute = 0) {
    REQUIRE(found.size() == expected.size());
    for (std::size_t j = 0; j < found.size(); ++j) {
        CAPTURE(j);
        CHECK_THAT(found[j], WithinAbs(expected[j], absolute + relative * std::abs(expected[j])));
    }
}

inline Ran succeeded(Ran ran) {
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    return ran;
}

inline Ran run_pipeline(const std::string& pipeline) { return succeeded(Scratch().run(pipeline)); }

/// Runs examples/papers/NAME.yaml, the first time that it is asked for.
inline const Ran& paper(const std::string& name) {
    static std::map<std::string, Ran> results;
    if (!results.contains(name)) {
        results[name] =
            succeeded(Scratch().run_file(source_dir() / "examples/papers" / (name + ".yaml")));
    }
    return results[name];
}

} // namespace episolve::test
