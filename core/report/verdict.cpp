#include "report/verdict.hpp"

#include "base/text.hpp"
#include "report/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace episolve::report {
namespace {

using Level = Finding::Level;

struct Verdict {
    Naming naming;
    std::vector<Statement> statements{};

    void add(Statement statement) { statements.push_back(std::move(statement)); }
    [[nodiscard]] const std::string& name_of(const Run& run) const {
        return naming == Naming::ids ? run.name : run.distinct_label;
    }
};

/// A line for each run of this status, or for the first of many and then the names of the rest.
void add_troubled(Verdict& verdict, const Overview& overview, std::string_view status,
                  const Statement& pattern) {
    const auto count = std::count_if(overview.runs().begin(), overview.runs().end(),
                                     [&](const Run& run) { return run.status == status; });
    const std::size_t most_lines = count <= 3 ? 3 : 1;
    std::size_t lines = 0;
    std::vector<std::string> others;
    for (const Run& run : overview.runs()) {
        if (run.status != status) {
            continue;
        }
        if (++lines <= most_lines) {
            verdict.add({pattern.level, pattern.topic,
                         verdict.name_of(run) + (run.message.empty() ? "" : ": " + run.message)});
        } else {
            others.push_back(verdict.name_of(run));
        }
    }
    if (!others.empty()) {
        verdict.add({pattern.level, pattern.topic, "also " + listed(others)});
    }
}

using Scores = std::vector<Score>;

/// Whether both are solutions of one model with the same values. A run that could not start is
/// like any other, having no origin.
bool same_scenario(const Origin& a, const Origin& b) {
    return a.run.empty() || b.run.empty() || (a.model == b.model && a.changed == b.changed);
}

/// Methods differ a little on when an event stops a run, and a troubled run may end anywhere.
bool same_span(const Run& a, const Run& b) {
    const Table* first = a.table(TableKind::trajectory);
    const Table* second = b.table(TableKind::trajectory);
    if (first == nullptr || second == nullptr || !a.ok() || !b.ok()) {
        return true;
    }
    const std::vector<double>& ours = first->at("t").numbers();
    const std::vector<double>& theirs = second->at("t").numbers();
    const double slack = 0.01 * std::abs(ours.back() - ours.front());
    return std::abs(ours.front() - theirs.front()) <= slack &&
           std::abs(ours.back() - theirs.back()) <= slack;
}

/// Errors and times can be ranked only if this holds.
bool solve_one_problem(const Scores& scores) {
    const auto standard = std::max_element(scores.begin(), scores.end(), [](auto& a, auto& b) {
        return std::pair(a.run->ok(), !a.run->origin.run.empty()) <
               std::pair(b.run->ok(), !b.run->origin.run.empty());
    });
    return std::all_of(scores.begin(), scores.end(), [&](const Score& each) {
        return same_scenario(each.run->origin, standard->run->origin) &&
               same_span(*each.run, *standard->run);
    });
}

/// A run's distance from a reference run of another scenario is no error.
Scores true_errors(const Comparison& comparison, const Overview& overview) {
    Scores scores = comparison.scores;
    if (const Run* reference = overview.run(comparison.table->origin.reference)) {
        std::erase_if(scores, [&](const Score& each) {
            return !same_scenario(each.run->origin, reference->origin);
        });
    }
    return scores;
}

void add_accuracy(Verdict& verdict, Scores scores, const std::string& where) {
    const bool one_problem = solve_one_problem(scores);
    const char* topic = one_problem && scores.size() > 1 ? "Most accurate" : "Accuracy";
    // A failed run was measured only as far as it came.
    std::erase_if(scores, [](const Score& each) {
        return each.run->status == "failed" || !std::isfinite(each.error);
    });
    if (scores.empty()) {
        return;
    }
    const Score named = one_problem ? std::ranges::min(scores, {}, &Score::error)
                                    : std::ranges::max(scores, {}, &Score::error);
    const std::string run = verdict.name_of(*named.run) + (named.run->ok() ? "" : " (unreliable)");
    const std::string error = rounded(named.error, 3);
    verdict.add(
        {named.run->ok() ? Level::good : Level::warning, topic,
         where + (one_problem ? fmt::format("{}, with a largest error of {}", run, error)
                              : fmt::format("the largest error in any scenario is {}, by {}", error,
                                            run))});
}

/// Those that ended well, and were timed.
Scores finishers(Scores scores) {
    std::erase_if(scores, [](const Score& each) {
        return !each.run->ok() || !std::isfinite(each.run->seconds);
    });
    return scores;
}

void add_fastest(Verdict& verdict, const Scores& entrants, const std::string& where) {
    const Scores timed = finishers(entrants);
    if (timed.empty()) {
        return;
    }
    const Score fastest =
        std::ranges::min(timed, {}, [](const Score& each) { return each.run->seconds; });
    verdict.add({Level::good, entrants.size() > 1 ? "Fastest" : "Solved",
                 fmt::format("{}{}, in {}{}", where, verdict.name_of(*fastest.run),
                             duration_text(fastest.run->seconds),
                             std::isfinite(fastest.error)
                                 ? ", with a largest error of " + rounded(fastest.error, 3)
                                 : "")});
}

void add_solved(Verdict& verdict, const Scores& scores) {
    const Scores solved = finishers(scores);
    double seconds = 0;
    for (const Score& each : solved) {
        seconds += each.run->seconds;
    }
    if (!solved.empty()) {
        const std::string runs = solved.size() == 1 ? verdict.name_of(*solved[0].run)
                                                    : fmt::format("{} runs", solved.size());
        verdict.add({Level::good, "Solved", runs + ", in " + duration_text(seconds)});
    }
}

/// Every run, with its error in the first comparison that has it.
Scores all_scores(const Overview& overview) {
    std::map<const Run*, double> errors;
    for (const Comparison& comparison : overview.comparisons()) {
        for (const Score& score : comparison.scores) {
            errors.emplace(score.run, score.error);
        }
    }
    Scores scores;
    for (const Run& run : overview.runs()) {
        scores.push_back({&run, errors.emplace(&run, missing).first->second});
    }
    return scores;
}

void add_rankings(Verdict& verdict, const Overview& overview) {
    const Scores all = all_scores(overview);
    const bool one_race = solve_one_problem(all);
    for (const Comparison& comparison : overview.comparisons()) {
        const bool is_all = one_race && overview.comparisons().size() == 1;
        const std::string& id = comparison.table->name;
        const std::string where =
            is_all ? ""
                   : "in " + (verdict.naming == Naming::ids ? id : overview.name_for(id)) + ": ";
        const Scores scores = true_errors(comparison, overview);
        add_accuracy(verdict, scores, where);
        if (!one_race && scores.size() > 1 && solve_one_problem(scores)) {
            add_fastest(verdict, scores, where);
        }
    }
    if (one_race) {
        add_fastest(verdict, all, "");
    } else if (overview.comparisons().empty()) {
        add_solved(verdict, all);
    }
}

void add_findings(Verdict& verdict, const Results& results, bool failures) {
    for (const Finding& finding : results.findings) {
        if ((finding.level == Level::failure) == failures) {
            const char* topic = finding.level == Level::warning ? "Warning" : "Result";
            verdict.add({finding.level, failures ? "Failed" : topic, finding.text});
        }
    }
}

} // namespace

std::vector<Statement> verdict_of(const Overview& overview, Naming naming) {
    Verdict verdict{naming};
    add_troubled(verdict, overview, "failed", {Level::failure, "Failed"});
    add_findings(verdict, overview.results(), true);
    // Who asks for a fit or a forecast does not ask which run was the fastest.
    if (!overview.has_leading_figure() || !overview.comparisons().empty()) {
        add_rankings(verdict, overview);
    }
    add_troubled(verdict, overview, "unreliable", {Level::warning, "Unreliable"});
    add_findings(verdict, overview.results(), false);
    return std::move(verdict.statements);
}

} // namespace episolve::report
