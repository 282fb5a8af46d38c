#include "numerics/mixing.hpp"

#include "numerics/distribution.hpp"
#include "numerics/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace episolve {
namespace {

/// The normal quantile of each value's rank. Equal values share their mean rank.
std::vector<double> normal_scores(std::span<const double> values) {
    std::vector<double> scores = mean_ranks(values);
    for (double& score : scores) {
        score = normal_quantile((score - 0.375) / (static_cast<double>(values.size()) + 0.25));
    }
    return scores;
}

/// The two halves of each chain, each less its own mean.
class HalfChains {
public:
    HalfChains(std::span<const double> draws, std::size_t chains)
        : length_(draws.size() / chains / 2) {
        const std::size_t whole = draws.size() / chains;
        std::vector<double> means;
        for (std::size_t chain = 0; chain < chains; ++chain) {
            const std::span own = draws.subspan(chain * whole, whole);
            for (const std::span half : {own.first(length_), own.last(length_)}) {
                means.push_back(Moments::of(half).mean);
                for (const double value : half) {
                    centred_.push_back(value - means.back());
                }
            }
        }
        const auto n = static_cast<double>(length_);
        within_ = autocovariance(0) * n / (n - 1);
        total_ = autocovariance(0) + std::pow(Moments::of(means).sd(), 2);
    }

    [[nodiscard]] double rhat() const { return std::sqrt(total_ / within_); }

    /// Autocorrelations are summed in pairs, while those are positive and falling (Geyer, 1992).
    [[nodiscard]] double effective_size() const {
        // Chains that remember longer than this have failed R-hat anyway.
        constexpr std::size_t longest_lag = 2000;
        const auto correlation = [&](std::size_t lag) {
            return lag == 0 ? 1 : 1 - (within_ - autocovariance(lag)) / total_;
        };
        double time = -1;
        double pair = 2;
        for (std::size_t lag = 0; lag + 1 < std::min(length_, longest_lag) && pair > 0; lag += 2) {
            const double even = correlation(lag);
            pair = std::min(pair, even + correlation(lag + 1));
            time += pair > 0 ? 2 * pair : std::max(even, 0.0);
        }
        const auto count = static_cast<double>(centred_.size());
        return total_ > 0 ? count / std::max(time, 1 / std::log10(count)) : std::nan("");
    }

private:
    [[nodiscard]] double autocovariance(std::size_t lag) const {
        double sum = 0;
        for (std::size_t first = 0; first < centred_.size(); first += length_) {
            const double* half = &centred_[first];
            sum = std::inner_product(half + lag, half + length_, half, sum);
        }
        return sum / static_cast<double>(centred_.size());
    }

    std::size_t length_;
    std::vector<double> centred_;
    double within_ = 0, total_ = 0;
};

} // namespace

Mixing mixing_of(std::span<const double> draws, std::size_t chains) {
    const double median = exact_quantiles(draws, std::array{0.5}).front();
    std::vector<double> distances(draws.size());
    std::ranges::transform(draws, distances.begin(),
                           [&](double x) { return std::abs(x - median); });
    const HalfChains bulk(normal_scores(draws), chains);
    const HalfChains tails(normal_scores(distances), chains);
    return {std::fmax(bulk.rhat(), tails.rhat()), bulk.effective_size()};
}

} // namespace episolve
