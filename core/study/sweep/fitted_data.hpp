// The data behind a sweep's draws, to be shown over its bands.
#pragma once

#include "study/sweep/request.hpp"

#include <map>
#include <string>

namespace episolve {

struct FittedData {
    /// Missing if none lies within the span.
    double last_time = missing;
    /// They are counts over other lengths of time than the band's, and have been scaled to those.
    bool are_scaled = false;
};

/// By the name of the band.
using FittedDataOfBands = std::map<std::string, FittedData>;

/// Makes the table ID.data, if the fit that is drawn from observed any of the banded quantities.
FittedDataOfBands add_fitted_data(const SweepRequest& request, const PreparedSweep& prepared,
                                  Study& study);

} // namespace episolve
