#include "pipeline/steps/compare.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "pipeline/steps/compare_plan.hpp"
#include "pipeline/steps/compare_reference.hpp"
#include "table/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace episolve {
namespace {

void fail_comparison(Session& session, const std::string& id, const std::string& cause) {
    session.fail(id + ": " + cause);
    session.results.findings.push_back({Finding::Level::failure, id + ": " + cause + "."});
}

/// One comparison under way.
class RunComparer {
public:
    RunComparer(const ComparePlan& plan, Session& session) : plan_(plan), session_(session) {
        std::set<std::string> seen;
        std::vector<std::string> headers{"run", "t"};
        for (const ComparePlan::Subject& subject : plan.subjects) {
            for (const std::string& column : subject.columns) {
                if (seen.insert(column).second) {
                    error_columns_[column] = headers.size();
                    headers.push_back(column == "run" ? "run (state)" : column);
                }
            }
        }
        errors_ = Table(plan.id + ".errors", TableKind::errors, headers);
    }

    void compare(const ComparePlan::Subject& subject) {
        const PlannedRun& run = *subject.run;
        const auto found = session_.runs.find(run.id);
        const SolvedRun solved = found != session_.runs.end() ? *found->second : SolvedRun{};
        const Table* reference = solved.trajectory != nullptr ? reference_for(run) : nullptr;
        RowPairs rows;
        if (reference != nullptr) {
            rows = rows_in_common(*solved.trajectory, *reference);
            add_errors(subject, *solved.trajectory, *reference, rows);
            note_problem(*solved.trajectory);
        }
        for (const std::string& name : subject.columns) {
            ComparedColumn column{&run, name, {}, solved.seconds};
            // The errors up to a failure would pass for those of the whole span.
            if (reference != nullptr && solved.status != RunStatus::failed) {
                const Column& values = solved.trajectory->at(name);
                column.errors = measure_errors(values, reference->at(name), rows);
                const auto state =
                    static_cast<std::size_t>(&values - &solved.trajectory->columns[1]);
                if (state < solved.max_residuals.size()) {
                    column.errors.max_residual = solved.max_residuals[state];
                }
            }
            compared_.push_back(std::move(column));
        }
    }

    void finish() {
        Origin origin{.step = plan_.id, .model = first_ != nullptr ? first_->origin.model : ""};
        if (plan_.reference) {
            origin.reference = plan_.reference->id;
            warn_of_reference();
        } else if (first_reference_ && other_problems_.empty()) {
            origin.reference = keep_reference();
        }
        for (Table& table : tables()) {
            table.origin = origin;
            if (table.rows() > 0) {
                session_.results.add(std::move(table));
            }
        }
        for (const ComparePlan::Expectation& expectation : plan_.expectations) {
            check(expectation);
        }
    }

private:
    std::vector<Table> tables() {
        std::vector<Table> made;
        made.push_back(comparison_table(plan_.id, compared_));
        made.push_back(convergence_table(plan_.id + ".convergence", compared_));
        made.push_back(std::move(errors_));
        return made;
    }

    /// Null if there can be none. Runs of one problem in a row share it.
    const Table* reference_for(const PlannedRun& run) {
        if (served_ == nullptr || !run.has_problem_of(*served_)) {
            served_ = &run;
            reference_.reset();
            try {
                reference_ = std::make_shared<Table>(make_reference(run));
                first_reference_ = first_reference_ ? first_reference_ : reference_;
            } catch (const Interrupted&) {
                throw;
            } catch (const std::runtime_error& error) {
                if (failures_.insert(error.what()).second) {
                    fail_comparison(session_, plan_.id, error.what());
                }
            }
        }
        return reference_.get();
    }

    Table make_reference(const PlannedRun& run) {
        if (plan_.reference) {
            return reference_from_run(*plan_.reference, run, session_);
        }
        return plan_.exact.empty() ? computed_reference(run, session_)
                                   : reference_from_formulas(plan_.exact, run, session_);
    }

