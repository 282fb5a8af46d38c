// R0 for one set of values after another, as the members of a sweep need it.
#pragma once

#include "kernel/kernel.hpp"
#include "model/model.hpp"

#include <memory>
#include <span>

namespace episolve {

/// One for each thread. It gives what `analyze` would give for the same values.
class MemberR0 {
public:
    /// The model has an `r0_slot`, and its tables cover `time`, the start.
    MemberR0(const Model& model, double time, KernelKind kind);
    ~MemberR0();
    MemberR0(const MemberR0&) = delete;
    MemberR0& operator=(const MemberR0&) = delete;

    /// NaN if these values have no R0.
    double operator()(std::span<const double> slots);

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace episolve
