#include "study/sweep/sobol_indices.hpp"

#include "numerics/statistics.hpp"
#include "table/table.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {

void SobolIndices::Sums::add(double value, double w) {
    x += value;
    xx += value * value;
    xw += value * w;
}

void SobolIndices::add(std::span<const double> values) {
    const std::size_t variants = first_.size() + 2;
    const std::size_t samples = values.size() / variants;
    if (count_ == 0) {
        const Moments pilot = Moments::of(values);
        centre_ = pilot.mean;
        scale_ = std::isnormal(pilot.spread) ? 1 / pilot.spread : 1;
    }
    for (std::size_t i = 0; i < samples; ++i) {
        const auto at = [&](std::size_t variant) {
            return (values[variant * samples + i] - centre_) * scale_;
        };
        bool whole = true;
        for (std::size_t variant = 0; variant < variants; ++variant) {
            whole = whole && std::isfinite(at(variant));
        }
        if (!whole) {
            continue;
        }
        const double a = at(0);
        const double b = at(1);
        const double w = (a * a + b * b) / 2;
        ++count_;
        sum_ += (a + b) / 2;
        variance_.add(w, w);
        for (std::size_t factor = 0; factor < first_.size(); ++factor) {
            const double change = at(factor + 2) - a;
            first_[factor].add(b * change, w);
            total_[factor].add(change * change / 2, w);
        }
    }
}

IndexEstimate SobolIndices::ratio(const Sums& sums) const {
    const double mean = sum_ / count_;
    const double variance = variance_.x / count_ - mean * mean;
    if (count_ < 2 || !(variance > 0)) {
        return {missing, missing, missing};
    }
    const double index = sums.x / count_ / variance;
    // The spread of x - index * w over the samples.
    const double residual = (sums.x - index * variance_.x) / count_;
    const double squares = (sums.xx - 2 * index * sums.xw + index * index * variance_.xx) / count_;
    const double half = normal_975 *
                        std::sqrt(std::max(squares - residual * residual, 0.0) / (count_ - 1)) /
                        variance;
    return {index, index - half, index + half};
}

} // namespace episolve
