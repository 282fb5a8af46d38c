// What is kept of a chunk of members, on its way to the outcome.
#pragma once

#include "numerics/statistics.hpp"
#include "study/sweep/sweep.hpp"

#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace episolve {

/// Lists of numbers in one block of memory, as a chunk may have thousands of short ones.
struct ValueLists {
    std::vector<double> values;
    std::vector<std::size_t> ends;

    void add(std::span<const double> list) {
        values.insert(values.end(), list.begin(), list.end());
        ends.push_back(values.size());
    }
    [[nodiscard]] std::span<const double> operator[](std::size_t k) const {
        const std::size_t begin = k == 0 ? 0 : ends[k - 1];
        return std::span(values).subspan(begin, ends[k] - begin);
    }
};

/// The first members with the least and with the greatest value of a factor or a measure.
struct ExtremeMembers {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();
    std::size_t lowest = 0, highest = 0;

    /// Of the members from `first` on. Values that are not finite are left out.
    static ExtremeMembers of(std::span<const double> values, std::size_t first);
    void merge(const ExtremeMembers& later);
};

struct SolveCounts {
    struct Tally {
        std::size_t count = 0;
        /// The number of the first such solve.
        std::size_t first = 0;
    };

    std::size_t in_lanes = 0;
    /// Those whose error was estimated.
    std::size_t checked = 0;
    /// The jumps and steps of random paths.
    std::size_t moves = 0;
    /// By status. Solves that are ok are not counted.
    std::array<Tally, 4> troubles{};

    Tally& of(MemberStatus status) { return troubles[static_cast<std::size_t>(status)]; }
    [[nodiscard]] const Tally& of(MemberStatus status) const {
        return troubles[static_cast<std::size_t>(status)];
    }
    void merge(const SolveCounts& later);
};

/// A field is empty where the sweep's ChunkLayout has no use for it.
struct ChunkResult {
    SolveCounts counts{};
    std::vector<MemberStatus> statuses{};

    /// For each factor.
    ValueLists factors{};
    std::vector<ExtremeMembers> factor_extremes{};

    /// For each measure: its values, in one variant after another; and, if those are not to be
    /// kept, the members' values thinned for a sketch.
    ValueLists measures{}, thinned_measures{};
    std::vector<Moments> moments{};
    std::vector<ExtremeMembers> measure_extremes{};

    /// For each point of each band: its values, thinned if they are not to be kept.
    ValueLists bands{};
};

} // namespace episolve
