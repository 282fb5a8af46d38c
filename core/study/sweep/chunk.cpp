#include "study/sweep/chunk.hpp"

#include "numerics/random.hpp"
#include "numerics/statistics.hpp"
#include "study/sweep/band_thinning.hpp"
#include "study/sweep/random/path_lanes.hpp"

#include <algorithm>
#include <bit>

namespace episolve {

ChunkLayout::ChunkLayout(const Sweep& sweep, const LaneModel& lanes)
    : members(sweep.design->size()),
      variants(sweep.sensitivity == Sensitivity::sobol ? sweep.factors.size() + 2 : 1),
      keeps_factors(sweep.keep_members || sweep.sensitivity == Sensitivity::prcc),
      keeps_measures(sweep.keep_members || members * sweep.measures.size() <= exact_measure_values),
      keeps_bands(members * sweep.band_columns.size() <= exact_band_values) {
    // Enough chunks to share out evenly; large enough to fill lanes and to centre Sobol sums; and
    // small enough to stay within a few megabytes.
    std::size_t least = variants > 1 ? 64 : (lanes.model ? 16 : 1);
    if (sweep.is_random && PathLanes::suit(sweep)) {
        // Paths differ in length, and lanes idle while the last ones of a chunk end.
        least = std::max(least, std::clamp<std::size_t>(members / 8, 16, 512));
    }
    const std::size_t per_member =
        1 + sweep.factors.size() + sweep.readings.width + variants * sweep.measures.size();
    chunk_size = std::bit_floor(std::min(std::clamp<std::size_t>(members / 256, least, 4096),
                                         std::max<std::size_t>(1, (1U << 19U) / per_member)));
    chunks = (members + chunk_size - 1) / chunk_size;
    const auto level_for = [&](std::size_t kept) {
        return static_cast<std::size_t>(
            std::countr_zero(std::max<std::size_t>(chunk_size / kept, 1)));
    };
    thinning = level_for(256);
    band_thinning = keeps_bands ? 0 : level_for(thinned_band_size);
    result_size = chunk_size * per_member;
}

void fill_block(const Sweep& sweep, std::size_t first, std::size_t count, MemberBlock& block) {
    const std::size_t factors = sweep.factors.size();
    const std::size_t variant = first / sweep.design->size();
    block.size = count;
    // Chance is one more factor of Sobol's, which only the second draw takes anew.
    block.first_path = variant == 1 ? first : first % sweep.design->size();
    block.values.resize(factors * count);
    for (std::size_t f = 0; f < factors; ++f) {
        const bool second = variant == 1 || variant == 2 + f;
        sweep.design->fill(second ? factors + f : f, first % sweep.design->size(), block.factor(f));
    }
}

ChunkResult ChunkSolver::solve(std::size_t chunk) {
    const std::size_t first = chunk * layout_.chunk_size;
    const std::size_t count = layout_.size_of(chunk);
    measures_.resize(sweep_.measures.size() * layout_.variants * count);
    ChunkResult result;
    fill_block(sweep_, first, count, block_);
    solve_variant(first, 0, block_, result.counts);
    if (layout_.variants > 1) {
        solve_other_variants(first, result.counts);
    }
    condense(chunk, result);
    return result;
}

void ChunkSolver::solve_variant(std::size_t first, std::size_t variant, MemberBlock& block,
                                SolveCounts& counts) {
    solver_.solve(block);
    counts.in_lanes += block.in_lanes;
    counts.checked += block.checked;
    counts.moves += block.moves;
    for (std::size_t i = 0; i < block.size; ++i) {
        if (block.statuses[i] != MemberStatus::ok) {
            if (SolveCounts::Tally& tally = counts.of(block.statuses[i]); tally.count++ == 0) {
                tally.first = variant * layout_.members + first + i;
            }
        }
    }
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        double* values = &measures_[(m * layout_.variants + variant) * block.size];
        for (std::size_t i = 0; i < block.size; ++i) {
            values[i] = block.rows[i * sweep_.readings.width + sweep_.measures[m].column];
        }
    }
}

void ChunkSolver::solve_other_variants(std::size_t first, SolveCounts& counts) {
    fill_block(sweep_, layout_.members + first, block_.size, second_);
    solve_variant(first, 1, second_, counts);
    mixture_.size = block_.size;
    mixture_.first_path = block_.first_path;
    for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
        mixture_.values = block_.values;
        std::ranges::copy(second_.factor(f), mixture_.factor(f).begin());
        solve_variant(first, 2 + f, mixture_, counts);
    }
}

void ChunkSolver::condense(std::size_t chunk, ChunkResult& result) {
    const std::size_t first = chunk * layout_.chunk_size;
    const std::size_t count = block_.size;
    if (sweep_.keep_members) {
        result.statuses = block_.statuses;
    }
    for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
        result.factor_extremes.push_back(ExtremeMembers::of(block_.factor(f), first));
        if (layout_.keeps_factors) {
            result.factors.add(block_.factor(f));
        }
    }
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        const std::span values(&measures_[m * layout_.variants * count], layout_.variants * count);
        result.moments.push_back(Moments::of(values.first(count)));
        result.measure_extremes.push_back(ExtremeMembers::of(values.first(count), first));
        if (layout_.keeps_measures || layout_.variants > 1) {
            result.measures.add(values);
        }
        if (!layout_.keeps_measures) {
            result.thinned_measures.add(
                thinned(sweep_.measures[m].column, layout_.thinning, chunk));
        }
    }
    if (layout_.band_thinning > 0) {
        thin_bands(sweep_, block_, layout_.band_thinning, random_bits(1, chunk), result.bands);
        return;
    }
    for (const std::size_t column : sweep_.band_columns) {
        result.bands.add(layout_.keeps_bands ? values_in(column) : thinned(column, 0, chunk));
    }
}

std::span<const double> ChunkSolver::values_in(std::size_t column) {
    column_.resize(block_.size);
    for (std::size_t i = 0; i < block_.size; ++i) {
        column_[i] = block_.rows[i * sweep_.readings.width + column];
    }
    return column_;
}

std::span<const double> ChunkSolver::thinned(std::size_t column, std::size_t level,
                                             std::size_t chunk) {
    values_in(column);
    QuantileSketch::thin(column_, level, random_bits(1, chunk));
    return column_;
}

} // namespace episolve
