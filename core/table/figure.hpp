// A figure, stated over the columns of tables. Writers choose the colours, ticks and thinning.
//
//     results.figures.push_back({.name = id + ".curve", .step = id, .title = "Fit to the data",
//         .x = {"t"}, .y = {"cases"}, .layers = {
//             {.mark = Mark::band, .table = curve, .x = "t", .low = "lower", .high = "upper",
//              .label = "fit"},
//             {.mark = Mark::line, .table = curve, .x = "t", .y = "value", .label = "fit"},
//             {.mark = Mark::points, .table = data, .x = "t", .y = "observed", .label = "data",
//              .look = Look::observed}},
//         .rank = Rank::leading});
//
// - A fan is bands and a line under one label. Scenarios share a figure if those layers have
//   `.split = "scenario"` and no label: each scenario's bands and line then take one colour.
// - A posterior is a histogram whose `x` is a column of draws.
// - A pair plot is faint points, and a trace is a faint line with no `x`, split by chain.
// - Texts may hold mathematics in the model language, between dollar signs: "Residual of $R_0$".
#pragma once

#include "table/table.hpp"

#include <string>
#include <vector>

namespace episolve {

enum class Mark {
    line,        ///< x, y. A missing value leaves a gap.
    points,      ///< x, y
    line_points, ///< x, y: a line with a symbol at each row
    marks,       ///< x, y: rings that pick out points of a line, such as its peaks
    band,        ///< x, low, high. Translucent, so that nested bands make a fan chart.
    bars,        ///< x is text, y the height, and low and high an optional interval
    histogram,   ///< x holds the values to count; or low and high are bins' edges and y the counts
    heat_map,    ///< x and y hold the values of a grid, and z colours its cells
};

enum class Look {
    normal,
    observed, ///< Data, in the colour of the text, so that the model's colours stay its own.
    faint,    ///< Thin lines and small translucent points, for thousands of draws.
    dashed,   ///< A line such as an unstable branch.
};

/// `x`, `y`, `z`, `low`, `high` and `split` name columns of `table`. Without `x`, the points of a
/// line are numbered from 1.
struct Layer {
    Mark mark = Mark::line;
    std::string table{};
    std::string x{}, y{}, z{}, low{}, high{};
    /// One series for each distinct value of this column.
    std::string split{};
    /// Only the rows in which each of these columns holds the given text or number.
    std::vector<NamedText> where{};
    /// The legend's entry, by default `y`. Layers of one label share a colour and an entry.
    std::string label{};
    Look look = Look::normal;
};

struct Axis {
    std::string label{};
    bool log = false;
    /// Whether its values are times of the model, which show as dates if the table has an origin.
    /// An axis of the column `t` need not say so.
    bool time = false;
    /// Values to mark with a thin line across the plot: Rt = 1, or the end of the data.
    std::vector<double> rules{};
};

enum class Rank {
    normal,
    /// What was observed or asked for. Its step's section opens the report, ahead of the models.
    leading,
    /// Diagnostics. Folded away, where a format can fold.
    minor,
};

struct Figure {
    /// Also the file's name: "scan.fan".
    std::string name{};
    /// The id of the step in whose section it stands. Without one it leads the report's figures.
    std::string step{};
    std::string title{};
    /// A sentence on how to read it.
    std::string caption{};
    Axis x{}, y{};
    /// Drawn in order. Bars side by side are layers, or splits, over the same texts.
    std::vector<Layer> layers{};
    Rank rank = Rank::normal;
};

} // namespace episolve
