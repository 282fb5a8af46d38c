// Ctrl-C and SIGTERM.
#pragma once

#include "base/interrupt.hpp"

namespace episolve {

/// Call once. Either signal then cancels the supervisor's work, unless the program was started with
/// it ignored. Work that does not stop by itself, as inside a plugin that never asks, is ended.
Supervisor& watch_for_interrupts();

/// Says so, and dies of the signal that came, which tells a shell to leave its loop too.
[[noreturn]] void die_of_interrupt();

} // namespace episolve
