// Reads the flows that `equations` leave unsaid out of their terms.
//
// Any sorting of the gains gives the same threshold, but R0's value away from 1 follows the
// author's meaning. The rules here give the published value for the published forms.
#pragma once

#include "model/infection/infections.hpp"

#include <cstdint>
#include <vector>

namespace episolve {

struct Loss {
    std::uint32_t from = 0;
    NodeId rate = 0;
};

/// Adds each term of the infected states' equations to one of the lists, which hold the declared
/// flows on entry. Throws NoThreshold.
void add_terms_of_equations(const Model& model, Graph& graph, std::vector<Gain>& gains,
                            std::vector<Loss>& losses);

} // namespace episolve
