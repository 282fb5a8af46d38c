// Which values each member of a sweep takes. A factor is a name that the sweep varies.
#pragma once

#include "numerics/distribution.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace episolve {

/// A member's values depend on its number alone. Safe across threads.
class Design {
public:
    virtual ~Design() = default;
    [[nodiscard]] virtual std::size_t size() const = 0;
    /// Writes one factor's values for the members from `first` on. A sampled design of d factors
    /// also has the factors d to 2d - 1: a second, independent draw of each.
    virtual void fill(std::size_t factor, std::size_t first, std::span<double> values) const = 0;
};

/// The values of one factor of a grid: those listed, or else `points` from `from` to `to`.
struct GridAxis {
    std::vector<double> listed{};
    double from = 0;
    double to = 0;
    std::size_t points = 0;
    bool log = false;

    [[nodiscard]] std::size_t size() const { return listed.empty() ? points : listed.size(); }
    [[nodiscard]] double operator[](std::size_t index) const;
};

/// Every combination. The last factor runs fastest.
std::shared_ptr<const Design> grid_design(std::vector<GridAxis> axes);

/// A column a factor, all of one length.
std::shared_ptr<const Design> listed_design(std::vector<std::vector<double>> columns);

enum class Sampling { random, sobol, latin_hypercube };

/// Sobol points are shifted digit by digit, as the seed decides. A Latin hypercube gives each
/// factor one value in each of `samples` equally likely intervals, in an order of its own.
std::shared_ptr<const Design> sampled_design(std::vector<Distribution> factors, std::size_t samples,
                                             Sampling sampling, std::uint64_t seed);

/// The first `factors` of `design`, and then a factor for each of the columns. Member i takes their
/// row i, and the rows begin again when they run out.
std::shared_ptr<const Design> design_with_draws(std::shared_ptr<const Design> design,
                                                std::size_t factors,
                                                std::vector<std::vector<double>> columns);

} // namespace episolve
