// The probing program's side of registry/prober.hpp.
#pragma once

namespace episolve {

/// If this process was started as a prober, serves its requests and returns true: `main` should
/// then return. Call it first of all, before there is any thread or signal handler.
[[nodiscard]] bool serve_probes(int argc, char** argv);

} // namespace episolve
