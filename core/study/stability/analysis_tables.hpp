// The tables, figures and sentences of `analyze`.
#pragma once

#include "study/stability/analyze.hpp"
#include "study/stability/bifurcation_diagram.hpp"
#include "study/stability/equilibria.hpp"
#include "study/stability/threshold.hpp"

#include <span>
#include <string>
#include <vector>

namespace episolve {

/// "S + I + R".
std::string text_of_sum(const Model& model, const ConservedSum& sum);

/// A state with stages is shown as its total.
class AnalysisTables {
public:
    AnalysisTables(Study& study, Origin origin, const FrozenModel& model);

    void add_threshold(const Threshold& threshold);
    void add_formulas(std::span<const NamedText> formulas);
    void add_equilibria(const EquilibriumSearch& search);
    void add_bifurcations(const BranchRange& range, const BifurcationDiagram& diagram);

private:
    Table& add(const std::string& suffix, TableKind kind, const std::string& title,
               const std::vector<std::string>& columns);
    /// With a column for each state between these.
    Table& add_with_states(const std::string& suffix, TableKind kind, const std::string& title,
                           std::vector<std::string> before, const std::vector<std::string>& after);
    void add_row(Table& table, std::vector<Cell> before, std::span<const double> state,
                 const std::vector<Cell>& after) const;
    void note(const std::string& text) { study_.note(origin_.step, text); }
    void add_strains(const std::vector<Strain>& strains);
    void add_elasticities(const std::vector<Elasticity>& elasticities);
    void add_diagram(const BranchRange& range, const BifurcationDiagram& diagram);

    Study& study_;
    Origin origin_;
    const FrozenModel& model_;
    std::vector<StateTotal> totals_;
};

} // namespace episolve
