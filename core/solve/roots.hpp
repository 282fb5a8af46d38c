// Where smooth functions change sign. Two crossings are both seen, however close, unless the
// function stays within round-off between them.
#pragma once

#include "solve/piece.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// The share of the time so far by which a located event may be late, as rounding adds up over
/// many of them. A row that close before it shows the state after it.
inline constexpr double located_share = 1e-11;

/// Several functions of time, evaluated together.
class Curves {
public:
    virtual ~Curves() = default;
    virtual void evaluate(double t, double* values) = 0;
};

/// Keeps its work space, so that it allocates only while it warms up. One for each thread.
class RootFinder {
public:
    RootFinder();
    ~RootFinder();
    RootFinder(const RootFinder&) = delete;
    RootFinder& operator=(const RootFinder&) = delete;

    /// The first time in [a, b] from which one of the curves has the sign opposite to its entry in
    /// `signs` (1 or -1). `degree` is that of the polynomials that they are, or are made from.
    std::optional<double> first_crossing(Curves& curves, std::span<const double> signs, double a,
                                         double b, std::size_t degree);
    /// The curves that cross at that time.
    [[nodiscard]] std::span<const std::size_t> crossers() const;

    /// These give rising times, valid until the next call.
    /// Where one curve changes sign in [a, b].
    std::span<const double> roots(Curves& curve, double a, double b, std::size_t degree);
    /// Where a state passes through `level`.
    std::span<const double> roots(const Piece& piece, std::size_t state, double level = 0);
    /// Where a state's derivative changes sign. It is monotone between these and the ends.
    std::span<const double> extrema(const Piece& piece, std::size_t state);

private:
    class Search;
    std::unique_ptr<Search> search_;
    std::vector<double> roots_;
};

} // namespace episolve
