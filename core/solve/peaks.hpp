// Every interior maximum and minimum that stands out from the run's own error.
#pragma once

#include "registry/method.hpp"
#include "solve/residuals.hpp"
#include "solve/roots.hpp"
#include "solve/stage_totals.hpp"

#include <cstddef>
#include <vector>

namespace episolve {

struct StatePeak {
    /// Into Model::state_totals.
    std::size_t state = 0;
    bool is_maximum = false;
    double t = 0;
    double value = 0;
};

/// Follows each state through its pieces' extrema and ends. A turning point becomes a peak once
/// the state has come back from it by more than the noise, which is judged relative to the state.
class PeakFinder : public Observer {
public:
    PeakFinder(const Model& model, Residuals& residuals, const MethodChoice& method);

    /// State by state, in order of time. At most `limits::output_rows`.
    [[nodiscard]] std::vector<StatePeak> peaks() const;

    void restart(std::span<const double> slots) override;
    void piece(const Piece& given) override;

private:
    struct Track {
        /// 1 while rising, -1 while falling, and 0 until the state has left its first value.
        double direction = 0;
        /// The furthest point in that direction.
        double t = 0;
        double value = 0;
        /// The noise where the state first turned back from there, or -1 until it does.
        double noise = -1;
        double largest = 0;
    };

    /// The level about which a state may have turned within its noise, and in how many pieces.
    struct Rest {
        double level = 0;
        int pieces = 0;
    };

    bool is_at_rest(std::size_t state);
    void visit(std::size_t state, const Piece& piece, double t, double value);
    void consider_turn(std::size_t state, const Piece& piece, double t, double value,
                       double rounding);
    double noise(std::size_t state, const Piece& piece, double t);

    StageTotals totals_;
    /// The present piece as the method gave it, with its stages apart.
    const Piece* given_ = nullptr;
    Residuals& residuals_;
    double relative_noise_, absolute_noise_;
    /// A change of this many times that noise is real, whatever the residual may be.
    double sure_multiple_;
    RootFinder finder_;
    std::vector<Track> tracks_;
    std::vector<Rest> rests_;
    std::vector<StatePeak> peaks_;
    PieceScreen room_;
    /// Of the present piece.
    const PieceScreen* screen_ = nullptr;
    /// Each state's error as the residual suggests it, on each window of the present piece. A
    /// window's are empty until they are asked for.
    std::vector<std::vector<double>> drifts_;
    double largest_end_ = 0;
    bool restarted_ = false;
};

} // namespace episolve
