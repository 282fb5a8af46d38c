// A sweep in chunks: how it is cut, and how a chunk is solved and condensed.
#pragma once

#include "study/sweep/chunk_result.hpp"
#include "study/sweep/member_solver.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace episolve {

/// It follows from the sweep alone, so no result depends on who does the work.
struct ChunkLayout {
    ChunkLayout(const Sweep& sweep, const LaneModel& lanes);

    std::size_t members;
    /// Solves for each member. Variant v of member i is solve number v * members + i.
    std::size_t variants;
    bool keeps_factors;
    bool keeps_measures;
    bool keeps_bands;
    std::size_t chunk_size = 0;
    std::size_t chunks = 0;
    /// The levels of QuantileSketch to which the runs of measures, and of bands, are thinned.
    std::size_t thinning = 0, band_thinning = 0;
    /// About how many numbers a result holds.
    std::size_t result_size = 0;

    [[nodiscard]] std::size_t solves() const { return members * variants; }
    [[nodiscard]] std::size_t size_of(std::size_t chunk) const {
        return std::min(chunk_size, members - chunk * chunk_size);
    }
};

/// Fills the block with the factors of `count` solves from number `first` on, all of one variant.
/// Variant 0 is the design itself, 1 its second draw, and 2 + f the first with factor f from the
/// second.
void fill_block(const Sweep& sweep, std::size_t first, std::size_t count, MemberBlock& block);

/// One for each thread. Its arguments must outlive it.
class ChunkSolver {
public:
    ChunkSolver(const Sweep& sweep, const LaneModel& lanes, const ChunkLayout& layout)
        : sweep_(sweep), layout_(layout), solver_(sweep, &lanes) {}

    ChunkResult solve(std::size_t chunk);

private:
    void solve_variant(std::size_t first, std::size_t variant, MemberBlock& block,
                       SolveCounts& counts);
    void solve_other_variants(std::size_t first, SolveCounts& counts);
    void condense(std::size_t chunk, ChunkResult& result);
    /// Both are valid until the next call of either.
    std::span<const double> values_in(std::size_t column);
    std::span<const double> thinned(std::size_t column, std::size_t level, std::size_t chunk);

    const Sweep& sweep_;
    const ChunkLayout& layout_;
    MemberSolver solver_;
    MemberBlock block_, second_, mixture_;
    /// Measure m of variant v of member i is at [(m * variants + v) * count + i].
    std::vector<double> measures_;
    std::vector<double> column_;
};

} // namespace episolve
