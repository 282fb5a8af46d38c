// The built-in names `R0` and `Rt` while a model is compiled. Each is a slot at first, since it
// may be used before the rates are known.
#pragma once

#include "model/model.hpp"

#include <optional>
#include <span>
#include <string_view>

namespace episolve {

class ReproductionNames {
public:
    /// What an undeclared name stands for, if it is one of the two.
    std::optional<NodeId> use(Model& model, std::string_view name, const Place& place);

    /// Writes Rt out in the outputs and expressions, and returns R0's slot if an expression reads
    /// it. The model has its rates, flows and infected states, but no switches yet. Throws
    /// InputError if it has no such numbers, or if any other of its `roots` reads one.
    std::optional<SlotId> fill_in(Model& model, std::span<NodeId* const> roots,
                                  bool allows_r0) const;

    [[nodiscard]] bool are_used() const { return r0_ || rt_; }

private:
    struct Use {
        SlotId slot = 0;
        Place place;
    };
    std::optional<Use> r0_, rt_;
};

} // namespace episolve
