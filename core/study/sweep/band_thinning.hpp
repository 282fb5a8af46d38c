// Thins a chunk's bands for their sketches. Sorting each point's values on its own would cost
// several times as much as solving the members.
#pragma once

#include "study/sweep/chunk_result.hpp"

#include <cstdint>

namespace episolve {

inline constexpr std::size_t thinned_band_size = 32;

/// Adds a sorted list for each band column: one in 2^level of its finite values. The level is at
/// least 1, and the block has at most `thinned_band_size * 2^level` members.
///
/// Neighbouring columns go through one sorting network (Batcher, 1968) side by side. Two runs are
/// merged and every other value is kept, until one run stands for the block. With 256 such blocks
/// or more, a quantile's rank has a standard error of at most 0.1% of the members. `salt` chooses
/// the ranks. They are the same in every column, which keeps a band smooth in time.
void thin_bands(const Sweep& sweep, const MemberBlock& block, std::size_t level, std::uint64_t salt,
                ValueLists& lists);

} // namespace episolve
