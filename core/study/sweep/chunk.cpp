#include "study/sweep/chunk.hpp"

#include "numerics/random.hpp"
#include "numerics/statistics.hpp"

#include <algorithm>
#include <bit>

namespace episolve {

ChunkLayout::ChunkLayout(const Sweep& sweep, const LaneModel& lanes)
    : members(sweep.design->size()), variants(sweep.sensitivity ? sweep.factors.size() + 2 : 1),
      keeps_measures(sweep.keep_members ||
                     members * sweep.measures.size() <= sweep.exact_measure_values),
      keeps_bands(members * sweep.band_count <= sweep.exact_band_values) {
    // Enough chunks to share out evenly; large enough to fill lanes and to centre Sobol sums; and
    // small enough to stay within a few megabytes.
    const std::size_t least = sweep.sensitivity ? 64 : (lanes.model ? 16 : 1);
    const std::size_t per_member =
        1 + sweep.factors.size() + sweep.readings.width + variants * sweep.measures.size();
    chunk_size = std::bit_floor(std::min(std::clamp<std::size_t>(members / 256, least, 4096),
                                         std::max<std::size_t>(1, (1U << 19U) / per_member)));
    chunks = (members + chunk_size - 1) / chunk_size;
    thinning =
        static_cast<std::size_t>(std::countr_zero(std::max<std::size_t>(chunk_size / 256, 1)));
    result_size = chunk_size * per_member;
}

void fill_block(const Sweep& sweep, std::size_t first, std::size_t count, std::size_t variant,
                MemberBlock& block) {
    const std::size_t factors = sweep.factors.size();
    block.size = count;
    block.values.resize(factors * count);
    for (std::size_t f = 0; f < factors; ++f) {
        const bool second = variant == 1 || variant == 2 + f;
        sweep.design->fill(second ? factors + f : f, first, block.factor(f));
    }
}

ChunkResult ChunkSolver::solve(std::size_t chunk) {
    const std::size_t first = chunk * layout_.chunk_size;
    const std::size_t count = layout_.size_of(chunk);
    ChunkResult result(2 * static_cast<std::size_t>(MemberStatus::failed));
    const auto append = [&](std::span<const double> values) {
        result.insert(result.end(), values.begin(), values.end());
    };
    measures_.resize(sweep_.measures.size() * layout_.variants * count);

    fill_block(sweep_, first, count, 0, block_);
    solve_variant(first, 0, block_, result);
    if (sweep_.sensitivity) {
        fill_block(sweep_, first, count, 1, second_);
        solve_variant(first, 1, second_, result);
        mixture_.size = count;
        for (std::size_t f = 0; f < sweep_.factors.size(); ++f) {
            mixture_.values = block_.values;
            std::ranges::copy(second_.factor(f), mixture_.factor(f).begin());
            solve_variant(first, 2 + f, mixture_, result);
        }
    }

    if (sweep_.keep_members) {
        result.reserve(layout_.result_size + 6 * (sweep_.measures.size() + 1));
        for (const MemberStatus status : block_.statuses) {
            result.push_back(static_cast<double>(status));
        }
        append(block_.values);
    }
    for (std::size_t m = 0; m < sweep_.measures.size(); ++m) {
        const std::span values(&measures_[m * layout_.variants * count], layout_.variants * count);
        const Moments moments = Moments::of(values.first(count));
        append({{moments.count, moments.mean, moments.spread, moments.min, moments.max}});
        if (layout_.keeps_measures || sweep_.sensitivity) {
            append(values);
        }
        if (!layout_.keeps_measures) {
            append_thinned(chunk, sweep_.measures[m].column, result);
        }
    }
    for (std::size_t band = 0; band < sweep_.band_count; ++band) {
        if (layout_.keeps_bands) {
            read_column(sweep_.first_band + band);
            append(column_);
        } else {
            append_thinned(chunk, sweep_.first_band + band, result);
        }
    }
    return result;
}

void ChunkSolver::solve_variant(std::size_t first, std::size_t variant, MemberBlock& block,
                                ChunkResult& result) {
    solver_.solve(block);
    for (std::size_t i = 0; i < block.size; ++i) {
        if (block.statuses[i] != MemberStatus::ok) {
            double* tally = &result[2 * (static_cast<std::size_t>(block.statuses[i]) - 1)];
            if (tally[0]++ == 0) {
                tally[1] = static_cast<double>(variant * layout_.members + first + i);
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

void ChunkSolver::read_column(std::size_t column) {
    column_.resize(block_.size);
    for (std::size_t i = 0; i < block_.size; ++i) {
        column_[i] = block_.rows[i * sweep_.readings.width + column];
    }
}

void ChunkSolver::append_thinned(std::size_t chunk, std::size_t column, ChunkResult& result) {
    read_column(column);
    // Every column takes the same ranks, which keeps a band smooth from one time to the next.
    QuantileSketch::thin(column_, layout_.thinning, random_bits(1, chunk));
    result.push_back(static_cast<double>(column_.size()));
    result.insert(result.end(), column_.begin(), column_.end());
}

} // namespace episolve
