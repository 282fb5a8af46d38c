// A numerical search for the equilibria that keep the initial state's conserved totals.
#pragma once

#include "study/stability/subsystem.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct Equilibrium {
    /// NaN for a counter that goes on growing.
    std::vector<double> state;
    /// "disease-free" or "endemic"; "equilibrium" if the model names no infected states.
    std::string kind;
    /// Without the zeros of conserved sums.
    Spectrum eigenvalues;
    /// Nothing if it is not judged.
    std::optional<bool> stable;
    /// "stable node", "unstable focus", "saddle" and the like, "marginal", or "not judged".
    std::string type;
};

struct EquilibriumSearch {
    std::vector<Equilibrium> found;
    std::vector<ConservedSum> sums;
    /// Of such a continuum, `found` holds one point.
    bool has_continuum = false;
};

/// Whether the states are numbers of people, and so never negative.
bool counts_people(const Model& model);

/// How many of the sorted eigenvalues have a real part that is positive beyond rounding.
std::size_t unstable_directions(const Spectrum& eigenvalues);
/// Whether there are some, and all have a real part that is negative beyond rounding.
bool is_stable(const Spectrum& eigenvalues);
/// For the model's present values. The eigenvalues are as `Subsystem::eigenvalues` gives them.
Equilibrium classified(const FrozenModel& frozen, std::vector<double> state, Spectrum eigenvalues);

/// `known` is the disease-free equilibrium, if there is one.
EquilibriumSearch find_equilibria(FrozenModel& model, std::optional<Equilibrium> known);

} // namespace episolve
