#include "study/sweep/tables.hpp"

#include "study/sweep/prcc.hpp"
#include "study/sweep/random/replicates.hpp"
#include "study/sweep/remarks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

namespace episolve {
namespace {

constexpr std::array summary_quantiles{0.05, 0.5, 0.95};
constexpr IndexEstimate no_index{missing, missing, missing};

} // namespace

SweepTables::SweepTables(const SweepRequest& request, const Sweep& sweep, Study& study)
    : request_(request), sweep_(sweep), study_(study),
      columns_(sweep.factors.size() + sweep.measures.size()) {}

void SweepTables::add(std::size_t scenario, const PreparedSweep& prepared, SweepOutcome outcome) {
    scenario_ = scenario;
    SweepRemarks remarks(request_, scenario, prepared.sweep, outcome, study_);
    add_summary(outcome, remarks);
    if (request_.scenarios.size() > 1) {
        add_differences(outcome, remarks);
    }
    if (sweep_.sensitivity == Sensitivity::sobol) {
        add_sobol_indices(outcome, remarks);
    } else if (sweep_.sensitivity == Sensitivity::prcc) {
        add_rank_correlations(outcome, remarks);
    }
    if (!outcome.bands.empty()) {
        add_bands(prepared, outcome, remarks);
    }
    if (sweep_.is_random) {
        add_replicate_means(request_, prepared.sweep, outcome, *this);
        if (!outcome.bands.empty()) {
            add_sample_paths(request_, prepared, outcome, *this);
            add_deterministic_curves(request_, prepared, *this);
        }
    }
    add_histograms(outcome);
    add_counts(outcome);
    remarks.on_members();
    if (sweep_.keep_members) {
        keep_members(std::move(outcome));
    }
}

void SweepTables::finish() {
    if (!sweep_.is_random) {
        remark_on_checks(request_, solves_, checked_, study_);
    }
    if (sweep_.keep_members) {
        add_members();
    }
}

Table& SweepTables::table(const std::string& suffix, TableKind kind, const std::string& title,
                          std::vector<std::string> columns) {
    if (Table* known = study_.results.find(request_.id + suffix)) {
        return *known;
    }
    if (!request_.scenarios.empty() && !columns.empty()) {
        columns.insert(columns.begin(), "scenario");
    }
    return study_.add_table({.step = request_.id, .method = sweep_.method.name()}, suffix, kind,
                            title, columns);
}

std::string SweepTables::under() const { return under_scenario(request_, scenario_); }

void SweepTables::add_row(Table& table, std::vector<Cell> row) const {
    if (!request_.scenarios.empty()) {
        row.insert(row.begin(), request_.scenarios[scenario_].name.text);
    }
    table.add_row(row);
}

void SweepTables::add_summary(const SweepOutcome& outcome, SweepRemarks& remarks) {
    Table& summary =
        table(".summary", TableKind::plain,
              fmt::format("Summary of {} members{}", count_text(sweep_.design->size()),
                          outcome.measures[0].values.sketch ? ", quantiles estimated" : ""),
              {"measure", "count", "mean", "sd", "min", "q05", "q50", "q95", "max"});
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        const Moments& moments = outcome.measures[m].moments;
        const std::vector<double> q = outcome.measures[m].values.quantiles(summary_quantiles);
        const auto known = [&](double value) { return moments.count > 0 ? value : missing; };
        add_row(summary, {sweep_.measures[m].name, moments.count, known(moments.mean), moments.sd(),
                          known(moments.min), q[0], q[1], q[2], known(moments.max)});
        remarks.on_summary(m, q);
    }
}

void SweepTables::add_differences(const SweepOutcome& outcome, SweepRemarks& remarks) {
    Table& differences = table(
        ".differences", TableKind::plain,
        fmt::format("Differences from '{}', member by member", request_.scenarios[0].name.text),
        {"measure", "mean", "q05", "q50", "q95"});
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        std::vector<double> values = outcome.measures[m].values.kept;
        if (scenario_ == 0) {
            baseline_.push_back(std::move(values));
            continue;
        }
        std::ranges::transform(values, baseline_[m], values.begin(), std::minus<>());
        const Moments moments = Moments::of(values);
        const std::vector<double> q = exact_quantiles(values, summary_quantiles);
        add_row(differences, {sweep_.measures[m].name, moments.count > 0 ? moments.mean : missing,
                              q[0], q[1], q[2]});
        remarks.on_difference(m, q);
    }
}

void SweepTables::add_sobol_indices(const SweepOutcome& outcome, SweepRemarks& remarks) {
    Table& indices = table(".sensitivity", TableKind::plain, "Sobol indices, with 95% intervals",
                           {"measure", "parameter", "first", "total", "first_lower", "first_upper",
                            "total_lower", "total_upper"});
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        const MeasureOutcome& measure = outcome.measures[m];
        bool are_known = false;
        for (std::size_t f = 0; measure.indices && f < sweep_.factors.size(); ++f) {
            const IndexEstimate first = measure.is_noise ? no_index : measure.indices->first(f);
            const IndexEstimate total = measure.is_noise ? no_index : measure.indices->total(f);
            add_row(indices, {sweep_.measures[m].name, sweep_.factors[f].name, first.value,
                              total.value, first.lower, first.upper, total.lower, total.upper});
            are_known = !std::isnan(total.value);
        }
        remarks.on_sensitivity(m, are_known);
    }
}

