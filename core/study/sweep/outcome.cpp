#include "study/sweep/outcome.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace episolve {
namespace {

class ChunkCursor {
public:
    explicit ChunkCursor(std::span<const double> numbers) : rest_(numbers) {}

    std::span<const double> take(std::size_t count) {
        if (count > rest_.size()) {
            throw std::runtime_error("a chunk's result is shorter than this sweep needs");
        }
        const std::span<const double> taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }
    std::size_t whole() { return static_cast<std::size_t>(take(1)[0]); }

private:
    std::span<const double> rest_;
};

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

SweepOutcome::SweepOutcome(const Sweep& sweep, const ChunkLayout& layout)
    : solves(layout.members * layout.variants) {
    if (sweep.keep_members) {
        statuses.reserve(layout.members);
        factors.resize(sweep.factors.size());
        for (std::vector<double>& column : factors) {
            column.reserve(layout.members);
        }
    }
    const std::size_t sketches = std::max<std::size_t>(sweep.band_count + sweep.measures.size(), 1);
    const std::size_t capacity = std::clamp<std::size_t>(1'000'000 / sketches, 256, 4096);
    measures.resize(sweep.measures.size());
    for (MeasureOutcome& measure : measures) {
        measure.values = empty_values(layout.keeps_measures, layout.members, capacity);
        if (sweep.sensitivity) {
            measure.indices.emplace(sweep.factors.size());
        }
    }
    for (std::size_t band = 0; band < sweep.band_count; ++band) {
        bands.push_back(empty_values(layout.keeps_bands, layout.members, capacity));
    }
}

void SweepOutcome::add(const Sweep& sweep, const ChunkLayout& layout, std::size_t chunk,
                       const ChunkResult& result) {
    const std::size_t count = layout.size_of(chunk);
    ChunkCursor cursor(result);
    for (SweepTrouble& trouble : std::span(troubles).subspan(1)) {
        const std::size_t more = cursor.whole();
        const std::size_t first = cursor.whole();
        trouble.first = trouble.count == 0 ? first : trouble.first;
        trouble.count += more;
    }
    if (sweep.keep_members) {
        for (const double status : cursor.take(count)) {
            statuses.push_back(static_cast<std::uint32_t>(status));
        }
        for (std::vector<double>& column : factors) {
            extend(column, cursor.take(count));
        }
    }
    for (MeasureOutcome& measure : measures) {
        const std::span<const double> m = cursor.take(5);
        measure.moments.merge({m[0], m[1], m[2], m[3], m[4]});
        std::span<const double> values;
        if (layout.keeps_measures || sweep.sensitivity) {
            values = cursor.take(count * layout.variants);
        }
        if (measure.indices) {
            measure.indices->add(values);
        }
        if (measure.values.sketch) {
            measure.values.sketch->add(cursor.take(cursor.whole()), layout.thinning);
        } else {
            extend(measure.values.kept, values.first(count));
        }
    }
    for (ReadingValues& band : bands) {
        if (band.sketch) {
            band.sketch->add(cursor.take(cursor.whole()), layout.thinning);
        } else {
            extend(band.kept, cursor.take(count));
        }
    }
}

} // namespace episolve
