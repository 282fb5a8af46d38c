// What a stochastic run demands of its counts, and what it says when they fall short.
#pragma once

#include "solve/diagnosis.hpp"
#include "solve/observer.hpp"

#include <episolve/generator.hpp>

#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Past this, a double no longer counts one by one.
inline constexpr double most_people = 0x1p53;

/// "S -> I", from a reaction's net changes.
std::string reaction_text(const Model& model, const Reaction& reaction);
/// Why the reaction's rate at this point cannot be a chance per unit of time.
std::string rate_fault(const Model& model, const Reaction& reaction, const ModelPoint& point);
/// For a firing at t that has left a count negative or too large.
std::string firing_fault(const Model& model, const Reaction& reaction, double t,
                         std::span<const double> y);

/// Keeps whole, and not negative, every state that a reaction changes. Others may hold anything.
/// What fails a run here throws RunFailure.
class WholePeople {
public:
    /// The model must outlive it.
    explicit WholePeople(const Model& model);

    /// Takes rounding off the initial values, as off 0.07*100.
    void check_start(std::span<double> y) const;
    /// The same for what an event has set. Where it has lowered the total of a state with stages,
    /// those who leave are picked at random from the stages as they were `before`.
    void check_event(const Event& event, double t, std::span<const double> before,
                     std::span<double> y, Generator generator) const;
    /// The first count that is not exactly as it should be.
    [[nodiscard]] std::optional<std::size_t> first_unfit(std::span<const double> y) const;

private:
    std::vector<std::uint32_t> counted_;
    std::vector<StateTotal> totals_;
    /// For each state, which of `totals_` it is a part of.
    std::vector<std::uint32_t> total_of_;
};

/// Throws InputError at `place` if the run is stochastic and could not start from the model's own
/// values.
void check_whole_start(const Model& model, const MethodChoice& method, double from,
                       const Place& place);

} // namespace episolve
