#include "study/stability/member_r0.hpp"

#include "solve/diagnosis.hpp"
#include "study/stability/next_generation.hpp"

#include <cmath>

namespace episolve {

struct MemberR0::Parts {
    Parts(const Model& source, double time, KernelKind kind)
        : model(source, time, kind), generation(model) {}

    FrozenModel model;
    NextGeneration generation;
};

MemberR0::MemberR0(const Model& model, double time, KernelKind kind)
    : parts_(std::make_unique<Parts>(model, time, kind)) {}

MemberR0::~MemberR0() = default;

double MemberR0::operator()(std::span<const double> slots) try {
    return parts_->model.set_slots(slots) ? parts_->generation.r0() : std::nan("");
} catch (const RunFailure&) {
    // The member's own run will fail too, and say why.
    return std::nan("");
}

} // namespace episolve
