// A solution as tables show it, with the stages of each state added up.
#pragma once

#include "model/model.hpp"
#include "solve/piece.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// Its results are in the order of Model::state_totals, and valid until its next call. For a model
/// without stages they are just what it is given.
class StageTotals {
public:
    explicit StageTotals(const Model& model);

    /// Of a value for each state.
    std::span<const double> of(std::span<const double> states);
    const Piece& of(const Piece& piece);

private:
    /// Empty without stages.
    std::vector<StateTotal> totals_;
    std::vector<double> values_, coefficients_;
    std::optional<Piece> piece_;
};

} // namespace episolve
