// The polynomial through the latest steps, which is a BDF method's dense output. CVODE can give
// its own, but only a derivative at a time, at a cost near that of the step itself.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bdf {

class History {
public:
    static constexpr std::size_t highest_order = 5;

    /// Starts from this state at time 0.
    explicit History(std::span<const double> initial)
        : n_(initial.size()), differences_((highest_order + 1) * n_), piece_(differences_),
          start_(initial.begin(), initial.end()) {
        std::ranges::copy(initial, differences_.begin());
    }

    void add(double time, const double* y) {
        const double step = time - times_[0];
        const double growth = known_ == 0 ? 1 : step / (times_[0] - times_[1]);
        known_ = std::min(known_ + 1, highest_order);
        std::copy_backward(times_.begin(), times_.end() - 1, times_.end());
        times_[0] = time;
        // The new differences are made beside the old, in the room of the last piece.
        std::copy_n(y, n_, piece_.begin());
        double rescale = 1;
        for (std::size_t k = 0; k < known_; ++k) {
            const double per_gap = step / (time - times_[k + 1]);
            const double* older = &differences_[k * n_];
            const double* lower = &piece_[k * n_];
            double* higher = &piece_[(k + 1) * n_];
            for (std::size_t i = 0; i < n_; ++i) {
                higher[i] = (lower[i] - rescale * older[i]) * per_gap;
            }
            rescale *= growth;
        }
        differences_.swap(piece_);
    }

    /// The last step in powers of a variable from 0 to 1, for a degree up to the number of steps
    /// so far. It begins where the piece before it ended, also if a step was passed over.
    const double* piece(std::size_t degree) {
        // Newton's form, multiplied out. The states go innermost, since they do not wait for each
        // other.
        std::copy_n(differences_.begin(), (degree + 1) * n_, piece_.begin());
        for (std::size_t k = degree; k-- > 0;) {
            const double shift = (times_[1] - times_[k]) / (times_[0] - times_[1]);
            for (std::size_t power = k; shift != 0 && power < degree; ++power) {
                double* lower = &piece_[power * n_];
                for (std::size_t i = 0; i < n_; ++i) {
                    lower[i] += shift * lower[n_ + i];
                }
            }
        }
        for (std::size_t i = 0; i < n_; ++i) {
            piece_[n_ + i] += piece_[i] - start_[i];
            piece_[i] = std::exchange(start_[i], differences_[i]);
        }
        return piece_.data();
    }

private:
    std::size_t n_;
    std::size_t known_ = 0;
    /// The latest first.
    std::array<double, highest_order + 1> times_{};
    /// Divided differences: that of order k for state i is at [k * n + i]. Their unit of time is
    /// the last step, as the first steps can be so short that others would overflow.
    std::vector<double> differences_;
    std::vector<double> piece_, start_;
};

} // namespace bdf
