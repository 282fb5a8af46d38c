#include "study/sweep/remarks.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace episolve {
namespace {

/// The verdict speaks of no more measures and scenarios than these. The tables have them all.
constexpr std::size_t leading_measures = 3;
constexpr std::size_t leading_scenarios = 4;

const char* solves_word(const SweepRequest& request) {
    return request.members.sensitivity == Sensitivity::sobol ? "solves" : "members";
}

} // namespace

std::string count_text(std::size_t count) { return with_thousands(std::to_string(count)); }

std::string under_scenario(const SweepRequest& request, std::size_t scenario) {
    return request.scenarios.empty()
               ? ""
               : fmt::format("under '{}', ", request.scenarios[scenario].name.text);
}

SweepRemarks::SweepRemarks(const SweepRequest& request, std::size_t scenario, const Sweep& sweep,
                           const SweepOutcome& outcome, Study& study)
    : request_(request), scenario_(scenario), sweep_(sweep), outcome_(outcome), study_(study),
      under_(under_scenario(request, scenario)) {}

bool SweepRemarks::leads(std::size_t m) const {
    return m < leading_measures && scenario_ < leading_scenarios;
}

void SweepRemarks::on_summary(std::size_t m, std::span<const double> quantiles) {
    const std::string& name = sweep_.measures[m].name;
    const std::size_t members = sweep_.design->size();
    const auto count = static_cast<std::size_t>(outcome_.measures[m].moments.count);
    if (count == 1 && leads(m)) {
        study_.note(request_.id,
                    fmt::format("{}{} is {}.", under_, name, readable_number(quantiles[1])));
    } else if (count > 1 && leads(m)) {
        study_.note(request_.id,
                    fmt::format("{}over {} members, {} has median {}, and 90% lie from {} to {}.",
                                under_, count_text(count), name, readable_number(quantiles[1]),
                                readable_number(quantiles[0]), readable_number(quantiles[2])));
    }
    if (members - count > outcome_.counts.of(MemberStatus::failed).count) {
        warn(fmt::format("'{}' has no finite value in {} of {} members, which its summary leaves "
                         "out",
                         name, members - count, members));
    }
}

void SweepRemarks::on_difference(std::size_t m, std::span<const double> quantiles) {
    if (!leads(m) || std::isnan(quantiles[1])) {
        return;
    }
    const auto signed_number = [](double x) { return (x > 0 ? "+" : "") + readable_number(x); };
    const std::string spread =
        quantiles[0] == quantiles[2]
            ? ""
            : fmt::format(" in the median member, and by {} to {} in 90% of them",
                          signed_number(quantiles[0]), signed_number(quantiles[2]));
    study_.note(request_.id,
                fmt::format("from '{}' to '{}', {} changes by {}{}.",
                            request_.scenarios[0].name.text,
                            request_.scenarios[scenario_].name.text, sweep_.measures[m].name,
                            signed_number(quantiles[1]), spread));
}

void SweepRemarks::on_sensitivity(std::size_t m, bool are_known) {
    const MeasureOutcome& measure = outcome_.measures[m];
    const std::string& name = sweep_.measures[m].name;
    const char* what = measure.indices ? "Sobol indices" : "rank correlations";
    const double used = measure.indices ? measure.indices->samples() : measure.moments.count;
    if (measure.is_noise) {
        warn(fmt::format("'{}' varies by no more than the solver's error, so it has no {}", name,
                         what));
    } else if (measure.moments.min == measure.moments.max && !are_known) {
        warn(fmt::format("'{}' does not vary, so it has no {}", name, what));
    } else if (!are_known && !measure.indices) {
        warn(fmt::format("'{}' has no {}: they need 3 more members than varied names, and names "
                         "that do not rise and fall exactly together",
                         name, what));
    } else if (used < static_cast<double>(sweep_.design->size())) {
        warn(fmt::format("the {} of '{}' rest on the {} of {} samples that have all their values, "
                         "and may be biased",
                         what, name, used, sweep_.design->size()));
    }
}

void SweepRemarks::on_band(const ReadingValues& values, const std::string& name, double t) {
    const double solved = static_cast<double>(sweep_.design->size()) -
                          static_cast<double>(outcome_.counts.of(MemberStatus::failed).count);
    // A sketch's count is only close.
    if (!band_warned_ && values.count() < solved * (values.sketch ? 0.98 : 1)) {
        band_warned_ = true;
        warn(fmt::format("at t = {:.6g} some members have stopped or have no finite {}; the bands "
                         "describe only the others",
                         t, name));
    }
}

std::string SweepRemarks::describe(MemberStatus status, const char* what) const {
    const TroubledSolve& first = outcome_.first_troubles[static_cast<std::size_t>(status)];
    std::vector<std::string> values;
    for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
        if (!sweep_.factors[f].slots.empty()) {
            values.push_back(fmt::format("{} = {}", sweep_.factors[f].name, first.values[f]));
        }
    }
    return fmt::format("{}: {}{} of {} {} {}{}: {}", request_.id, under_,
                       outcome_.counts.of(status).count, outcome_.solves, solves_word(request_),
                       what, values.empty() ? "" : "; the first has " + listed(values),
                       first.message);
}

void SweepRemarks::on_members() {
    if (outcome_.counts.of(MemberStatus::failed).count > 0) {
        study_.fail(describe(MemberStatus::failed, "failed, which the statistics leave out"));
    }
    if (outcome_.counts.of(MemberStatus::unreliable).count > 0) {
        study_.warn(describe(MemberStatus::unreliable, "are unreliable"));
    }
    if (outcome_.counts.of(MemberStatus::warned).count > 0) {
        study_.warn(describe(MemberStatus::warned, "gave warnings"));
    }
    std::vector<std::string> fixed;
    for (const SweepFactor& factor : sweep_.factors) {
        if (factor.slots.empty()) {
            fixed.push_back(factor.name);
        }
    }
    if (!fixed.empty()) {
        study_.note(request_.id,
                    fmt::format("{}the scenario's own value of {} replaces the members'.", under_,
                                listed(fixed)));
    }
}

void remark_on_checks(const SweepRequest& request, std::size_t solves, std::size_t checked,
                      Study& study) {
    if (checked == 0) {
        study.note(request.id, "no member's error was checked by a second solve.");
    } else if (checked == solves) {
        study.note(request.id, "a second solve checked the error of every member.");
    } else {
        study.note(request.id,
                   fmt::format("a second solve checked the error of {} of the {} {}, the extreme "
                               "ones among them.",
                               count_text(checked), count_text(solves), solves_word(request)));
    }
}

} // namespace episolve
