#include "solve/trajectory.hpp"

#include "base/interrupt.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

std::vector<NodeId> output_nodes(const Model& model) {
    std::vector<NodeId> nodes;
    nodes.reserve(model.outputs.size());
    for (const NamedNode& output : model.outputs) {
        nodes.push_back(output.node);
    }
    return nodes;
}

std::vector<NodeId> expression_nodes(const Model& model) {
    std::vector<NodeId> nodes;
    for (const std::vector<NodeId>& expression : model.expressions) {
        nodes.insert(nodes.end(), expression.begin(), expression.end());
    }
    return nodes;
}

void append_row(std::vector<std::vector<double>>& columns, std::span<const double> row) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        columns[i].push_back(row[i]);
    }
}

} // namespace

TrajectoryRecorder::TrajectoryRecorder(const RunRequest& request, const SlotValues& slots,
                                       Residuals* residuals)
    : Sampler(request.times), request_(request), model_(request.model.model()),
      residuals_(residuals), totals_(model_.state_totals()),
      outputs_(request.model, slots, output_nodes(model_)),
      expressions_(request.model, slots, expression_nodes(model_)),
      may_stop_(std::ranges::any_of(model_.events, &Event::stop)), state_columns_(totals_.size()),
      output_columns_(model_.outputs.size()), expression_columns_(expressions_.nodes().size()),
      residual_columns_(residuals == nullptr ? 0 : totals_.size()),
      last_residuals_(model_.states.size(), missing) {}

void TrajectoryRecorder::begin(TimeSpan span, std::span<const double> y) {
    Sampler::begin(span, y);
    outputs_.begin();
    row_times_.reserve(times().size());
    for (Columns* columns :
         {&state_columns_, &output_columns_, &expression_columns_, &residual_columns_}) {
        for (std::vector<double>& column : *columns) {
            column.reserve(times().size());
        }
    }
}

void TrajectoryRecorder::piece(const Piece& piece) {
    Sampler::piece(piece);
    const TimeSpan span = request_.span;
    if (residuals_ != nullptr &&
        (may_stop_ || span.to - piece.to() <= 1e-9 * (span.to - span.from))) {
        std::ranges::copy(residuals_->at(piece, piece.to()), last_residuals_.begin());
    }
}

void TrajectoryRecorder::finish(double t, std::span<const double> y) {
    Sampler::finish(t, y);
    const bool has_row = !row_times_.empty() && row_times_.back() >= t - request_.span.slack(t);
    if (t < request_.span.to && !has_row) {
        add_row(t, y, last_residuals_);
    }
}

void TrajectoryRecorder::sample(std::size_t index, std::span<const double> y, const Piece* piece) {
    throw_if_interrupted();
    const double t = times()[index];
    add_row(t, y,
            piece != nullptr && residuals_ != nullptr
                ? residuals_->at(*piece, std::max(t, piece->from()))
                : last_residuals_);
}

void TrajectoryRecorder::append_totals(Columns& columns, std::span<const double> row) const {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        columns[i].push_back(totals_[i].of(row));
    }
}

void TrajectoryRecorder::add_row(double t, std::span<const double> y,
                                 std::span<const double> residuals) {
    const std::span<const double> outputs = outputs_(t, y.data());
    row_times_.push_back(t);
    append_totals(state_columns_, y);
    append_row(output_columns_, outputs);
    append_row(expression_columns_, expressions_(t, y.data()));
    append_totals(residual_columns_, residuals);
    for (std::size_t k = 0; output_fault_.empty() && k < outputs.size(); ++k) {
        if (!std::isfinite(outputs[k]) && !(outputs_.holds_increase(k) && row_times_.size() == 1)) {
            const NamedNode& output = model_.outputs[k];
            output_fault_ =
                fmt::format("the output {} has no value in some rows: {}", output.name,
                            non_finite_part(model_, {&output.node, 1}, {t, y, outputs_.slots()})
                                .value_or("first at " + time_text(t)));
        }
    }
}

void TrajectoryRecorder::move_into(RecordedRun& run) {
    const auto table_of = [&](const char* suffix, TableKind kind, Columns& columns) {
        Table table(request_.id + suffix, kind);
        table.add_column("t", row_times_);
        for (std::size_t i = 0; i < columns.size(); ++i) {
            table.add_column(totals_[i].name, std::move(columns[i]));
        }
        return table;
    };
    run.tables.push_back(table_of("", TableKind::trajectory, state_columns_));
    for (std::size_t k = 0; k < output_columns_.size(); ++k) {
        run.tables.back().add_column(model_.outputs[k].name, std::move(output_columns_[k]));
    }
    if (residuals_ != nullptr) {
        run.tables.push_back(table_of(".residuals", TableKind::residuals, residual_columns_));
    }
    run.expressions = std::move(expression_columns_);
    if (!output_fault_.empty()) {
        run.warnings.push_back(output_fault_);
    }
}

} // namespace episolve
