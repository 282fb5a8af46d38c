// A run's tables of events and coefficients, and those that its method adds.
#pragma once

#include "solve/record.hpp"

#include <map>
#include <string>
#include <vector>

namespace episolve {

/// Each table ends at `limits::output_rows`, with a warning.
class SideTables : public Observer {
public:
    explicit SideTables(const RunRequest& request);

    void piece(const Piece& piece) override;
    void event(std::size_t index, double t) override;
    [[nodiscard]] bool wants_rows() const override { return request_.details; }
    void row(const char* table, std::span<const episolve_cell> cells) override;

    void move_into(RecordedRun& run);

private:
    Table& method_table(const std::string& name, std::span<const episolve_cell> cells);

    const RunRequest& request_;
    bool wants_coefficients_;
    /// Those whose coefficients are kept.
    std::vector<StateTotal> totals_;
    Table events_, coefficients_;
    /// Of t - from, in each row of the coefficients.
    std::vector<double> exponents_;
    std::map<std::string, Table> method_tables_;
};

} // namespace episolve