void SweepTables::add_rank_correlations(const SweepOutcome& outcome, SweepRemarks& remarks) {
    Table& prcc = table(".prcc", TableKind::plain, "Partial rank correlations, with 95% intervals",
                        {"measure", "parameter", "prcc", "lower", "upper"});
    RankCorrelations correlations(outcome.factors);
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        const MeasureOutcome& measure = outcome.measures[m];
        const std::vector<IndexEstimate> found = measure.is_noise
                                                     ? std::vector(sweep_.factors.size(), no_index)
                                                     : correlations.with(measure.values.kept);
        bool are_known = false;
        for (std::size_t f = 0; f < found.size(); ++f) {
            add_row(prcc, {sweep_.measures[m].name, sweep_.factors[f].name, found[f].value,
                           found[f].lower, found[f].upper});
            are_known = are_known || !std::isnan(found[f].value);
        }
        remarks.on_sensitivity(m, are_known);
    }
}

void SweepTables::add_bands(const PreparedSweep& prepared, const SweepOutcome& outcome,
                            SweepRemarks& remarks) {
    Table& bands =
        table(".bands", TableKind::detail,
              outcome.bands[0].sketch ? "Quantiles over time, estimated" : "Quantiles over time",
              {"t", "state", "q05", "q25", "q50", "q75", "q95"});
    const std::vector<double>& times = request_.band_times;
    for (std::size_t point = 0; point < outcome.bands.size(); ++point) {
        const BandedQuantity& band = prepared.bands[point / times.size()];
        const std::size_t j = point % times.size();
        const std::vector<double> q =
            outcome.bands[point].quantiles({{0.05, 0.25, 0.5, 0.75, 0.95}});
        add_row(bands, {times[j], band.name, q[0], q[1], q[2], q[3], q[4]});
        if (j > 0 || !band.holds_increase) {
            remarks.on_band(outcome.bands[point], band.name, times[j]);
        }
    }
}

void SweepTables::add_histograms(const SweepOutcome& outcome) {
    Table& histograms =
        table(".histogram", TableKind::detail, "Histograms", {"measure", "low", "high", "count"});
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        const MeasureOutcome& measure = outcome.measures[m];
        const bool counts = sweep_.is_random && measure.values.are_whole();
        for (const HistogramBin& bin : histogram_of(measure, counts)) {
            add_row(histograms, {sweep_.measures[m].name, bin.low, bin.high, bin.count});
        }
    }
}

void SweepTables::add_counts(const SweepOutcome& outcome) {
    const SolveCounts& counts = outcome.counts;
    std::vector<std::string> columns{"solves", "in_lanes", "checked", "unreliable", "failed"};
    std::vector<Cell> row{outcome.solves, counts.in_lanes, counts.checked,
                          counts.of(MemberStatus::unreliable).count,
                          counts.of(MemberStatus::failed).count};
    if (sweep_.is_random) {
        columns.emplace_back("steps");
        row.emplace_back(counts.moves);
    }
    add_row(table(".solves", TableKind::detail, "How the members were solved", columns), row);
    solves_ += outcome.solves;
    checked_ += counts.checked;
}

void SweepTables::keep_members(SweepOutcome outcome) {
    const std::size_t factors = sweep_.factors.size();
    for (std::size_t c = 0; c < columns_.size(); ++c) {
        std::vector<double>& values =
            c < factors ? outcome.factors[c] : outcome.measures[c - factors].values.kept;
        if (scenario_ == 0) {
            columns_[c] = std::move(values);
        } else {
            columns_[c].insert(columns_[c].end(), values.begin(), values.end());
        }
    }
    statuses_.reserve(sweep_.design->size() * request_.scenario_count());
    for (const MemberStatus status : outcome.statuses) {
        // A member with a warning is ok, so later statuses move down by one.
        statuses_.push_back(std::max(static_cast<std::uint32_t>(status), 1U) - 1);
    }
}

void SweepTables::add_members() {
    constexpr std::size_t most_rows_shown = 30;
    Table& members =
        table("", statuses_.size() <= most_rows_shown ? TableKind::plain : TableKind::detail,
              "Members", {});
    if (!request_.scenarios.empty()) {
        std::vector<std::string> names;
        std::vector<std::uint32_t> codes;
        for (const ScenarioChanges& scenario : request_.scenarios) {
            codes.insert(codes.end(), sweep_.design->size(),
                         static_cast<std::uint32_t>(names.size()));
            names.push_back(scenario.name.text);
        }
        members.add_column(Column("scenario", std::move(names), std::move(codes)));
    }
    const std::size_t factors = sweep_.factors.size();
    for (std::size_t c = 0; c < columns_.size(); ++c) {
        members.add_column(c < factors ? sweep_.factors[c].name : sweep_.measures[c - factors].name,
                           std::move(columns_[c]));
    }
    members.add_column(Column("status", {"ok", "unreliable", "failed"}, std::move(statuses_)));
}

} // namespace episolve
