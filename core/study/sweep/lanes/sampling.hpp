// Values within one lane's step. Here vectors hold times, and not lanes.
#pragma once

#include "study/sweep/lanes/math.hpp"
#include "study/sweep/lanes/vector.hpp"

#include <utility>

namespace episolve {

template <std::size_t Width> struct LaneSamplingOf {
    using V = LaneVector<Width>;
    using Real = typename V::Real;

    /// As `LaneMath::sample`. Four sums run together, as each waits for its own last term.
    [[gnu::always_inline]] static std::size_t sample(const LaneStep& first, std::size_t lane,
                                                     const LaneSamples& samples) {
        std::size_t count = 0;
        for (std::uint32_t due = V::all; due == V::all && count < samples.most;) {
            due = V::below(V::load(samples.dues + count), samples.until - Real{});
            count += static_cast<std::size_t>(std::countr_one(due));
        }
        std::span<const LaneSamples::Target> targets = samples.targets;
        for (; count <= Width && targets.size() >= 4; targets = targets.subspan(4)) {
            sample_block<4, 1>(first, lane, samples, targets.data(), 0);
        }
        for (; count <= 2 * Width && targets.size() >= 2; targets = targets.subspan(2)) {
            sample_block<2, 2>(first, lane, samples, targets.data(), 0);
        }
        for (const LaneSamples::Target& target : targets) {
            std::size_t j = 0;
            for (; j + 3 * Width < count; j += 4 * Width) {
                sample_block<1, 4>(first, lane, samples, &target, j);
            }
            if (j + 2 * Width < count) {
                sample_block<1, 3>(first, lane, samples, &target, j);
            } else if (j + Width < count) {
                sample_block<1, 2>(first, lane, samples, &target, j);
            } else if (j < count) {
                sample_block<1, 1>(first, lane, samples, &target, j);
            }
        }
        return count;
    }

    /// One vector of one state's samples, from time `at` on.
    struct Chain {
        [[gnu::always_inline]] Chain(const LaneStep& first, std::size_t lane,
                                     const LaneSamples& samples, const LaneSamples::Target& target,
                                     std::size_t j)
            : offsets(V::max(V::load(samples.times + j) - first.from[lane], Real{})),
              terms(first.coefficients + target.state * first.lanes + lane),
              values(samples.values + target.offset), at(j) {}

        [[gnu::always_inline]] void add(std::size_t term) { sum = sum * offsets + terms[term]; }
        [[gnu::always_inline]] void store(std::size_t room) const {
            if (at + Width <= room) {
                return V::store(values + at, sum);
            }
            double last[Width];
            V::store(last, sum);
            for (std::size_t i = at; i < room; ++i) {
                values[i] = last[i - at];
            }
        }

        Real offsets, sum{};
        const double* terms;
        double* values;
        std::size_t at;
    };

    template <class... Chains>
    [[gnu::always_inline]] static void run_chains(const LaneStep& first, std::size_t room,
                                                  Chains&&... chains) {
        for (std::size_t k = first.degree + 1; k-- > 0;) {
            (chains.add(k * first.stride), ...);
        }
        (chains.store(room), ...);
    }

    template <std::size_t Vectors, std::size_t... N>
    [[gnu::always_inline]] static void run_block(const LaneStep& first, std::size_t lane,
                                                 const LaneSamples& samples,
                                                 const LaneSamples::Target* targets, std::size_t j,
                                                 std::index_sequence<N...> /*chains*/) {
        run_chains(first, samples.room,
                   Chain(first, lane, samples, targets[N / Vectors], j + N % Vectors * Width)...);
    }

    template <std::size_t States, std::size_t Vectors>
    [[gnu::always_inline]] static void
    sample_block(const LaneStep& first, std::size_t lane, const LaneSamples& samples,
                 const LaneSamples::Target* targets, std::size_t j) {
        run_block<Vectors>(first, lane, samples, targets, j,
                           std::make_index_sequence<States * Vectors>());
    }
};

} // namespace episolve
