#include "study/sweep/fitted_data.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// Without its spaces; and for an output's name, what defines it.
std::string plain_form(std::string text, const ModelSpec& spec) {
    for (const Definition& output : spec.outputs) {
        if (output.name.text == text) {
            text = output.expression.text;
            break;
        }
    }
    std::erase(text, ' ');
    return text;
}

/// A count over a week is shown among daily rows as its daily mean, in the middle of the week.
void add_points(const JointDraws::Observed& observed, const std::string& band,
                const std::vector<double>& rows, Table& table, FittedData& added) {
    for (std::size_t k = 0; k < observed.times.size(); ++k) {
        double t = observed.times[k];
        double value = observed.values[k];
        if (t < rows.front() || t > rows.back()) {
            continue;
        }
        added.last_time = t;
        if (!observed.lengths.empty() && rows.size() > 1) {
            const auto row = std::lower_bound(rows.begin() + 1, rows.end(), t);
            const double spacing = row[0] - row[-1];
            // Reports that come an hour early or late still count as a day's.
            if (std::abs(observed.lengths[k] - spacing) > 0.1 * spacing) {
                t -= (observed.lengths[k] - spacing) / 2;
                value *= spacing / observed.lengths[k];
                added.are_scaled = true;
            }
        }
        table.add_row({t, band, value});
    }
}

} // namespace

FittedDataOfBands add_fitted_data(const SweepRequest& request, const PreparedSweep& prepared,
                                  Study& study) {
    FittedDataOfBands found;
    if (request.members.drawn == 0) {
        return found;
    }
    const ModelSpec& spec = request.scenario->spec;
    Table* table = nullptr;
    for (const JointDraws::Observed& observed :
         study.draws_of(request.members.draws_from).observed) {
        const std::string wanted = plain_form(observed.expression, spec);
        for (const BandedQuantity& band : prepared.bands) {
            if (plain_form(band.name, spec) != wanted) {
                continue;
            }
            if (table == nullptr) {
                table = &study.add_table({.step = request.id}, ".data", TableKind::detail,
                                         "The fitted data, as drawn over the bands",
                                         {"t", "state", "observed"});
            }
            add_points(observed, band.name, request.band_times, *table, found[band.name]);
        }
    }
    return found;
}

} // namespace episolve
