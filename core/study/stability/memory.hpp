// What a model's delays and orders mean for its equilibria. They move none, but change which are
// stable and what is conserved.
#pragma once

#include "model/model.hpp"
#include "study/stability/characteristic_roots.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

class ModelMemory {
public:
    /// Takes the delays out of the model. Later calls need that model, with its graph.
    explicit ModelMemory(Model& model);

    /// Whether a rate reads a state's past.
    [[nodiscard]] bool is_delayed() const { return !slopes_.empty(); }
    /// One for each delay that is not 0 and that a rate reads.
    [[nodiscard]] std::vector<DelayedSlopes> delayed_slopes(const Model& model, double t,
                                                            std::span<const double> y,
                                                            std::span<const double> slots) const;
    /// The order that all states share: 1 for an ordinary model, and for one with delays. Nothing
    /// where stability is not judged, as with unequal orders, both an order and delays, or a
    /// negative delay.
    [[nodiscard]] std::optional<double> order(const Model& model,
                                              std::span<const double> slots) const;

private:
    struct Slope {
        std::uint32_t row = 0;
        Lag lag;
    };

    std::vector<Slope> slopes_;
    /// A node for each slope, and then each delay's length.
    std::vector<NodeId> nodes_;
};

/// An equilibrium of this order is stable if every eigenvalue has an argument beyond the order
/// times pi/2 (Matignon, 1996). This turns each so that the imaginary axis marks that limit, and
/// sorts them.
Spectrum turned_for_order(Spectrum eigenvalues, double order);

} // namespace episolve
