// A sweep, ready to solve, and a block of its members.
#pragma once

#include "registry/method.hpp"
#include "solve/compiled_model.hpp"
#include "solve/observer.hpp"
#include "study/sweep/design.hpp"
#include "study/sweep/readings.hpp"

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace episolve {

class Registry;

struct SweepFactor {
    std::string name;
    /// All take the factor's value. There are none in a scenario that sets the name itself.
    std::vector<SlotId> slots;
};

struct SweepMeasure {
    std::string name;
    /// Of the readings.
    std::size_t column = 0;
};

enum class Sensitivity { none, sobol, prcc };

/// Under one scenario.
struct Sweep {
    std::shared_ptr<const CompiledModel> model;
    MethodChoice method;
    /// Finds the methods that check errors, and those that messages suggest. May be null.
    const Registry* registry = nullptr;
    TimeSpan span{};
    std::shared_ptr<const Design> design{};
    std::vector<SweepFactor> factors{};
    Readings readings{};
    std::vector<SweepMeasure> measures{};
    /// The readings' columns that get quantiles.
    std::vector<std::size_t> band_columns{};
    bool keep_members = true;
    /// Sobol indices need a sampled design. Each member then costs `factors.size() + 2` solves.
    Sensitivity sensitivity = Sensitivity::none;
    /// Each member is solved on its own, and its error is estimated.
    bool checks_all = false;
    /// Each member is a random path, decided by the seed and its own number.
    bool is_random = false;
    std::uint64_t seed = 1;
};

/// Quantiles are exact while they need no more stored values than these.
inline constexpr std::size_t exact_measure_values = 32'000'000;
inline constexpr std::size_t exact_band_values = 4'000'000;

enum class MemberStatus : std::uint8_t { ok, warned, unreliable, failed };

/// Members that are solved together.
struct MemberBlock {
    std::size_t size = 0;
    /// Member i takes the random path of number `first_path + i`.
    std::size_t first_path = 0;
    /// Factor f of member i is values[f * size + i].
    std::vector<double> values;
    /// Each member's R0. Empty unless a measure or a band reads it.
    std::vector<double> r0;
    /// Reading c of member i is rows[i * width + c]; NaN if it could not be taken.
    std::vector<double> rows;
    std::vector<MemberStatus> statuses;
    /// How many were solved in lanes, and how many had their error estimated.
    std::size_t in_lanes = 0, checked = 0;
    /// The jumps and steps of random paths.
    std::size_t moves = 0;

    [[nodiscard]] std::span<double> factor(std::size_t f) { return {&values[f * size], size}; }

    void write_slots(const Sweep& sweep, std::size_t member, std::span<double> slots) const {
        for (std::size_t f = 0; f < sweep.factors.size(); ++f) {
            for (const SlotId slot : sweep.factors[f].slots) {
                slots[slot] = values[f * size + member];
            }
        }
        if (const std::optional<SlotId> slot = sweep.model->model().r0_slot; slot && !r0.empty()) {
            slots[*slot] = r0[member];
        }
    }
};

} // namespace episolve
