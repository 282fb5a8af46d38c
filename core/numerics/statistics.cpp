#include "numerics/statistics.hpp"

#include "numerics/random.hpp"
#include "table/table.hpp"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace episolve {
namespace {

void drop_non_finite(std::vector<double>& values) {
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
}

void sort_finite(std::vector<double>& values) {
    drop_non_finite(values);
    boost::sort::pdqsort_branchless(values.begin(), values.end());
}

/// Of a level of a sketch, which is a sorted run and then any further ones.
void sort_runs(std::vector<double>& values) {
    const auto later = std::ranges::is_sorted_until(values);
    boost::sort::pdqsort_branchless(later, values.end());
    std::inplace_merge(values.begin(), later, values.end());
}

/// The quantile, if the order statistics that it needs lie in [low, high].
std::optional<double> quantile_within(std::span<const double> values, std::size_t finite,
                                      double probability, double low, double high) {
    std::vector<double> inside;
    std::size_t below = 0;
    for (const double value : values) {
        // Sums and one rare branch, as comparisons with a median cannot be predicted.
        const auto reaches_low = static_cast<std::size_t>(value >= low);
        const auto is_finite = static_cast<std::size_t>(std::isfinite(value));
        below += is_finite & (1 - reaches_low);
        if ((is_finite & reaches_low & static_cast<std::size_t>(value <= high)) != 0) {
            inside.push_back(value);
        }
    }
    const double position = probability * static_cast<double>(finite - 1);
    const auto rank = static_cast<std::size_t>(position);
    const std::size_t next_rank = std::min(rank + 1, finite - 1);
    if (rank < below || next_rank >= below + inside.size()) {
        return std::nullopt;
    }
    const auto at = inside.begin() + static_cast<std::ptrdiff_t>(rank - below);
    std::nth_element(inside.begin(), at, inside.end());
    const double next = next_rank == rank ? *at : *std::min_element(at + 1, inside.end());
    return std::lerp(*at, next, position - static_cast<double>(rank));
}

} // namespace

Moments Moments::of(std::span<const double> values) {
    Moments moments;
    const auto first = std::ranges::find_if(values, [](double x) { return std::isfinite(x); });
    if (first == values.end()) {
        return moments;
    }
    double sum = 0;
    for (const double value : values) {
        if (std::isfinite(value)) {
            ++moments.count;
            sum += value - *first;
            moments.min = std::min(moments.min, value);
            moments.max = std::max(moments.max, value);
        }
    }
    moments.mean = *first + sum / moments.count;
    const double range = std::max(moments.max - moments.min, std::numeric_limits<double>::min());
    const double scale = 1 / range;
    double squares = 0;
    for (const double value : values) {
        if (std::isfinite(value)) {
            const double deviation = (value - moments.mean) * scale;
            squares += deviation * deviation;
        }
    }
    moments.spread = range * std::sqrt(squares / moments.count);
    return moments;
}

void Moments::merge(const Moments& other) {
    if (other.count == 0) {
        return;
    }
    const double theirs = other.count / (count + other.count);
    const double ours = count / (count + other.count);
    const double gap = other.mean - mean;
    spread = std::hypot(std::hypot(spread * std::sqrt(ours), other.spread * std::sqrt(theirs)),
                        gap * std::sqrt(ours * theirs));
    mean += gap * theirs;
    count += other.count;
    min = std::min(min, other.min);
    max = std::max(max, other.max);
}

double Moments::sd() const { return count < 2 ? missing : spread * std::sqrt(count / (count - 1)); }

// A sample brackets each quantile, so that one pass finds it (Floyd and Rivest, 1975).
std::vector<double> exact_quantiles(std::span<const double> values,
                                    std::span<const double> probabilities) {
    const auto finite = static_cast<std::size_t>(
        std::ranges::count_if(values, [](double value) { return std::isfinite(value); }));
    std::vector<double> quantiles(probabilities.size(), missing);
    if (finite == 0) {
        return quantiles;
    }
    std::vector<double> sample(std::min<std::size_t>(values.size() / 16, 1U << 16U));
    for (std::size_t i = 0; i < sample.size(); ++i) {
        sample[i] = values[random_bits(0, i) % values.size()];
    }
    sort_finite(sample);
    const double infinity = std::numeric_limits<double>::infinity();
    const auto size = static_cast<double>(sample.size());
    const auto sampled = [&](double rank) {
        if (rank < 0 || rank >= size) {
            return std::copysign(infinity, rank);
        }
        return sample[static_cast<std::size_t>(rank)];
    };
    for (std::size_t j = 0; j < probabilities.size(); ++j) {
        const double p = probabilities[j];
        std::optional<double> found;
        for (double margin = 4 * std::sqrt(size * p * (1 - p)) + 2; !found; margin *= 8) {
            found = quantile_within(values, finite, p, sampled(p * size - margin),
                                    sampled(p * size + margin));
        }
        quantiles[j] = *found;
    }
    return quantiles;
}

std::vector<double> mean_ranks(std::span<const double> values) {
    std::vector<std::pair<double, std::size_t>> sorted(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        sorted[i] = {values[i], i};
    }
    boost::sort::pdqsort_branchless(sorted.begin(), sorted.end(),
                                    [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<double> ranks(values.size());
    for (std::size_t first = 0; first < sorted.size();) {
        std::size_t end = first + 1;
        while (end < sorted.size() && sorted[end].first == sorted[first].first) {
            ++end;
        }
        for (std::size_t k = first; k < end; ++k) {
            ranks[sorted[k].second] = static_cast<double>(first + end + 1) / 2;
        }
        first = end;
    }
    return ranks;
}

void QuantileSketch::thin(std::vector<double>& values, std::size_t level, std::uint64_t salt) {
    sort_finite(values);
    const std::size_t stride = std::size_t{1} << level;
    std::size_t kept = 0;
    for (std::size_t i = salt % stride; i < values.size(); i += stride) {
        values[kept++] = values[i];
    }
    values.resize(kept);
}

void QuantileSketch::add(std::span<const double> run, std::size_t level) {
    levels_.resize(std::max(levels_.size(), level + 1));
    levels_[level].insert(levels_[level].end(), run.begin(), run.end());
    if (levels_[level].size() < capacity_) {
        return;
    }
    std::vector<double> merged = std::exchange(levels_[level], {});
    sort_runs(merged);
    std::size_t kept = 0;
    for (std::size_t i = random_bits(0, compactions_++) % 2; i < merged.size(); i += 2) {
        merged[kept++] = merged[i];
    }
    add({merged.data(), kept}, level + 1);
}

std::vector<double> QuantileSketch::quantiles(std::span<const double> probabilities) const {
    std::vector<std::pair<double, double>> weighted;
    double total = 0;
    for (std::size_t level = 0; level < levels_.size(); ++level) {
        const double weight = std::ldexp(1.0, static_cast<int>(level));
        const auto before = static_cast<std::ptrdiff_t>(weighted.size());
        std::vector<double> sorted = levels_[level];
        sort_runs(sorted);
        for (const double value : sorted) {
            weighted.emplace_back(value, weight);
            total += weight;
        }
        std::inplace_merge(weighted.begin(), weighted.begin() + before, weighted.end());
    }
    std::vector<double> found;
    for (const double probability : probabilities) {
        double left = probability * total;
        const auto at = std::ranges::find_if(
            weighted, [&](const auto& entry) { return (left -= entry.second) <= 0; });
        found.push_back(at == weighted.end() ? missing : at->first);
    }
    return found;
}

} // namespace episolve
