#include "study/inference/posterior_tables.hpp"

#include "base/interrupt.hpp"
#include "numerics/mixing.hpp"
#include "numerics/statistics.hpp"
#include "study/inference/posterior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace episolve {
namespace {

struct MixingLimits {
    double rhat, ess, divergent_share;
};

/// The first are those of Vehtari and others (2021). Past the second, the draws are unreliable.
constexpr MixingLimits advised{1.01, 400, 0.001};
constexpr MixingLimits tolerated{1.05, 100, 0.02};

constexpr std::size_t most_plotted_values = 12;
constexpr std::size_t most_plotted_pairs = 6;

struct Marginal {
    std::string name;
    Moments moments;
    Mixing mixing;
};

std::size_t total_of(const std::vector<Chain>& chains, std::size_t Chain::*count) {
    std::size_t total = 0;
    for (const Chain& chain : chains) {
        total += chain.*count;
    }
    return total;
}

/// What lies beyond the limits, and what to do about it. Empty if nothing does.
std::string mixing_fault(const std::vector<Marginal>& marginals, std::size_t divergences,
                         const MixingLimits& limits) {
    // A chain that never moved has neither figure.
    const auto worst = [&](double Mixing::*figure, double sign) -> const Marginal& {
        return *std::ranges::max_element(marginals, {}, [&](const Marginal& each) {
            return std::fmin(sign * each.mixing.*figure, std::numeric_limits<double>::max());
        });
    };
    const Marginal& furthest = worst(&Mixing::rhat, 1);
    const Marginal& slowest = worst(&Mixing::ess, -1);
    if (!(furthest.mixing.rhat <= limits.rhat)) {
        return fmt::format(
            "the chains have not mixed: R-hat is {:.3f} for {}, and should be below {}; raise "
            "`samples` and `warmup`, and if the trace shows chains at different modes or wandering "
            "off, narrow the priors or the bounds",
            furthest.mixing.rhat, furthest.name, advised.rhat);
    }
    if (!(slowest.mixing.ess >= limits.ess)) {
        return fmt::format("the draws of {} are worth only {:.0f} independent ones, and should be "
                           "worth {}; raise `samples`",
                           slowest.name, slowest.mixing.ess, advised.ess);
    }
    if (static_cast<double>(divergences) > limits.divergent_share * slowest.moments.count) {
        return fmt::format(
            "{} of {} trajectories diverged, so a part of the posterior may be missed; narrow the "
            "priors, bound the estimates to where the model can be solved, or estimate what the "
            "data do determine, such as a ratio",
            divergences, slowest.moments.count);
    }
    return "";
}

void add_value_figures(const Estimation& estimation, const Table& draws) {
    for (std::size_t j = 1; j < std::min(draws.columns.size(), most_plotted_values + 1); ++j) {
        const std::string& name = draws.columns[j].name();
        estimation.add_figure(
            {.name = fmt::format(".posterior-{}", j),
             .title = "The posterior of " + name,
             .x = {name},
             .y = {"draws"},
             .layers = {{.mark = Mark::histogram, .table = draws.name, .x = name}}});
        estimation.add_figure(
            {.name = fmt::format(".trace-{}", j),
             .title = "The chains of " + name,
             .caption = "Chains that have mixed lie over each other, and show no trend.",
             .x = {"draw"},
             .y = {name},
             .layers = {{.table = draws.name, .y = name, .split = "chain", .look = Look::faint}},
             .rank = Rank::minor});
    }
}

/// Of the pairs that are most closely tied.
void add_pair_figures(const Estimation& estimation, const Table& draws,
                      const std::vector<Marginal>& marginals) {
    const auto standardised = [&](std::size_t j) {
        const Moments& moments = marginals[j].moments;
        return (as_vector(draws.columns[j + 1].numbers()).array() - moments.mean) / moments.spread;
    };
    std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
    for (std::size_t j = 0; j < marginals.size(); ++j) {
        throw_if_interrupted();
        for (std::size_t i = 0; i < j; ++i) {
            const double correlation = (standardised(i) * standardised(j)).mean();
            if (std::isfinite(correlation)) {
                pairs.emplace_back(correlation, i, j);
            }
        }
    }
    std::ranges::stable_sort(pairs, {}, [](const auto& pair) { return -std::abs(get<0>(pair)); });
    for (std::size_t k = 0; k < std::min(pairs.size(), most_plotted_pairs); ++k) {
        const std::string& x = marginals[get<1>(pairs[k])].name;
        const std::string& y = marginals[get<2>(pairs[k])].name;
        estimation.add_figure(
            {.name = fmt::format(".pair-{}", k + 1),
             .title = fmt::format("Draws of {} against {}", y, x),
             .caption = fmt::format("Their correlation is {:.2f}.", get<0>(pairs[k])),
             .x = {x},
             .y = {y},
             .layers =
                 {{.mark = Mark::points, .table = draws.name, .x = x, .y = y, .look = Look::faint}},
             .rank = k == 0 ? Rank::normal : Rank::minor});
    }
}

} // namespace

