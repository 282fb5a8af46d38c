// Drives a stochastic or a noisy method along one random path. None of its answers is trusted.
#pragma once

#include "solve/abilities.hpp"
#include "solve/random/node_watch.hpp"
#include "solve/random/random_path.hpp"
#include "solve/solver.hpp"

#include <episolve/paths.h>

#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// Hears of each change of the state, so that it need not look at all of it.
class MoveObserver {
public:
    virtual ~MoveObserver() = default;
    /// At the start, and after whatever has happened between two segments.
    virtual void resume(double t, std::span<const double> y) = 0;
    virtual void jumped(double t, const Reaction& reaction, std::span<const double> y) = 0;
    /// The state has changed by degrees, from `from` to t.
    virtual void stepped(double from, double t, std::span<const double> y) = 0;
};

struct PathRequest {
    std::span<const double> slots;
    TimeSpan span;
    PathSeed seed;
    /// The times at which the path is read, rising.
    std::span<const double> times{};
    std::span<Observer* const> observers{};
    MoveObserver* moves = nullptr;
};

/// One for each thread.
class PathSolver {
public:
    /// The model must outlive it, and the run must be of a random kind.
    PathSolver(const CompiledModel& model, MethodChoice method);
    PathSolver(const PathSolver&) = delete;
    PathSolver& operator=(const PathSolver&) = delete;

    /// As `Solver::solve`. The outcome's steps are the moves.
    const SolveOutcome& solve(const PathRequest& request);
    /// They follow the path's events and switches.
    [[nodiscard]] const SlotValues& slots() const { return path_.slots(); }

private:
    /// Calls `action` for the plugin, through which no exception may pass.
    template <class Result, class Action>
    static Result guarded(void* host, Result on_error, Action action) noexcept;
    void keep_exception();
    void connect_problem();
    void connect_path();
    void connect_noises();

    void run_segment();
    /// Holds the state up to t. False if a switch has turned on the way.
    bool wait(double t);
    void jump(double t, std::size_t index);
    void step(double t, const double* y);
    void check_time(double t) const;
    void count_move();
    void look_at_switches();
    void watch_signs();
    [[noreturn]] void blame(const std::string& fault) const;
    [[nodiscard]] std::string explain(double t, const std::string& message) const;

    const Model& model_;
    MethodChoice method_;
    std::string unsuitable_;
    RandomPath path_;
    StateSwitches switches_;
    NodeWatch event_functions_;
    Equations equations_;
    Abilities abilities_;
    GraphAbility rate_graph_;
    NodeFunction amplitudes_;

    std::vector<const char*> names_;
    std::vector<double> initial_;
    std::vector<std::uint32_t> noise_starts_;
    std::vector<episolve_change> noise_changes_;
    const episolve_reactions* reactions_ = nullptr;
    episolve_problem problem_{};
    episolve_reactions noises_{};
    episolve_path table_{};
    std::shared_ptr<void> kept_;

    const PathRequest* request_ = nullptr;
    SolveOutcome outcome_;
    bool told_to_stop_ = false;
    bool watches_signs_ = false;
    std::exception_ptr thrown_;
};

/// The rates of the reactions, or the amplitudes of the noises.
std::vector<NodeId> rate_nodes(std::span<const Reaction> reactions);
/// Why a path that has taken `limits::solver_steps` moves by t goes no further.
std::string too_many_moves(double t);

} // namespace episolve
