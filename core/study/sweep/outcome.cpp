#include "study/sweep/outcome.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

void extend(std::vector<double>& column, std::span<const double> values) {
    column.insert(column.end(), values.begin(), values.end());
}

ReadingValues empty_values(bool kept, std::size_t members, std::size_t capacity) {
    ReadingValues values;
    if (kept) {
        values.kept.reserve(members);
    } else {
        values.sketch.emplace(capacity);
    }
    return values;
}

/// Calls `visit(value, weight)` for each finite value.
template <class Visit> void visit_weighted(const ReadingValues& values, Visit visit) {
    for (const double value : values.kept) {
        if (std::isfinite(value)) {
            visit(value, 1.0);
        }
    }
    if (values.sketch) {
        double weight = 1;
        for (const std::vector<double>& level : values.sketch->levels()) {
            for (const double value : level) {
                visit(value, weight);
            }
            weight *= 2;
        }
    }
}

} // namespace

std::vector<double> ReadingValues::quantiles(std::span<const double> probabilities) const {
    return sketch ? sketch->quantiles(probabilities) : exact_quantiles(kept, probabilities);
}

double ReadingValues::count() const {
    double total = 0;
    visit_weighted(*this, [&](double /*value*/, double weight) { total += weight; });
    return total;
}

std::vector<double> ReadingValues::histogram(double low, double high, std::size_t bins) const {
    std::vector<double> counts(bins);
    const double scale = static_cast<double>(bins) / (high - low);
    const auto last = static_cast<double>(bins - 1);
    visit_weighted(*this, [&](double value, double weight) {
        counts[static_cast<std::uint32_t>(std::min(last, (value - low) * scale))] += weight;
    });
    return counts;
}

bool ReadingValues::are_whole() const {
    bool whole = true;
    visit_weighted(*this, [&](double value, double /*weight*/) {
        whole = whole && value == std::round(value) && std::abs(value) < 1e15;
    });
    return whole;
}

std::vector<HistogramBin> histogram_of(const MeasureOutcome& measure, bool counts) {
    const Moments& moments = measure.moments;
    if (moments.count == 0 || !std::isnormal(moments.max - moments.min)) {
        return {};
    }
    double bins = std::clamp(std::round(2 * std::cbrt(moments.count)), 5.0, 50.0);
    double low = moments.min;
    double high = moments.max;
    if (counts) {
        const double width = std::ceil((high - low + 1) / bins);
        bins = std::ceil((high - low + 1) / width);
        low -= 0.5;
        high = low + bins * width;
    }
    std::vector<HistogramBin> histogram;
    for (const double count : measure.values.histogram(low, high, static_cast<std::size_t>(bins))) {
        const auto bin = static_cast<double>(histogram.size());
        histogram.push_back(
            {std::lerp(low, high, bin / bins), std::lerp(low, high, (bin + 1) / bins), count});
    }
    return histogram;
}

SweepOutcome::SweepOutcome(const Sweep& sweep, const ChunkLayout& layout)
    : solves(layout.solves()), factors(layout.keeps_factors ? sweep.factors.size() : 0),
      factor_extremes(sweep.factors.size()), measures(sweep.measures.size()) {
    statuses.reserve(sweep.keep_members ? layout.members : 0);
    for (std::vector<double>& column : factors) {
        column.reserve(layout.members);
    }
    const std::size_t sketches =
        std::max<std::size_t>(sweep.band_columns.size() + measures.size(), 1);
    const std::size_t capacity = std::clamp<std::size_t>(1'000'000 / sketches, 256, 4096);
    for (MeasureOutcome& measure : measures) {
        measure.values = empty_values(layout.keeps_measures, layout.members, capacity);
        if (sweep.sensitivity == Sensitivity::sobol) {
            measure.indices.emplace(sweep.factors.size());
        }
    }
    for (std::size_t band = 0; band < sweep.band_columns.size(); ++band) {
        bands.push_back(empty_values(layout.keeps_bands, layout.members, capacity));
    }
}

void SweepOutcome::add(const ChunkLayout& layout, std::size_t chunk, const ChunkResult& result) {
    counts.merge(result.counts);
    statuses.insert(statuses.end(), result.statuses.begin(), result.statuses.end());
    for (std::size_t f = 0; f < factor_extremes.size(); ++f) {
        factor_extremes[f].merge(result.factor_extremes[f]);
        if (layout.keeps_factors) {
            extend(factors[f], result.factors[f]);
        }
    }
    for (std::size_t m = 0; m < measures.size(); ++m) {
        MeasureOutcome& measure = measures[m];
        measure.moments.merge(result.moments[m]);
        measure.extremes.merge(result.measure_extremes[m]);
        if (measure.indices) {
            measure.indices->add(result.measures[m]);
        }
        if (measure.values.sketch) {
            measure.values.sketch->add(result.thinned_measures[m], layout.thinning);
        } else {
            extend(measure.values.kept, result.measures[m].first(layout.size_of(chunk)));
        }
    }
    for (std::size_t b = 0; b < bands.size(); ++b) {
        if (std::optional<QuantileSketch>& sketch = bands[b].sketch) {
            sketch->add(result.bands[b], layout.band_thinning);
        } else {
            extend(bands[b].kept, result.bands[b]);
        }
    }
}

} // namespace episolve
