// Random orders that are the same with any standard library.
#pragma once

#include "numerics/random.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace episolve {

inline std::vector<std::size_t> shuffled_indices(std::size_t count, RandomStream& random) {
    std::vector<std::size_t> order(count);
    for (std::size_t k = 0; k < count; ++k) {
        order[k] = k;
        const double place = random.uniform(0, static_cast<double>(k + 1));
        std::swap(order[k], order[std::min(k, static_cast<std::size_t>(place))]);
    }
    return order;
}

} // namespace episolve
