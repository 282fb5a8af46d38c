#include "solve/observer.hpp"

#include "solve/roots.hpp"

#include <algorithm>

namespace episolve {

void Sampler::begin(TimeSpan span, std::span<const double> y) {
    span_ = span;
    y_.resize(y.size());
    next_ = 0;
    aim();
}

// A time at a piece's very end waits for the next piece, as an event may come between them.
void Sampler::aim() {
    due_ = next_ < times_.size() ? times_[next_] + span_.slack(times_[next_])
                                 : std::numeric_limits<double>::infinity();
}

void Sampler::piece(const Piece& piece) {
    const double late = piece.to() < open_until_ ? located_share * (piece.to() - span_.from) : 0;
    while (due_ < piece.to() - late) {
        piece.values(std::max(times_[next_], piece.from()), y_.data());
        sample(next_++, y_, &piece);
        aim();
    }
}

void Sampler::finish(double t, std::span<const double> y) {
    while (next_ < times_.size() && times_[next_] <= t + span_.slack(t)) {
        sample(next_++, y, nullptr);
    }
}

} // namespace episolve
