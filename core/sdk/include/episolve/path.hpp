// All that a stochastic or a noisy method includes: the random path that it moves.
#pragma once

#include "generator.hpp"
#include "method.hpp"
#include "paths.h"

#include <memory>
#include <span>

namespace episolve {

/// See `episolve_path`. Valid until the method returns. Where a move returns false, the method must
/// return at once.
class Path {
public:
    explicit Path(const Problem& problem) : problem_(problem), raw_(path_of(problem)) {}

    [[nodiscard]] Generator generator() const { return Generator(raw_.generator); }
    /// It follows each move.
    [[nodiscard]] std::span<const double> state() const {
        return {raw_.state, problem_.dimension()};
    }
    /// The "rates" of these are the amplitudes of the model's `noise`.
    [[nodiscard]] Reactions noises() const { return Reactions(*raw_.noises); }
    [[nodiscard]] const episolve_graph& rate_graph() const { return *raw_.rate_graph(raw_.host); }
    [[nodiscard]] double next_reading(double t) const { return raw_.next_reading(raw_.host, t); }

    [[nodiscard]] bool jump(double t, std::size_t reaction) const {
        return raw_.jump(raw_.host, t, static_cast<std::uint32_t>(reaction)) == 0;
    }
    [[nodiscard]] bool step(double t, const double* y) const {
        return raw_.step(raw_.host, t, y) == 0;
    }
    /// Nothing happens up to t.
    [[nodiscard]] bool wait(double t) const { return step(t, raw_.state); }
    /// Nothing more happens up to the problem's end. The method then returns.
    void finish() const { raw_.step(raw_.host, problem_.to(), raw_.state); }

    /// A reaction's rate at t in the present state, as a chance per unit of time. It fails the run
    /// if that is not finite, or is negative by more than rounding could explain.
    [[nodiscard]] double checked(double rate, std::size_t reaction, double t) const {
        if (rate >= 0 && rate < unbounded) [[likely]] {
            return rate;
        }
        if (rate < 0 && -rate * problem_.run_length() < 1e-9) {
            return 0;
        }
        raw_.reject_rate(raw_.host, t, static_cast<std::uint32_t>(reaction));
        throw Failure(t, "a rate is negative or not finite");
    }

    /// The one object that lasts across restarts and paths of this model, on this thread. The first
    /// call makes it from the arguments.
    template <class Workspace, class... Arguments>
    Workspace& workspace(const Arguments&... arguments) const {
        if (raw_.kept(raw_.host) == nullptr) {
            raw_.keep(raw_.host, std::make_unique<Workspace>(arguments...).release(),
                      [](void* kept) { delete static_cast<Workspace*>(kept); });
        }
        return *static_cast<Workspace*>(raw_.kept(raw_.host));
    }

private:
    static const episolve_path& path_of(const Problem& problem) {
        if (const auto* found = problem.find<episolve_path>(EPISOLVE_PATH_ID)) {
            return *found;
        }
        throw Failure(problem.from(), "this method draws random paths, which this run cannot take");
    }

    const Problem& problem_;
    const episolve_path& raw_;
};

} // namespace episolve
