#include "study/sweep/random/outbreak.hpp"

#include "base/text.hpp"
#include "numerics/intervals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t extinction_curve_points = 100;

/// Replicates of one sampled point are alike, so to be safe they count as one.
double independent_share(const SweepRequest& request) {
    const SweepMembers& members = request.members;
    return members.is_sampled ? 1 / static_cast<double>(members.replicates) : 1;
}

std::string in_percent(double share) { return readable_number(100 * share, 3) + "%"; }

} // namespace

void count_infections(Model& model) {
    Graph& graph = model.graph;
    const auto sum = [&](const std::vector<NodeId>& pairs) {
        return pairs.empty() ? graph.constant(0) : graph.make(Op::dot, pairs);
    };
    std::vector<bool> is_infected(model.states.size());
    std::vector<NodeId> now, at_start, gains;
    for (const std::uint32_t state : model.infected) {
        is_infected[state] = true;
        now.insert(now.end(), {graph.constant(1), graph.state(state)});
        at_start.insert(at_start.end(), {graph.constant(1), model.initial[state]});
    }
    const auto counter = static_cast<std::uint32_t>(model.states.size());
    for (Reaction& reaction : model.reactions) {
        double gain = 0;
        for (const StateChange& change : reaction.changes) {
            gain += is_infected[change.state] ? change.amount : 0;
        }
        if (gain > 0) {
            reaction.changes.push_back({counter, gain});
            gains.insert(gains.end(), {graph.constant(gain), reaction.rate});
        }
    }
    model.states.emplace_back("(infections)");
    model.initial.push_back(sum(at_start));
    model.rates.push_back(sum(gains));
    model.expressions.insert(model.expressions.end(), {{sum(now)}, {graph.state(counter)}});
    model.expression_shapes.resize(model.expressions.size());
}

void measure_outbreak(Sweep& sweep) {
    const auto last = sweep.model->model().expressions.end();
    sweep.readings.extinction = {last[-2][0], sweep.readings.width++};
    sweep.measures.push_back({"time of extinction", sweep.readings.extinction->column});
    sweep.measures.push_back({"final size", sweep.readings.add_final(last[-1][0])});
}

std::optional<OutbreakOutcome> take_outbreak(Sweep& sweep, SweepOutcome* outcome) {
    if (!sweep.readings.extinction) {
        return std::nullopt;
    }
    const std::size_t own = sweep.measures.size() - outbreak_measures;
    sweep.measures.resize(own);
    if (outcome == nullptr) {
        return std::nullopt;
    }
    OutbreakOutcome outbreak{std::move(outcome->measures[own]),
                             std::move(outcome->measures[own + 1])};
    outcome->measures.resize(own);
    return outbreak;
}

void add_outbreak_tables(const SweepRequest& request, const OutbreakOutcome& outbreak,
                         SweepTables& tables, Study& study) {
    const Moments& sizes = outbreak.size.moments;
    const Moments& times = outbreak.extinction.moments;
    if (sizes.count == 0) {
        return;
    }
    const double share = independent_share(request);
    const auto chance_of = [&](double count) {
        return share_with_interval(std::min(count / sizes.count, 1.0), share * sizes.count);
    };
    Table& summary = tables.table(".outbreak", TableKind::plain, "The outbreak, with 95% intervals",
                                  {"quantity", "value", "lower", "upper"});
    const auto add = [&](const char* quantity, const Estimated& estimate) {
        tables.add_row(summary, {quantity, estimate.value, estimate.lower, estimate.upper});
    };
    const Estimated chance = chance_of(times.count);
    add("chance of extinction", chance);
    std::string when;
    if (times.count > 0) {
        const Estimated ranks = share_with_interval(0.5, share * times.count);
        const std::vector<double> median =
            outbreak.extinction.values.quantiles({{0.5, ranks.lower, ranks.upper}});
        add("mean time of extinction", mean_with_interval(times, share * times.count));
        add("median time of extinction", {median[0], median[1], median[2]});
        when = fmt::format(", half of them by t = {}", readable_number(median[0]));
    }
    add("mean final size", mean_with_interval(sizes, share * sizes.count));
    if (sizes.count > 1) {
        study.note(request.id,
                   fmt::format("{}the infection dies out in {} of the members (95% interval {} to "
                               "{}){}.",
                               tables.under(), in_percent(chance.value), in_percent(chance.lower),
                               in_percent(chance.upper), when));
    }

    Table& histogram =
        tables.table(".sizes", TableKind::detail, "Final sizes", {"low", "high", "count"});
    for (const HistogramBin& bin : histogram_of(outbreak.size, true)) {
        tables.add_row(histogram, {bin.low, bin.high, bin.count});
    }

    const double from = request.span.from;
    if (times.count == 0 || !std::isnormal(times.max - from)) {
        return;
    }
    Table& curve = tables.table(".extinction", TableKind::detail,
                                "The chance of extinction by each time, with 95% intervals",
                                {"t", "chance", "lower", "upper"});
    const std::vector<double> counts =
        outbreak.extinction.values.histogram(from, times.max, extinction_curve_points);
    double so_far = 0;
    for (std::size_t k = 0; k <= counts.size(); so_far += k < counts.size() ? counts[k] : 0, ++k) {
        const Estimated by_then = chance_of(k == counts.size() ? times.count : so_far);
        const double t =
            std::lerp(from, times.max, static_cast<double>(k) / extinction_curve_points);
        tables.add_row(curve, {t, by_then.value, by_then.lower, by_then.upper});
    }
}

} // namespace episolve
