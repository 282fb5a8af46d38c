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
    /// Whether all that are finite are whole numbers.
    [[nodiscard]] bool are_whole() const;
    /// How many values lie in each of `bins` equal parts of [low, high], which holds them all.
    [[nodiscard]] std::vector<double> histogram(double low, double high, std::size_t bins) const;
};

struct MeasureOutcome {
    Moments moments;
    ExtremeMembers extremes;
    ReadingValues values;
    std::optional<SobolIndices> indices;
    /// It varies by rounding or by the solver's error alone. Looked into only for sensitivity.
    bool is_noise = false;
};

struct HistogramBin {
    double low = 0, high = 0, count = 0;
};

/// Empty unless the measure varies. For `counts`, each bin is centred on equally many whole
/// numbers.
std::vector<HistogramBin> histogram_of(const MeasureOutcome& measure, bool counts);

/// The first solve that had some status other than ok.
struct TroubledSolve {
    /// Of the factors.
    std::vector<double> values{};
    std::string message{};
};

struct SweepOutcome {
    SweepOutcome(const Sweep& sweep, const ChunkLayout& layout);
    /// Chunks come in order.
    void add(const ChunkLayout& layout, std::size_t chunk, const ChunkResult& result);

    std::size_t solves;
    SolveCounts counts{};
    /// By status.
    std::array<TroubledSolve, 4> first_troubles{};
    /// Each is empty unless the layout keeps it.
    std::vector<MemberStatus> statuses;
    std::vector<std::vector<double>> factors;
    std::vector<ExtremeMembers> factor_extremes;
    std::vector<MeasureOutcome> measures;
    std::vector<ReadingValues> bands;
};

} // namespace episolve
