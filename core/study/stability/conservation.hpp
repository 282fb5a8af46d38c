// Weighted sums of states that the equations keep constant.
#pragma once

#include "study/stability/frozen.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace episolve {

struct ConservedSum {
    struct Term {
        std::size_t state = 0;
        double weight = 0;
    };
    std::vector<Term> terms;
    /// The state that this sum determines. Its weight is 1 here and 0 in the other sums.
    std::size_t pivot = 0;

    [[nodiscard]] double of(std::span<const double> y) const;
    /// Whether rates of these sizes, which would be `gross` if no terms cancelled, change it.
    [[nodiscard]] bool is_changed_by(std::span<const double> rates,
                                     std::span<const double> gross) const;
};

/// A basis of the sums over `members` that are conserved while the other states are zero. They
/// hold for the present parameters, so births that balance deaths count. Of more than 500 states
/// that are joined to each other, only the plain total is tried.
std::vector<ConservedSum> conserved_sums(FrozenModel& model, std::span<const std::size_t> members);

} // namespace episolve
