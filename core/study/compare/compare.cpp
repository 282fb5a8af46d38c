#include "study/compare/compare.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "solve/kinds.hpp"
#include "study/compare/reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace episolve {
namespace {

void fail_comparison(Study& study, const std::string& id, const std::string& cause) {
    study.fail(id + ": " + cause);
    study.results.findings.push_back({Finding::Level::failure, id + ": " + cause + "."});
}

/// One comparison under way.
class RunComparer {
public:
    RunComparer(const CompareRequest& request, Study& study) : request_(request), study_(study) {
        std::set<std::string> seen;
        std::vector<std::string> headers{"run", "t"};
        for (const CompareRequest::Subject& subject : request.subjects) {
            for (const std::string& column : subject.columns) {
                if (seen.insert(column).second) {
                    error_columns_[column] = headers.size();
                    headers.push_back(column == "run" ? "run (state)" : column);
                }
            }
        }
        errors_ = Table(request.id + ".errors", TableKind::errors, headers);
    }

    void compare(const CompareRequest::Subject& subject) {
        const PlannedRun& run = *subject.run;
        const auto found = study_.runs.find(run.id);
        const SolvedRun solved = found != study_.runs.end() ? found->second : SolvedRun{};
        const Table* reference = solved.trajectory != nullptr ? reference_for(run) : nullptr;
        RowPairs rows;
        if (reference != nullptr) {
            rows = rows_in_common(*solved.trajectory, *reference);
            add_errors(subject, *solved.trajectory, *reference, rows);
            note_problem(*solved.trajectory);
        }
        const double seconds = seconds_of(run, solved);
        for (const std::string& name : subject.columns) {
            ComparedColumn column{&run, name, {}, seconds};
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
        Origin origin{.step = request_.id, .model = first_ != nullptr ? first_->origin.model : ""};
        if (request_.reference) {
            origin.reference = request_.reference->id;
            warn_of_reference();
        } else if (first_reference_ && other_problems_.empty()) {
            origin.reference = keep_reference();
        }
        for (Table& table : tables()) {
            table.origin = origin;
            if (table.rows() > 0) {
                study_.results.add(std::move(table));
            }
        }
        for (const CompareRequest::Expectation& expectation : request_.expectations) {
            check(expectation);
        }
    }

private:
    /// In a short run, recording costs more than solving and would hide how the methods differ.
    double seconds_of(const PlannedRun& run, const SolvedRun& solved) {
        constexpr double short_run = 0.1;
        if (solved.status == RunStatus::failed || solved.seconds > short_run ||
            is_random_run(*run.scenario->model, run.method)) {
            return solved.seconds;
        }
        return seconds_to_solve(run.compile(study_), run.method, {run.grid->from, run.grid->to},
                                study_.context.registry);
    }

    std::vector<Table> tables() {
        std::vector<Table> made;
        made.push_back(comparison_table(request_.id, compared_));
        made.push_back(convergence_table(request_.id + ".convergence", compared_));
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
                    fail_comparison(study_, request_.id, error.what());
                }
            }
        }
        return reference_.get();
    }

    Table make_reference(const PlannedRun& run) {
        if (request_.reference) {
            return reference_from_run(*request_.reference, run, study_);
        }
        return request_.exact.empty() ? computed_reference(run, study_)
                                      : reference_from_formulas(request_.exact, run, study_);
    }

    void add_errors(const CompareRequest::Subject& subject, const Table& run,
                    const Table& reference, const RowPairs& rows) {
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
            first_ = request_.reference ? study_.runs.at(request_.reference->id).trajectory
                                        : &trajectory;
        }
        if (trajectory.origin.model != first_->origin.model ||
            trajectory.origin.changed != first_->origin.changed) {
            other_problems_.push_back(trajectory.name);
        }
    }

    void warn_of_reference() {
        const std::string& id = request_.reference->id;
        if (first_ != nullptr && study_.runs.at(id).status == RunStatus::unreliable) {
            study_.warn(
                fmt::format("{}: the reference '{}' is itself unreliable", request_.id, id));
        }
        if (!other_problems_.empty()) {
            study_.note(
                request_.id,
                fmt::format("the model or its values differ from those of '{}' in {}, so not "
                            "all of the difference is error.",
                            id, listed(other_problems_)));
        }
    }

    std::string keep_reference() {
        Table& table = *first_reference_;
        table.name = request_.id + ".reference";
        table.origin.step = request_.id;
        table.origin.model = first_->origin.model;
        table.origin.changed = first_->origin.changed;
        return study_.results.add(std::move(table)).name;
    }

    void check(const CompareRequest::Expectation& expectation) {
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
            study_.results.findings.push_back(
                {Finding::Level::good, fmt::format("{}: {}, as expected.", request_.id, claim)});
            return;
        }
        constexpr std::size_t most_named = 4;
        const std::size_t count = misses.size();
        misses.resize(std::min(count, most_named));
        if (count > most_named) {
            misses.push_back(fmt::format("and {} more miss it", count - most_named));
        }
        fail_comparison(study_, request_.id,
                        fmt::format("expected that {}, but {}", claim,
                                    misses.empty() ? "nothing has that measure" : join(misses)));
    }

    const CompareRequest& request_;
    Study& study_;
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

} // namespace

void answer(const CompareRequest& request, Study& study) {
    RunComparer comparer(request, study);
    for (const CompareRequest::Subject& subject : request.subjects) {
        throw_if_interrupted();
        comparer.compare(subject);
    }
    comparer.finish();
}

} // namespace episolve
