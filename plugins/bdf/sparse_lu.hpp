// LU factors of matrices that share one pattern of nonzeros.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace bdf {

/// Compressed rows.
struct Pattern {
    std::span<const std::uint32_t> row_starts, columns;
};

/// Factors I - gamma J. The pivots are the diagonal's entries, in an order that keeps the factors
/// sparse, so the pattern is analysed just once. That choice does not depend on the states' scales,
/// which keeps the rounding of a large state out of a tiny one. A pivot that vanishes is cured by
/// a shorter step, which brings the matrix nearer to I.
class SparseLu {
public:
    explicit SparseLu(Pattern jacobian);

    /// `entries` are J's, in its pattern. False if a pivot is zero or not finite.
    bool factor(double gamma, std::span<const double> entries);
    /// `x` may be `b`.
    void solve(const double* b, double* x);

private:
    void find_fill();

    Pattern jacobian_;
    /// The states in the order of their elimination, and each one's place in it.
    std::vector<std::uint32_t> order_, places_;
    /// Both factors in compressed rows, in that order. The diagonal holds the pivots' reciprocals.
    std::vector<std::size_t> row_starts_, diagonals_;
    std::vector<std::uint32_t> columns_;
    std::vector<double> values_, work_;
};

} // namespace bdf