bool diverge_often(const std::vector<Chain>& chains) {
    const auto draws = static_cast<double>(chains.size() * chains.front().draws.cols());
    return static_cast<double>(total_of(chains, &Chain::divergences)) >
           advised.divergent_share * draws;
}

PosteriorSummary add_posterior_tables(const Estimation& estimation,
                                      const std::vector<Chain>& chains, const Matrix& draws) {
    Table& table =
        estimation.add_table("", TableKind::plain, "The posterior",
                             {"parameter", "mean", "sd", "q05", "q50", "q95", "rhat", "ess"});
    Table& rows = estimation.add_table(".draws", TableKind::detail, "The posterior's draws", {});
    std::vector<double> numbers;
    for (std::size_t k = 0; k < chains.size(); ++k) {
        numbers.insert(numbers.end(), chains[k].draws.cols(), static_cast<double>(k + 1));
    }
    rows.add_column("chain", std::move(numbers));

    const double level = estimation.request.level;
    PosteriorSummary summary;
    std::vector<Marginal> marginals;
    std::vector<CurvePoint> tabled;
    for (const Unknown& sampled : sampled_values(estimation.problem)) {
        throw_if_interrupted();
        const auto row = draws.row(marginals.size());
        std::vector<double> own(row.begin(), row.end());
        const auto& [name, moments, mixing] = marginals.emplace_back(
            Marginal{sampled.name, Moments::of(own), mixing_of(own, chains.size())});
        const std::vector<double> q =
            exact_quantiles(own, std::array{0.05, 0.5, 0.95, (1 - level) / 2, (1 + level) / 2});
        table.add_row(
            {name, moments.mean, moments.sd(), q[0], q[1], q[2], mixing.rhat, mixing.ess});
        rows.add_column(name, std::move(own));
        summary.medians.push_back(q[1]);
        summary.intervals.push_back({q[1], {q[3], q[4]}});
        tabled.push_back({q[1], {q[0], q[2]}});
    }
    estimation.study.note(estimation.request.id,
                          fmt::format("the posterior's medians and 90% intervals are {}.",
                                      values_in_words(table.columns[0], tabled)));

    const std::size_t divergences = total_of(chains, &Chain::divergences);
    if (const std::string fault = mixing_fault(marginals, divergences, tolerated); !fault.empty()) {
        estimation.warn("unreliable: " + fault);
        summary.doubt = "its chains are unreliable";
    } else if (const std::string hint = mixing_fault(marginals, divergences, advised);
               !hint.empty()) {
        estimation.warn(hint);
    }
    Table& work =
        estimation.add_table(".summary", TableKind::plain, "How the chains ran", {"name", "value"});
    work.add_row({"reliable", summary.doubt.empty() ? 1 : 0});
    work.add_row({"divergences", divergences});
    work.add_row({"draws", draws.cols()});
    work.add_row({"warmup", total_of(chains, &Chain::warmup)});
    work.add_row({"gradients", total_of(chains, &Chain::evaluations)});

    add_value_figures(estimation, rows);
    add_pair_figures(estimation, rows, marginals);
    return summary;
}

} // namespace episolve
