#include "solve/peaks.hpp"

#include "base/limits.hpp"

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

double tolerance_of(const MethodChoice& method, std::string_view name) {
    const double value = method.value(name);
    return method.method().has_flag(EPISOLVE_ADAPTIVE) && value > 0 ? value : 0;
}

} // namespace

PeakFinder::PeakFinder(const Model& model, Residuals& residuals, const MethodChoice& method)
    : totals_(model), residuals_(residuals),
      relative_noise_(std::clamp(30 * tolerance_of(method, "rtol"), 1e-12, 0.03)),
      absolute_noise_(30 * tolerance_of(method, "atol")),
      sure_multiple_(tolerance_of(method, "rtol") > 0 ? 1000
                                                      : std::numeric_limits<double>::infinity()) {}

std::vector<StatePeak> PeakFinder::peaks() const {
    std::vector<StatePeak> sorted = peaks_;
    std::ranges::stable_sort(sorted, {}, &StatePeak::state);
    return sorted;
}

void PeakFinder::restart(std::span<const double> /*slots*/) { restarted_ = true; }

void PeakFinder::piece(const Piece& given) {
    given_ = &given;
    const Piece& piece = totals_.of(given);
    const bool first = tracks_.empty();
    tracks_.resize(piece.dimension());
    rests_.resize(piece.dimension());
    screen_ = &piece.screen(room_);
    largest_end_ = max_norm(screen_->ends);
    drifts_.resize(piece.degree() / 8 + 1);
    for (std::vector<double>& drift : drifts_) {
        drift.clear();
    }
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
        if (first) {
            const double start = piece.value(i, piece.from());
            tracks_[i] = {.t = piece.from(), .value = start, .largest = std::abs(start)};
        } else if (restarted_) {
            visit(i, piece, piece.from(), piece.value(i, piece.from()));
        }
        if (screen_->turns[i] > 0 && !is_at_rest(i)) {
            const std::optional<double> only = piece.only_turn(i);
            for (const double t : only ? std::span(&*only, 1) : finder_.extrema(piece, i)) {
                visit(i, piece, t, piece.value(i, t));
            }
        }
        visit(i, piece, piece.to(), screen_->ends[i]);
    }
    restarted_ = false;
}

// The first pieces that may turn at a new level are searched, as they hold the peak if there is
// one.
bool PeakFinder::is_at_rest(std::size_t state) {
    // Until a state has left its first value by more than its noise, no turn of it can count.
    if (const Track& track = tracks_[state];
        track.direction == 0 &&
        std::max(screen_->highs[state] - track.value, track.value - screen_->lows[state]) <=
            relative_noise_ * std::abs(track.value) + absolute_noise_) {
        return true;
    }
    constexpr int searched_pieces = 3;
    Rest& rest = rests_[state];
    const double band = relative_noise_ * std::abs(rest.level) + absolute_noise_;
    if (screen_->lows[state] < rest.level - band || screen_->highs[state] > rest.level + band) {
        rest = {screen_->ends[state], 0};
    }
    rest.pieces = std::min(rest.pieces + 1, searched_pieces + 1);
    return rest.pieces > searched_pieces;
}

// A wiggle that the method made is about as high as the residual times the wiggle's length.
double PeakFinder::noise(std::size_t state, const Piece& piece, double t) {
    // The residuals cost a whole right-hand side, so all states share those of a few windows.
    const auto windows = static_cast<double>(drifts_.size());
    const double length = (piece.to() - piece.from()) / windows;
    const double index = std::clamp(std::floor((t - piece.from()) / length), 0.0, windows - 1);
    std::vector<double>& drift = drifts_[static_cast<std::size_t>(index)];
    if (drift.empty()) {
        const double low = std::max(piece.from(), piece.from() + (index - 0.5) * length);
        const double high = std::min(piece.to(), piece.from() + (index + 1.5) * length);
        drift.resize(tracks_.size());
        for (const double share : {0.0, 0.21, 0.56, 0.83, 1.0}) {
            const auto residuals = totals_.of(residuals_.at(*given_, std::lerp(low, high, share)));
            for (std::size_t i = 0; i < drift.size(); ++i) {
                drift[i] =
                    std::max(drift[i], 2 * (residuals_.are_integral() ? 1 : length) * residuals[i]);
            }
        }
    }
    return drift[state];
}

inline void PeakFinder::visit(std::size_t state, const Piece& piece, double t, double value) {
    Track& track = tracks_[state];
    const double change = value - track.value;
    if (track.direction * change > 0) {
        track = {track.direction, t, value, -1, std::max(track.largest, std::abs(value))};
        return;
    }
    const double rounding = relative_noise_ * std::abs(track.value) + absolute_noise_;
    if (std::abs(change) > rounding) {
        consider_turn(state, piece, t, value, rounding);
    }
}

void PeakFinder::consider_turn(std::size_t state, const Piece& piece, double t, double value,
                               double rounding) {
    Track& track = tracks_[state];
    const double change = value - track.value;
    // An error past the cap makes the run unreliable anyway, and must not hide a series' first
    // peak.
    const double cap =
        std::max(std::min(0.01 * track.largest, sure_multiple_ * rounding), 1e-13 * largest_end_);
    if (std::abs(change) <= cap) {
        // A state that is only setting out, under tight tolerances, will soon leave no doubt.
        if (track.direction == 0 && t == piece.to() && cap < 1e-3 * track.largest) {
            return;
        }
        if (track.noise < 0) {
            track.noise = noise(state, piece, std::max(track.t, piece.from()));
        }
        if (std::abs(change) <= track.noise || std::abs(change) <= noise(state, piece, t)) {
            return;
        }
    }
    if (track.direction != 0 && peaks_.size() < limits::output_rows) {
        peaks_.push_back({state, track.direction > 0, track.t, track.value});
    }
    track = {std::copysign(1.0, change), t, value, -1, std::max(track.largest, std::abs(value))};
}

} // namespace episolve
