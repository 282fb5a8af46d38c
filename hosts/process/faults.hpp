// Naming the plugin that takes the process down.
#pragma once

namespace episolve {

/// For a program to call once. If a plugin then crashes or calls `exit`, the program names it and
/// ends with status 1. It writes nothing more, as its memory is then in doubt.
void name_plugins_that_crash();

} // namespace episolve