    void add_errors(const ComparePlan::Subject& subject, const Table& run, const Table& reference,
                    const RowPairs& rows) {
        for (const auto& row : rows) {
            errors_.columns[0].push(subject.run->id);
            errors_.columns[1].push(run.columns[0].number(row.first));
        }
        for (const std::string& name : subject.columns) {
            const Column& ours = run.at(name);
            const Column& theirs = reference.at(name);
            Column& errors = errors_.columns[error_columns_.at(name)];
            for (const auto& [i, j] : rows) {
                errors.push(std::abs(ours.number(i) - theirs.number(j)));
            }
        }
        for (Column& column : errors_.columns) {
            while (column.size() < errors_.rows()) {
                column.push(missing);
            }
        }
    }

    void note_problem(const Table& trajectory) {
        if (first_ == nullptr) {
            first_ =
                plan_.reference ? session_.runs.at(plan_.reference->id)->trajectory : &trajectory;
        }
        if (trajectory.origin.model != first_->origin.model ||
            trajectory.origin.changed != first_->origin.changed) {
            other_problems_.push_back(trajectory.name);
        }
    }

    void warn_of_reference() {
        const std::string& id = plan_.reference->id;
        if (first_ != nullptr && session_.runs.at(id)->status == RunStatus::unreliable) {
            session_.warn(fmt::format("{}: the reference '{}' is itself unreliable", plan_.id, id));
        }
        if (!other_problems_.empty()) {
            session_.results.findings.push_back(
                {Finding::Level::note,
                 fmt::format("{}: the model or its values differ from those of '{}' in {}, so not "
                             "all of the difference is error.",
                             plan_.id, id, listed(other_problems_))});
        }
    }

    std::string keep_reference() {
        Table& table = *first_reference_;
        table.name = plan_.id + ".reference";
        table.origin.step = plan_.id;
        table.origin.model = first_->origin.model;
        table.origin.changed = first_->origin.changed;
        return session_.results.add(std::move(table)).name;
    }

    void check(const ComparePlan::Expectation& expectation) {
        const ErrorMeasureName& measure = *expectation.measure;
        std::vector<std::string> misses;
        bool measured = false;
        for (const ComparedColumn& column : compared_) {
            const double value = column.errors.*measure.value;
            measured = measured || !std::isnan(value);
            // A good column may lack a measure: an output has no residual.
            if (value > expectation.bound || std::isnan(column.errors.max_abs)) {
                misses.push_back(
                    fmt::format("{} of {} has {}", column.name, column.run->id,
                                std::isnan(value) ? "none" : fmt::format("{:.3g}", value)));
            }
        }
        const std::string claim = fmt::format("{} is at most {}", measure.name, expectation.bound);
        if (misses.empty() && measured) {
            session_.results.findings.push_back(
                {Finding::Level::good, fmt::format("{}: {}, as expected.", plan_.id, claim)});
            return;
        }
        constexpr std::size_t most_named = 4;
        const std::size_t count = misses.size();
        misses.resize(std::min(count, most_named));
        if (count > most_named) {
            misses.push_back(fmt::format("and {} more miss it", count - most_named));
        }
        fail_comparison(session_, plan_.id,
                        fmt::format("expected that {}, but {}", claim,
                                    misses.empty() ? "nothing has that measure" : join(misses)));
    }

    const ComparePlan& plan_;
    Session& session_;
    std::vector<ComparedColumn> compared_;
    Table errors_;
    std::map<std::string, std::size_t> error_columns_;
    const PlannedRun* served_ = nullptr;
    std::shared_ptr<Table> reference_, first_reference_;
    std::set<std::string> failures_;
    /// The trajectory that sets the problem, and the runs that solve another.
    const Table* first_ = nullptr;
    std::vector<std::string> other_problems_;
};

class CompareStep final : public Step {
public:
    explicit CompareStep(ComparePlan plan) : plan_(std::move(plan)) {}

    void run(Session& session) const override {
        RunComparer comparer(plan_, session);
        for (const ComparePlan::Subject& subject : plan_.subjects) {
            throw_if_interrupted();
            comparer.compare(subject);
        }
        comparer.finish();
    }

private:
    ComparePlan plan_;
};

std::unique_ptr<Step> read_compare_step(StepReader& reader) {
    return std::make_unique<CompareStep>(read_compare_plan(reader));
}

} // namespace

StepKind compare_step() {
    return {.name = "compare",
            .summary = "Measures the errors of earlier runs.",
            .keys = compare_keys(),
            .read = read_compare_step};
}

} // namespace episolve
