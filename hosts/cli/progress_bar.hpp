// A bar with the time left, on standard error.
#pragma once

#include "base/progress.hpp"

namespace episolve {

/// Null unless standard error is a terminal.
ProgressDisplay* terminal_progress_bar();

} // namespace episolve
