// Running `analyze`, with the id `a`.
#pragma once

#include "analysis/outcomes.hpp"

#include <string>

namespace episolve::test {

inline Ran analysed(const std::string& setting, const std::string& keys = "") {
    Ran ran = Scratch().run(setting + "\nsteps: [analyze: {id: a, " + keys + "}]\n");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    return ran;
}

inline double r0_of(const Ran& ran) { return named_value(ran, "a", "R0"); }

inline double elasticity_to(const Ran& ran, const std::string& parameter) {
    return looked_up(ran, "a.elasticities", "parameter", parameter, "elasticity");
}

inline double at_equilibrium(const Ran& ran, const std::string& kind, const std::string& column) {
    return looked_up(ran, "a.equilibria", "kind", kind, column);
}

inline double disease_free(const Ran& ran, const std::string& state) {
    return looked_up(ran, "a.disease_free", "state", state, "value");
}

} // namespace episolve::test
