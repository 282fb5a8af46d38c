// The plots and side-by-side tables that a user asks a report for.
#pragma once

#include "base/error.hpp"
#include "table/results.hpp"

#include <string>
#include <vector>

namespace episolve {

struct ViewCondition {
    Written column;
    std::string value;
};

/// Which rows of which tables.
struct ViewSource {
    std::vector<Written> tables;
    std::vector<ViewCondition> where;
};

/// An empty `split` is none, and an empty `y` is every column of numbers but `x`.
struct LayerView {
    ViewSource source;
    Mark mark = Mark::line;
    Written x;
    std::vector<Written> y;
    Written split;
    std::string label;
};

struct PlotView {
    /// Without layers. An axis without a label gets one from the columns.
    Figure figure;
    std::vector<LayerView> layers;
};

struct SideBySideView {
    std::string name, title;
    ViewSource source;
    Written down, across;
    std::vector<Written> columns;
};

/// Both throw InputError for a table or column that the results lack.
Figure figure_for(const PlotView& view, const Results& results);
Table table_for(const SideBySideView& view, const Results& results);

} // namespace episolve
