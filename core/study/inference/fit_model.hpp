// A request's model, compiled with a slot for each value that is estimated or given.
#pragma once

#include "study/inference/observables.hpp"
#include "study/inference/request.hpp"

#include <string>
#include <vector>

namespace episolve {

/// One number of the model that is estimated.
struct FreeValue {
    Unknown unknown;
    /// Its index among the request's wanted estimates.
    std::size_t wanted = 0;
    /// If it is one of a table's values: its row and that one's time.
    std::optional<std::size_t> row{};
    double time = 0;
};

/// Null if it has none, or if a smoothness prior ties it to the row before instead.
const Prior* own_prior(const WantedEstimate& wanted, const FreeValue& value);

struct FitModel {
    /// With a parameter for each value of a table that is estimated.
    ModelSpec spec;
    ObservedModel observed{};
    std::vector<FreeValue> free{};
    /// Those of `free`, and then those of the request's `given`.
    std::vector<SlotId> slots{};
    std::vector<std::string> warnings{};

    /// The model's names for `slots`.
    [[nodiscard]] std::vector<std::string> input_names() const;
    /// The first of those on which an expression of the parameters depends, if there is one.
    [[nodiscard]] std::optional<std::string> input_within(const Written& expression) const;
};

/// It reads neither the request's series nor its columns' losses. Throws InputError.
FitModel compile_for_fit(const FitRequest& request, ModelSpec spec);

} // namespace episolve
