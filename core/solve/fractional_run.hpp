// What the host keeps for a method over a whole run of a fractional problem.
#pragma once

#include "solve/equations.hpp"

#include <memory>
#include <string>
#include <vector>

namespace episolve {

class FractionalRun {
public:
    FractionalRun(const Model& model, const SlotValues& slots) : model_(model), slots_(slots) {}

    /// Returns the orders that the slots give, or null if the model has none. Throws RunFailure if
    /// one is out of range.
    const double* begin(std::vector<std::string>& warnings);
    /// Releases the method's memory.
    void end() { memory_.reset(); }

    [[nodiscard]] void* kept() const { return memory_.get(); }
    void keep(void* memory, void (*release)(void*));

private:
    const Model& model_;
    const SlotValues& slots_;
    std::vector<double> orders_;
    std::unique_ptr<void, void (*)(void*)> memory_{nullptr, nullptr};
};

} // namespace episolve
