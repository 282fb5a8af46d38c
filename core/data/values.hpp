// What data files are read into.
#pragma once

#include "base/error.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace episolve {

enum class Interpolation { step, linear, spline };

/// A quantity that varies with time. Times are days, and rise.
struct TimeTable {
    std::vector<double> times;
    std::vector<double> values;
    Interpolation interpolation = Interpolation::linear;
    Place place;
    /// What reading its file gave cause to say.
    std::vector<std::string> warnings{};
};

/// A vector (one column) or a matrix from a file, row by row. Labels are empty where it had none.
struct LabelledArray {
    std::size_t rows = 0;
    std::size_t columns = 0;
    std::vector<double> values;
    std::vector<std::string> row_labels;
    std::vector<std::string> column_labels;
    Place place;
};

} // namespace episolve
