// A random epidemic model, as pipeline text and as plain code with a solver of its own.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace episolve::test {

/// SEIRS with vaccination. Each further feature is present in some of the draws.
class Epidemic {
public:
    /// S, E, I, R, V, and the integral of `measure`.
    using State = std::array<double, 6>;

    explicit Epidemic(std::uint64_t seed);

    /// The keys `model` and `time`. The model has a parameter `beta`.
    [[nodiscard]] std::string pipeline() const;
    /// A narrow function of the time and the state.
    [[nodiscard]] std::string measure() const;

    struct Solution {
        State last, largest;
    };
    /// By extrapolating the linearly implicit Euler method, with steps that are told where the
    /// features are. It shares no code with episolve.
    [[nodiscard]] Solution solve(double transmission) const;

    double beta = 0;

private:
    /// It is absent where its size is 0.
    struct Feature {
        double size = 0, time = 0, width = 1;
    };

    /// All but the flow from E to I, which may be stiff.
    [[nodiscard]] State slow_rates(double t, const State& y, double transmission, bool cut) const;
    [[nodiscard]] State euler(double t, State y, double h, int steps, double transmission) const;
    [[nodiscard]] double longest_step(double t) const;

    double span_, population_, seed_, sigma_, gamma_, waning_, season_, cap_;
    Feature campaign_, window_, lockdown_, cut_, births_, spike_, probe_;
    bool window_by_tanh_;
};

} // namespace episolve::test
