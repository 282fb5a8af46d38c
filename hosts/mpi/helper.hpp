// The ranks above 0: they solve chunks of sweeps, and do nothing else.
#pragma once

#include "mailbox.hpp"
#include "pipeline/plan.hpp"

namespace episolve {

/// Helps with each sweep that rank 0 begins, from that of `letter` on, until it says to quit.
/// An error ends the whole job.
void serve_sweeps(Mailbox& mailbox, Letter letter, const Plan& plan, const Context& context);

} // namespace episolve
