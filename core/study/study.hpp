// A series of typed requests, and the tables that answer them.
//
//     Study study({.registry = registry, .threads = 4});
//     const Table& summary = *study.ask(SweepRequest{...}).front();
#pragma once

#include "solve/record.hpp"
#include "study/context.hpp"
#include "study/dated_tables.hpp"
#include "study/scenario.hpp"
#include "table/results.hpp"

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace episolve {

using Estimates = std::vector<std::pair<std::string, double>>;

/// A sample of a posterior, or of the joint distribution of a fit's estimates. The draws are in
/// random order, so that the first n are a fair sample for any n.
struct JointDraws {
    /// A column of the fitted data without its censored cells, and what it was set against.
    struct Observed {
        std::string column, expression;
        std::vector<double> times{}, values{};
        /// For an increase, each row's length of time. Otherwise empty.
        std::vector<double> lengths{};
    };
    std::vector<std::string> names{};
    /// Draw k of name j is at [k * names.size() + j].
    std::vector<double> values{};
    /// Why there are no values, if there are none: "beta and N cannot be told apart".
    std::string lack{};
    /// Why they are not to be trusted, if so: "its chains have not mixed".
    std::string doubt{};
    std::vector<Observed> observed{};

    [[nodiscard]] std::size_t size() const { return values.size() / names.size(); }
};

struct SolvedRun {
    RunStatus status = RunStatus::failed;
    double seconds = missing;
    /// For each state. It may be empty.
    std::vector<double> max_residuals{};
    /// In the study's results. Null if the run could not start.
    const Table* trajectory = nullptr;
};

/// Later requests may build on earlier ones: a comparison on runs, or a sweep on a fit.
class Study {
public:
    explicit Study(const Context& host) : context(host) {}

    /// Returns the tables that it adds to `results`. A run or a fit that goes wrong is listed in
    /// `failures`. Throws InputError for a request that cannot be met, and Interrupted.
    template <class Request> std::vector<const Table*> ask(const Request& request) {
        const Supervisor::Scope supervised(context.supervisor);
        const std::size_t before = results.tables.size();
        answer(request, *this);
        date_tables_of(request, results, before);
        std::vector<const Table*> added;
        for (std::size_t k = before; k < results.tables.size(); ++k) {
            added.push_back(&results.tables[k]);
        }
        return added;
    }

    const Context context;
    Results results;
    std::vector<std::string> failures;
    /// By the id of the fit that made them. A fit that fails leaves none.
    std::map<std::string, Estimates> estimates;
    /// Beside each entry of `estimates`, with the same names.
    std::map<std::string, JointDraws> draws;
    /// By id.
    std::map<std::string, SolvedRun> runs;

    /// Both add to the results' warnings. Open the text with the request's id.
    void warn(const std::string& message);
    void fail(const std::string& message);
    /// A sentence for the verdict.
    void note(const std::string& id, const std::string& text);

    /// The scenario's model, with the estimates that it uses. Throws if their fit failed.
    [[nodiscard]] ModelSpec spec_of(const Scenario& scenario) const;
    /// At least one draw. Throws, with the reason, if the fit failed or has none to give.
    [[nodiscard]] const JointDraws& draws_of(const std::string& id) const;
    /// For the tables of a request. It describes the model in the results, unless they have it.
    /// `compiled`, if it is at hand, saves compiling the spec again.
    Origin origin_of(const std::string& id, const ModelSpec& spec, const Model* compiled = nullptr);
    /// Adds an empty table, named by the request's id and the suffix.
    Table& add_table(const Origin& origin, const std::string& suffix, TableKind kind,
                     std::string title, const std::vector<std::string>& columns);
};

} // namespace episolve
