#include "study/sweep/tables.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

class SweepReporter {
public:
    SweepReporter(const SweepRequest& request, const PreparedSweep& prepared, SweepOutcome& outcome,
                  Study& study)
        : request_(request), prepared_(prepared), sweep_(prepared.sweep), outcome_(outcome),
          study_(study) {}

    void report() {
        add_summary();
        if (sweep_.sensitivity) {
            add_sensitivity();
        }
        if (!outcome_.bands.empty()) {
            add_bands();
        }
        add_histograms();
        report_troubles();
        // Last, as it takes the outcome's columns for its own.
        if (sweep_.keep_members) {
            add_members();
        }
    }

private:
    Table& add_table(const std::string& suffix, TableKind kind, std::string title,
                     const std::vector<std::string>& columns) {
        return study_.add_table({.step = request_.id, .method = sweep_.method.name()}, suffix, kind,
                                std::move(title), columns);
    }

    void note(const std::string& text) { study_.note(request_.id, text); }
    void warn(const std::string& text) { study_.warn(request_.id + ": " + text); }

    [[nodiscard]] const SweepTrouble& trouble(MemberStatus status) const {
        return outcome_.troubles[static_cast<std::size_t>(status)];
    }

    void add_summary() {
        constexpr std::size_t most_findings = 3;
        const std::size_t members = sweep_.design->size();
        Table& table = add_table(
            ".summary", TableKind::plain,
            fmt::format("Summary of {} members{}", members,
                        outcome_.measures[0].values.sketch ? ", quantiles estimated" : ""),
            {"measure", "count", "mean", "sd", "min", "q05", "q50", "q95", "max"});
        for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
            const std::string& name = sweep_.measures[m].name;
            const Moments& moments = outcome_.measures[m].moments;
            const std::vector<double> q =
                outcome_.measures[m].values.quantiles({{0.05, 0.5, 0.95}});
            const auto known = [&](double value) { return moments.count > 0 ? value : missing; };
            table.add_row({name, moments.count, known(moments.mean), moments.sd(),
                           known(moments.min), q[0], q[1], q[2], known(moments.max)});
            if (moments.count > 0 && m < most_findings) {
                note(fmt::format("over {} members, {} has median {:.4g}, and 90% lie from {:.4g} "
                                 "to {:.4g}.",
                                 moments.count, name, q[1], q[0], q[2]));
            }
            const std::size_t absent = members - static_cast<std::size_t>(moments.count);
            if (absent > trouble(MemberStatus::failed).count) {
                warn(fmt::format("'{}' has no finite value in {} of {} members, which its summary "
                                 "leaves out",
                                 name, absent, members));
            }
        }
    }

    void add_sensitivity() {
        Table& table =
            add_table(".sensitivity", TableKind::plain, "Sobol indices, with 95% intervals",
                      {"measure", "parameter", "first", "total", "first_lower", "first_upper",
                       "total_lower", "total_upper"});
        for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
            const std::optional<SobolIndices>& indices = outcome_.measures[m].indices;
            if (!indices) {
                continue;
            }
            const std::string& name = sweep_.measures[m].name;
            for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
                const IndexEstimate first = indices->first(f);
                const IndexEstimate total = indices->total(f);
                table.add_row({name, sweep_.factors[f].name, first.value, total.value, first.lower,
                               first.upper, total.lower, total.upper});
            }
            if (indices->samples() < static_cast<double>(sweep_.design->size())) {
                warn(fmt::format("the Sobol indices of '{}' rest on the {} of {} samples that have "
                                 "all their values, and may be biased",
                                 name, indices->samples(), sweep_.design->size()));
            } else if (std::isnan(indices->total(0).value)) {
                warn(fmt::format("'{}' does not vary, so it has no Sobol indices", name));
            }
        }
    }

    void add_bands() {
        Table& table = add_table(".bands", TableKind::detail,
                                 outcome_.bands[0].sketch ? "Quantiles over time, estimated"
                                                          : "Quantiles over time",
                                 {"t", "state", "q05", "q25", "q50", "q75", "q95"});
        const std::vector<double>& times = request_.band_times;
        const auto members = static_cast<double>(sweep_.design->size());
        const double solved = members - static_cast<double>(trouble(MemberStatus::failed).count);
        bool warned = false;
        for (std::size_t column = 0; column < outcome_.bands.size(); ++column) {
            const ReadingValues& values = outcome_.bands[column];
            const std::string& name = prepared_.band_names[column / times.size()];
            const double t = times[column % times.size()];
            const std::vector<double> q = values.quantiles({{0.05, 0.25, 0.5, 0.75, 0.95}});
            table.add_row({t, name, q[0], q[1], q[2], q[3], q[4]});
            // A sketch's count is only close.
            if (!warned && values.count() < solved * (values.sketch ? 0.98 : 1)) {
                warned = true;
                warn(fmt::format("at t = {:.6g} some members have stopped or have no finite {}; "
                                 "the bands describe only the others",
                                 t, name));
            }
        }
    }

    void add_histograms() {
        Table& table = add_table(".histogram", TableKind::detail, "Histograms",
                                 {"measure", "low", "high", "count"});
        for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
            const Moments& moments = outcome_.measures[m].moments;
            const double range = moments.max - moments.min;
            if (moments.count == 0 || !std::isnormal(range)) {
                continue;
            }
            const double bins = std::clamp(std::round(2 * std::cbrt(moments.count)), 5.0, 50.0);
            const std::vector<double> counts = outcome_.measures[m].values.histogram(
                moments.min, moments.max, static_cast<std::size_t>(bins));
            const auto edge = [&](std::size_t bin) {
                return std::lerp(moments.min, moments.max, static_cast<double>(bin) / bins);
            };
            for (std::size_t bin = 0; bin < counts.size(); ++bin) {
                table.add_row({sweep_.measures[m].name, edge(bin), edge(bin + 1), counts[bin]});
            }
        }
    }

    [[nodiscard]] std::string describe(const SweepTrouble& found, const char* what) const {
        std::vector<std::string> values;
        for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
            values.push_back(fmt::format("{} = {}", sweep_.factors[f].name, found.values[f]));
        }
        return fmt::format("{}: {} of {} {} {}; the first has {}: {}", request_.id, found.count,
                           outcome_.solves, sweep_.sensitivity ? "solves" : "members", what,
                           listed(values), found.message);
    }

    void report_troubles() {
        if (const SweepTrouble& failed = trouble(MemberStatus::failed); failed.count > 0) {
            study_.fail(describe(failed, "failed, which the statistics leave out"));
        }
        if (const SweepTrouble& unreliable = trouble(MemberStatus::unreliable);
            unreliable.count > 0) {
            study_.warn(describe(unreliable, "are unreliable"));
        }
        if (const SweepTrouble& warned = trouble(MemberStatus::warned); warned.count > 0) {
            study_.warn(describe(warned, "gave warnings"));
        }
    }

    void add_members() {
        constexpr std::size_t most_rows_shown = 30;
        Table& table = add_table(
            "", sweep_.design->size() <= most_rows_shown ? TableKind::plain : TableKind::detail,
            "Members", {});
        for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
            table.add_column(sweep_.factors[f].name, std::move(outcome_.factors[f]));
        }
        for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
            table.add_column(sweep_.measures[m].name, std::move(outcome_.measures[m].values.kept));
        }
        // A member with a warning is ok, so later statuses move down by one.
        if (std::ranges::any_of(outcome_.troubles, &SweepTrouble::count)) {
            for (std::uint32_t& status : outcome_.statuses) {
                status -= status > 0 ? 1 : 0;
            }
        }
        table.add_column(
            Column("status", {"ok", "unreliable", "failed"}, std::move(outcome_.statuses)));
    }

    const SweepRequest& request_;
    const PreparedSweep& prepared_;
    const Sweep& sweep_;
    SweepOutcome& outcome_;
    Study& study_;
};

} // namespace

void add_sweep_results(const SweepRequest& request, const PreparedSweep& prepared,
                       SweepOutcome outcome, Study& study) {
    SweepReporter(request, prepared, outcome, study).report();
}

} // namespace episolve
