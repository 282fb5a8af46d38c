// Turns the outcomes of a sweep's scenarios into tables.
#pragma once

#include "study/sweep/outcome.hpp"
#include "study/sweep/request.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace episolve {

class SweepRemarks;

/// With scenarios, each table opens with the column `scenario`. Its arguments must outlive it.
class SweepTables {
public:
    /// `sweep` gives the names of the factors and measures, which all scenarios share.
    SweepTables(const SweepRequest& request, const Sweep& sweep, Study& study);

    /// Scenarios come in order.
    void add(std::size_t scenario, const PreparedSweep& prepared, SweepOutcome outcome);
    void finish();

    /// The table of that suffix, which the first scenario to ask for it makes.
    Table& table(const std::string& suffix, TableKind kind, const std::string& title,
                 std::vector<std::string> columns);
    /// Under the scenario that was last added.
    void add_row(Table& table, std::vector<Cell> row) const;
    /// "under 'name', " for that scenario, or nothing.
    [[nodiscard]] std::string under() const;

private:
    void add_summary(const SweepOutcome& outcome, SweepRemarks& remarks);
    void add_differences(const SweepOutcome& outcome, SweepRemarks& remarks);
    void add_sobol_indices(const SweepOutcome& outcome, SweepRemarks& remarks);
    void add_rank_correlations(const SweepOutcome& outcome, SweepRemarks& remarks);
    void add_bands(const PreparedSweep& prepared, const SweepOutcome& outcome,
                   SweepRemarks& remarks);
    void add_histograms(const SweepOutcome& outcome);
    void add_counts(const SweepOutcome& outcome);
    void keep_members(SweepOutcome outcome);
    void add_members();

    const SweepRequest& request_;
    const Sweep& sweep_;
    Study& study_;
    std::size_t scenario_ = 0;
    std::size_t solves_ = 0, checked_ = 0;
    /// Each measure's values in the first scenario, if there are others.
    std::vector<std::vector<double>> baseline_;
    /// Of the table of members: the factors and then the measures.
    std::vector<std::vector<double>> columns_;
    std::vector<std::uint32_t> statuses_;
};

} // namespace episolve
