// The rows of a run at its output times.
#pragma once

#include "solve/record.hpp"
#include "solve/residuals.hpp"
#include "solve/row_function.hpp"

#include <string>
#include <vector>

namespace episolve {

class TrajectoryRecorder : public Sampler {
public:
    /// Without `residuals`, their table is not made.
    TrajectoryRecorder(const RunRequest& request, const SlotValues& slots, Residuals* residuals);

    void begin(TimeSpan span, std::span<const double> y) override;
    void piece(const Piece& piece) override;
    void finish(double t, std::span<const double> y) override;

    /// Adds the trajectory, the residuals, the expressions' values and any warning.
    void move_into(RecordedRun& run);

private:
    using Columns = std::vector<std::vector<double>>;

    void sample(std::size_t index, std::span<const double> y, const Piece* piece) override;
    void append_totals(Columns& columns, std::span<const double> row) const;
    void add_row(double t, std::span<const double> y, std::span<const double> residuals);

    const RunRequest& request_;
    const Model& model_;
    Residuals* residuals_;
    std::vector<StateTotal> totals_;
    RowFunction outputs_;
    NodeFunction expressions_;
    bool may_stop_;
    std::vector<double> row_times_;
    Columns state_columns_, output_columns_, expression_columns_, residual_columns_;
    /// At the end of the piece that may prove to be the last.
    std::vector<double> last_residuals_;
    std::string output_fault_;
};

} // namespace episolve
