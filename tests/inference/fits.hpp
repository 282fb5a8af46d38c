// Small fits and posteriors whose answers have closed forms.
#pragma once

#include "analysis/outcomes.hpp"

#include <string>

namespace episolve::test {

/// y = b t, so that each unit of time adds b.
inline constexpr const char* steady_model =
    "{parameters: {b: 1}, initial: {y: 0}, equations: {y: b}}";

/// Runs a step with the id `f` on data.csv. `data_keys` begins with a comma.
inline Ran estimated(const std::string& step, const std::string& model, const std::string& csv,
                     const std::string& keys, const std::string& later_steps = "",
                     const std::string& data_keys = "", const std::string& flags = "") {
    const Scratch scratch;
    scratch.write("data.csv", csv);
    return scratch.run("model: " + model + "\nsteps:\n  - " + step +
                           ": {id: f, data: {file: data.csv" + data_keys + "}, " + keys + "}\n" +
                           later_steps,
                       flags);
}

inline double cell_of(const Ran& ran, const std::string& name, const char* column = "estimate") {
    return looked_up(ran, "f", "parameter", name, column);
}

} // namespace episolve::test
