// Bands that hold `increase(X)`. X is read at each row like any other quantity, in lanes too, and
// the differences are taken once the member is solved.
#pragma once

#include "expr/interpreter.hpp"
#include "model/model.hpp"
#include "study/sweep/readings.hpp"

#include <span>
#include <vector>

namespace episolve {

/// Asks for these nodes, each of which holds an increase, at the rising times. Returns their first
/// column, from which they lie as a probe's do. Call it at most once.
std::size_t add_increases(const Model& model, std::span<const NodeId> nodes,
                          const std::vector<double>& times, Readings& readings);

/// One for each thread. Its argument must outlive it.
class IncreaseReader {
public:
    explicit IncreaseReader(const Readings::Increases& increases);

    /// Fills the increases' columns from the rest of a member's row. The first time has none.
    void complete(double* row);

private:
    const Readings::Increases& increases_;
    Interpreter interpreter_;
    std::vector<double> inputs_;
};

} // namespace episolve
