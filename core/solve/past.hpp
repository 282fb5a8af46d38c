// The latest pieces of a run, for the states that its delays read.
#pragma once

#include "solve/observer.hpp"

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// Before the run's start, each state has its initial value. After the last piece, it has the
/// value at that one's end.
class Past : public Observer {
public:
    /// It keeps these states, which are its *columns*.
    explicit Past(std::vector<std::uint32_t> states) : states_(std::move(states)) {}

    void begin(TimeSpan span, std::span<const double> y) override;
    /// Throws RunFailure if the pieces outgrow their limit.
    void piece(const Piece& piece) override;

    void forget_before(double t);
    /// Drops the pieces that begin at t or later.
    void take_back(double t);
    /// Since the run began, with those taken back.
    [[nodiscard]] std::size_t pieces_seen() const { return seen_; }

    /// The value at t, from the piece that holds `inside`: at a jump, that picks the side.
    [[nodiscard]] double value(std::size_t column, double t, double inside) const;
    struct Series {
        std::size_t degree = 0;
        double length = 0;
    };
    /// The piece that holds t, if it is in plain powers of time.
    [[nodiscard]] std::optional<Series> series_at(double t) const;
    /// Whether a state differs from the last piece's end.
    [[nodiscard]] bool has_jumped(std::span<const double> y) const;
    /// The end of the piece that holds t, or with `skipped`, of one that many later. Infinite if
    /// that is the last piece or there is none.
    [[nodiscard]] double next_join(double t, std::size_t skipped = 0) const;

private:
    struct Kept {
        /// Its coefficients are these.
        episolve_piece raw;
        double to, exponent;
        std::vector<double> coefficients;

        [[nodiscard]] double value(std::size_t column, double t) const;
    };

    [[nodiscard]] std::size_t position_of(double t) const;

    std::vector<std::uint32_t> states_;
    std::deque<Kept> kept_;
    std::size_t seen_ = 0;
    /// About how many numbers are kept.
    std::size_t size_ = 0;
    /// The last piece that was read, near which the next usually lies.
    mutable std::size_t hint_ = 0;
};

} // namespace episolve
