// What a sweep found, gathered chunk by chunk.
#pragma once

#include "numerics/statistics.hpp"
#include "study/sweep/chunk.hpp"
#include "study/sweep/sobol_indices.hpp"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace episolve {

/// The values of one reading over the members: all of them, or a sketch.
struct ReadingValues {
    std::vector<double> kept;
    std::optional<QuantileSketch> sketch;

    [[nodiscard]] std::vector<double> quantiles(std::span<const double> probabilities) const;
    /// About how many values are finite.
    [[nodiscard]] double count() const;
    /// How many values lie in each of `bins` equal parts of [low, high], which holds them all.
    [[nodiscard]] std::vector<double> histogram(double low, double high, std::size_t bins) const;
};

struct MeasureOutcome {
    Moments moments;
    ReadingValues values;
    std::optional<SobolIndices> indices;
};

/// The solves that had one status other than ok.
struct SweepTrouble {
    std::size_t count = 0;
    /// The first one's number among the solves, its factors' values, and what the solver said.
    std::size_t first = 0;
    std::vector<double> values{};
    std::string message{};
};

struct SweepOutcome {
    SweepOutcome(const Sweep& sweep, const ChunkLayout& layout);
    /// Chunks come in order.
    void add(const Sweep& sweep, const ChunkLayout& layout, std::size_t chunk,
             const ChunkResult& result);

    std::size_t solves;
    /// Indexed by MemberStatus.
    std::array<SweepTrouble, 4> troubles{};
    /// Both are empty unless members are kept. A status is a MemberStatus.
    std::vector<std::uint32_t> statuses;
    std::vector<std::vector<double>> factors;
    std::vector<MeasureOutcome> measures;
    std::vector<ReadingValues> bands;
};

} // namespace episolve
