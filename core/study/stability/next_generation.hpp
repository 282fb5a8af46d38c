// R0 by the next-generation matrix (Diekmann, Heesterbeek and Metz 1990; van den Driessche and
// Watmough 2002), at whatever values a model has at present.
#pragma once

#include "expr/derivative.hpp"
#include "model/infection/infections.hpp"
#include "study/stability/subsystem.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

struct DiseaseFree {
    /// The initial state with the infected returned.
    std::vector<double> start;
    /// Where the uninfected settle from there; or if they never do, `start` again.
    std::vector<double> state;
    bool is_equilibrium = false;
};

/// New infections, and all other changes with their sign turned, among Model::infected.
struct GenerationMatrices {
    SparseMatrix f, v;
};

/// Infected states that keep an infection going among themselves.
struct Strain {
    std::vector<std::size_t> states;
    double r0 = 0;
};

class NextGeneration {
public:
    /// The model must outlive it. Throws NoThreshold.
    explicit NextGeneration(FrozenModel& model);
    NextGeneration(const NextGeneration&) = delete;
    NextGeneration& operator=(const NextGeneration&) = delete;

    /// For each state that is infected, the uninfected one that most of its members came from.
    std::vector<std::optional<std::size_t>> origins();
    /// `y` with each of the `absent` states emptied into its origin.
    std::vector<double> without(std::span<const std::uint32_t> absent, std::vector<double> y);
    DiseaseFree disease_free();

    /// These throw NoThreshold unless the theory holds at the disease-free state `y`.
    GenerationMatrices matrices(std::span<const double> y);
    [[nodiscard]] std::vector<Strain> strains(const GenerationMatrices& matrices) const;
    /// All of the above in turn. NaN where there is no R0.
    double r0();

    /// An extension of the model's graph.
    Graph graph;
    const Infections infections;
    /// Of F, and then of -V. The rows of the latter count on from those of F.
    const std::vector<JacobianEntry> slopes;

private:
    void check_nothing_feeds_infected(std::span<const double> y);

    FrozenModel& model_;
    Interpreter slope_values_, gain_values_;
};

/// The largest of theirs, or 0.
double r0_of_strains(std::span<const Strain> strains);

} // namespace episolve
