// Dates for the tables that answer a request.
#pragma once

#include "study/scenario.hpp"
#include "table/results.hpp"

#include <cstddef>

namespace episolve {

/// Calls `add_dates` on the tables from `first` on, if the scenario has an origin. Without a
/// scenario, as for a comparison, they take the origin of the first run that they list.
void date_tables(Results& results, std::size_t first, const Scenario* scenario);

template <class Request>
void date_tables_of(const Request& request, Results& results, std::size_t first) {
    if constexpr (requires { request.scenario; }) {
        date_tables(results, first, request.scenario.get());
    } else if constexpr (requires { request.runs.front()->scenario; }) {
        date_tables(results, first,
                    request.runs.empty() ? nullptr : request.runs.front()->scenario.get());
    } else {
        date_tables(results, first, nullptr);
    }
}

} // namespace episolve
