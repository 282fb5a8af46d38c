// Draws from the posterior of parameters and initial values, given data.
#pragma once

#include "numerics/nuts.hpp"
#include "study/inference/request.hpp"
#include "study/study.hpp"

namespace episolve {

struct InferRequest : FitRequest {
    std::size_t chains = 4;
    ChainSettings settings{};
};

/// The chains begin around the best modes that the request's starts lead to. The threads change no
/// result. Later requests may then use the posterior's medians, and take its draws.
void answer(const InferRequest& request, Study& study);

} // namespace episolve
