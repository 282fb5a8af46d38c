#include "study/sweep/checks.hpp"

#include "base/threads.hpp"
#include "numerics/random.hpp"
#include "solve/reference.hpp"
#include "solve/reliability.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <map>
#include <set>

namespace episolve {
namespace {

/// A sweep of so few solves is checked whole.
constexpr std::size_t few_solves = 32;
/// Of the factors, and of the measures.
constexpr std::size_t most_extremes = 8;
/// If a sampled error is this near to what is allowed, those of other members may pass it.
constexpr double doubtful_error = 0.1;

/// A check costs as much as two or three solves on their own, or as a hundred or more in lanes.
std::size_t spread_size(const SweepOutcome& outcome) {
    if (outcome.solves <= few_solves) {
        return outcome.solves;
    }
    const std::size_t in_lanes = outcome.counts.in_lanes;
    return std::min<std::size_t>(8 + in_lanes / 16384 + (outcome.solves - in_lanes) / 256, 1024);
}

// Chaos shows itself in the deepest troughs and the highest peaks, and so in the extreme measures.
std::vector<std::size_t> sampled_solves(const Sweep& sweep, const SweepOutcome& outcome) {
    std::set<std::size_t> chosen{0, sweep.design->size() - 1};
    for (std::size_t f = 0; f < std::min(sweep.factors.size(), most_extremes); ++f) {
        chosen.insert({outcome.factor_extremes[f].lowest, outcome.factor_extremes[f].highest});
    }
    for (std::size_t m = 0; m < std::min(sweep.measures.size(), most_extremes); ++m) {
        chosen.insert({outcome.measures[m].extremes.lowest, outcome.measures[m].extremes.highest});
    }
    const std::size_t strata = spread_size(outcome);
    for (std::size_t k = 0; k < strata; ++k) {
        const std::size_t begin = k * outcome.solves / strata;
        const std::size_t end = (k + 1) * outcome.solves / strata;
        chosen.insert(begin + random_bits(outcome.solves, k) % (end - begin));
    }
    return {chosen.begin(), chosen.end()};
}

/// The sweep under the tightest method that is installed, or else as it is.
Sweep tightened(Sweep sweep) {
    if (sweep.registry == nullptr) {
        return sweep;
    }
    const bool is_stiff =
        sweep.method.method().has_flag(EPISOLVE_STIFF) && sweep.model->model().orders.empty();
    for (const ReferenceKind kind : reference_kinds) {
        if (is_stiff && kind != ReferenceKind::stiff) {
            continue;
        }
        if (auto method = reference_method(*sweep.registry, *sweep.model, kind)) {
            if (sweep.method.is_replaceable()) {
                method->allow_replacement();
            }
            sweep.method = *std::move(method);
            break;
        }
    }
    return sweep;
}

} // namespace

SampleVerdict check_sample(const Sweep& sweep, const SweepOutcome& outcome, std::size_t threads) {
    if (sweep.registry == nullptr) {
        return {};
    }
    const std::vector<std::size_t> solves = sampled_solves(sweep, outcome);
    std::atomic<std::size_t> next = 0;
    std::atomic<std::size_t> checked = 0;
    std::atomic<bool> is_doubtful = false;
    run_on_threads(std::min(threads, solves.size()), [&] {
        ErrorEstimate estimate(*sweep.model, sweep.method, *sweep.registry, sweep.span);
        if (!estimate.is_worthwhile()) {
            return;
        }
        Solver solver(*sweep.model, sweep.method, sweep.registry);
        std::vector<double> slots = sweep.model->model().default_slots();
        MemberBlock block;
        for (std::size_t k = next++; k < solves.size() && !is_doubtful; k = next++) {
            fill_block(sweep, solves[k], 1, block);
            block.write_slots(sweep, 0, slots);
            const SolveOutcome& run = solver.solve(slots, sweep.span, estimate.observer());
            const ErrorVerdict verdict = run.failed ? ErrorVerdict() : estimate.judge(slots, run);
            checked += verdict.error ? 1 : 0;
            if (verdict.unreliable_from || verdict.error > doubtful_error) {
                is_doubtful = true;
            }
        }
    });
    return {checked, is_doubtful};
}

void find_noise(const Sweep& sweep, SweepOutcome& outcome) {
    const Sweep tight = tightened(sweep);
    MemberSolver solver(tight);
    std::map<std::size_t, MemberBlock> solved;
    const auto row_of = [&](std::size_t member) -> const std::vector<double>& {
        const auto [block, is_new] = solved.try_emplace(member);
        if (is_new) {
            fill_block(tight, member, 1, block->second);
            solver.solve(block->second);
        }
        return block->second.rows;
    };
    for (std::size_t m = 0; m < sweep.measures.size(); ++m) {
        const auto& [low, high, lowest, highest] = outcome.measures[m].extremes;
        if (!(low < high)) {
            continue;
        }
        const std::size_t column = sweep.measures[m].column;
        const double range = high - low;
        const double rounding = 64 * std::numeric_limits<double>::epsilon() * std::abs(high);
        outcome.measures[m].is_noise =
            range <= rounding ||
            std::abs(row_of(highest)[column] - row_of(lowest)[column] - range) > range / 2;
    }
}

} // namespace episolve
