// A sheet as a vector or a matrix over a model's groups.
#pragma once

#include "data/layout.hpp"
#include "data/values.hpp"

namespace episolve {

/// As `DataFile::array`.
LabelledArray read_array(const Sheet& sheet, SheetLayout layout, std::span<const Written> groups,
                         const Written& column, const DataOptions& options);

} // namespace episolve
