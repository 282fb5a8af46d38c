#include "study/sweep/band_thinning.hpp"

#include "base/aligned.hpp"
#include "numerics/random.hpp"
#include "study/sweep/lanes/vector.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t run_size = thinned_band_size;

/// Some neighbouring columns of a block, on their way to one run.
struct Thinning {
    const MemberBlock& block;
    std::size_t width = 0, level = 0;
    std::uint64_t salt = 0;
    std::span<const std::size_t> columns{};
    /// Runs that wait for a partner, heaviest first. Each has a vector of columns for each rank.
    AlignedValues stack{};
};

template <std::size_t Width> struct ThinningOf {
    using V = LaneVector<Width>;
    using Real = typename V::Real;

    [[gnu::always_inline]] static void order(Real& low, Real& high) {
        const Real least = V::min(low, high);
        high = V::max(low, high);
        low = least;
    }

    /// Merges the two sorted halves of x[0], x[Gap], x[2 Gap] and so on.
    template <std::size_t Count, std::size_t Gap = 1>
    [[gnu::always_inline]] static void merge(Real* x) {
        if constexpr (Count == 2) {
            order(x[0], x[Gap]);
        } else {
            merge<Count / 2, 2 * Gap>(x);
            merge<Count / 2, 2 * Gap>(x + Gap);
#pragma GCC unroll 32
            for (std::size_t i = 1; i < Count - 1; i += 2) {
                order(x[i * Gap], x[(i + 1) * Gap]);
            }
        }
    }

    template <std::size_t Count> [[gnu::always_inline]] static void sort(Real* x) {
        if constexpr (Count > 1) {
            sort<Count / 2>(x);
            sort<Count / 2>(x + Count / 2);
            merge<Count>(x);
        }
    }

    /// What is absent or not finite sorts last.
    [[gnu::always_inline]] static void load_run(const Thinning& job, std::size_t first, Real* run) {
        const std::span<const std::size_t> columns = job.columns;
        const auto has_gap = [](std::size_t a, std::size_t b) { return a + 1 != b; };
        const bool is_whole = columns.size() == Width &&
                              std::ranges::adjacent_find(columns, has_gap) == columns.end();
        for (std::size_t i = 0; i < run_size; ++i) {
            Real x = Real{} + HUGE_VAL;
            if (first + i < job.block.size) {
                const double* row = &job.block.rows[(first + i) * job.width];
                double gathered[Width]{};
                for (std::size_t c = 0; !is_whole && c < columns.size(); ++c) {
                    gathered[c] = row[columns[c]];
                }
                const Real value = V::load(is_whole ? row + columns[0] : gathered);
                // Zero times an infinity is NaN.
                x = V::min(value + value * 0.0, x);
            }
            run[i] = x;
        }
    }

    /// Leaves the result at the bottom of the stack.
    [[gnu::always_inline]] static void thin(Thinning& job) {
        std::uint64_t halvings = 0;
        auto* top = reinterpret_cast<Real*>(job.stack.data());
        for (std::size_t run = 0; run < std::size_t{1} << job.level; ++run, top += run_size) {
            load_run(job, run * run_size, top);
            sort<run_size>(top);
            for (int carries = std::countr_one(run); carries > 0; --carries) {
                top -= run_size;
                merge<2 * run_size>(top);
                const Real* kept = top + random_bits(job.salt, halvings++) % 2;
                for (std::size_t i = 0; i < run_size; ++i) {
                    top[i] = kept[2 * i];
                }
            }
        }
    }
};

struct Thinner {
    std::size_t width;
    void (*thin)(Thinning& job);
};
template <template <auto> class For, std::size_t, std::size_t Widest> struct ThinnerFor {
    static constexpr Thinner table{Widest, For<&ThinningOf<Widest>::thin>::call};
};

} // namespace

void thin_bands(const Sweep& sweep, const MemberBlock& block, std::size_t level, std::uint64_t salt,
                ValueLists& lists) {
    const Thinner& thinner = table_for<ThinnerFor>(sweep.model->kind(), 1);
    Thinning job{block, sweep.readings.width, level, salt};
    job.stack.resize((level + 1) * run_size * thinner.width);
    for (std::span left = sweep.band_columns; !left.empty();
         left = left.subspan(job.columns.size())) {
        job.columns = left.first(std::min(thinner.width, left.size()));
        thinner.thin(job);
        for (std::size_t c = 0; c < job.columns.size(); ++c) {
            std::array<double, run_size> run{};
            std::size_t count = 0;
            for (; count < run_size && job.stack[count * thinner.width + c] < HUGE_VAL; ++count) {
                run[count] = job.stack[count * thinner.width + c];
            }
            lists.add(std::span(run).first(count));
        }
    }
}

} // namespace episolve
