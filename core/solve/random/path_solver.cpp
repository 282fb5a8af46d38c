#include "solve/random/path_solver.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "solve/kinds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace episolve {

std::vector<NodeId> rate_nodes(std::span<const Reaction> reactions) {
    std::vector<NodeId> nodes(reactions.size());
    std::ranges::transform(reactions, nodes.begin(), &Reaction::rate);
    return nodes;
}

std::string too_many_moves(double t) {
    return fmt::format("the path has taken {} jumps or steps by {}, which is the limit; for large "
                       "populations use a method that leaps, or a longer step",
                       with_thousands(std::to_string(limits::solver_steps)), time_text(t));
}

PathSolver::PathSolver(const CompiledModel& model, MethodChoice method)
    : model_(model.model()), method_(std::move(method)),
      unsuitable_(unsuitability(model_, method_, nullptr)),
      path_(model, kind_of_run(model_, method_) == EPISOLVE_STOCHASTIC), switches_(model_),
      event_functions_(model_, slots(), switches_.functions), equations_(model, slots()),
      abilities_(model, slots(), [this] { keep_exception(); }),
      rate_graph_(model_, slots(), rate_nodes(model_.reactions)),
      amplitudes_(model, slots(), rate_nodes(model_.noises)), initial_(model.dimension()) {
    reactions_ = static_cast<const episolve_reactions*>(abilities_.find(EPISOLVE_REACTIONS_ID));
    connect_problem();
    connect_noises();
    connect_path();
}

template <class Result, class Action>
Result PathSolver::guarded(void* host, Result on_error, Action action) noexcept {
    PathSolver& self = *static_cast<PathSolver*>(host);
    try {
        return action(self);
    } catch (...) {
        self.keep_exception();
        return on_error;
    }
}

void PathSolver::keep_exception() {
    thrown_ = thrown_ ? thrown_ : std::current_exception();
    told_to_stop_ = true;
}

void PathSolver::connect_problem() {
    for (const std::string& name : model_.states) {
        names_.push_back(name.c_str());
    }
    problem_.size = sizeof(episolve_problem);
    problem_.dimension = static_cast<std::uint32_t>(initial_.size());
    problem_.host = this;
    problem_.initial = initial_.data();
    problem_.state_names = names_.data();
    problem_.rhs = [](void* host, double t, const double* y, double* dydt) {
        return guarded(host, 1,
                       [&](PathSolver& self) { return self.equations_.rates(t, y, dydt) ? 0 : 1; });
    };
    problem_.jacobian = [](void* host, double t, const double* y, double* matrix) {
        return guarded(host, 1, [&](PathSolver& self) {
            return self.equations_.jacobian(t, y, matrix) ? 0 : 1;
        });
    };
    problem_.emit = [](void* host, const episolve_piece* /*piece*/) {
        return guarded(host, 1, [](PathSolver& self) -> int {
            self.blame("gave a piece in place of a jump or a step");
        });
    };
    problem_.stop_requested = [](void* host) {
        return static_cast<PathSolver*>(host)->told_to_stop_ || interrupted() ? 1 : 0;
    };
    problem_.warn = [](void* host, const char* message) {
        guarded(host, 0, [&](PathSolver& self) {
            add_method_warning(self.path_.warnings, message);
            return 0;
        });
    };
    problem_.fail = [](void* host, double t, const char* message) {
        guarded(host, 0, [&](PathSolver& self) {
            if (!self.told_to_stop_) {
                throw RunFailure(self.explain(t, text_from_plugin(message)));
            }
            return 0;
        });
    };
    problem_.ability = [](void* host, const char* id) {
        return guarded<const void*>(host, nullptr, [&](PathSolver& self) {
            return id != nullptr && std::strcmp(id, EPISOLVE_PATH_ID) == 0
                       ? &self.table_
                       : self.abilities_.find(id);
        });
    };
}

void PathSolver::connect_noises() {
    noise_starts_ = {0};
    for (const Reaction& noise : model_.noises) {
        for (const StateChange& change : noise.changes) {
            noise_changes_.push_back({change.state, change.amount});
        }
        noise_starts_.push_back(static_cast<std::uint32_t>(noise_changes_.size()));
        noises_.depends_on_time |= model_.graph.uses_time(noise.rate) ? 1U : 0U;
    }
    noises_.size = sizeof(episolve_reactions);
    noises_.count = static_cast<std::uint32_t>(model_.noises.size());
    noises_.host = this;
    noises_.change_starts = noise_starts_.data();
    noises_.changes = noise_changes_.data();
    noises_.rates = [](void* host, double t, const double* y, double* out) {
        return guarded(host, 1, [&](PathSolver& self) {
            self.amplitudes_.evaluate(t, y, out);
            return are_finite({out, self.noises_.count}) ? 0 : 1;
        });
    };
}

void PathSolver::connect_path() {
    table_.size = sizeof(episolve_path);
    table_.host = this;
    table_.generator = path_.generator().data();
    table_.state = path_.state().data();
    table_.noises = &noises_;
    table_.jump = [](void* host, double t, std::uint32_t reaction) {
        return guarded(host, 1, [&](PathSolver& self) {
            self.jump(t, reaction);
            return self.told_to_stop_ ? 1 : 0;
        });
    };
    table_.step = [](void* host, double t, const double* y) {
        return guarded(host, 1, [&](PathSolver& self) {
            self.step(t, y);
            return self.told_to_stop_ ? 1 : 0;
        });
    };
    table_.next_reading = [](void* host, double t) {
        const PathRequest& request = *static_cast<PathSolver*>(host)->request_;
        const auto next = std::ranges::upper_bound(request.times, t + request.span.slack(t));
        return next != request.times.end() ? *next : HUGE_VAL;
    };
    table_.rate_graph = [](void* host) {
        return guarded<const episolve_graph*>(
            host, nullptr, [](PathSolver& self) { return &self.rate_graph_.table(); });
    };
    table_.reject_rate = [](void* host, double t, std::uint32_t reaction) {
        guarded(host, 0, [&](PathSolver& self) -> int {
            if (reaction >= self.model_.reactions.size()) {
                self.blame("named a reaction that the model does not have");
            }
            throw RunFailure(
                rate_fault(self.model_, self.model_.reactions[reaction], self.path_.point(t)));
        });
    };
    table_.kept = [](void* host) { return static_cast<PathSolver*>(host)->kept_.get(); };
    table_.keep = [](void* host, void* memory, void (*release)(void*)) {
        guarded(host, 0, [&](PathSolver& self) {
            self.kept_.reset(
                memory, release != nullptr ? release : +[](void*) {});
            return 0;
        });
    };
}

const SolveOutcome& PathSolver::solve(const PathRequest& request) {
    request_ = &request;
    problem_.run_from = request.span.from;
    problem_.run_to = request.span.to;
    outcome_.failed = false;
    outcome_.steps = 0;
    outcome_.message.clear();
    watches_signs_ = path_.people() == nullptr && !model_.infected.empty();
    const std::size_t evaluations_before = equations_.evaluations() + abilities_.evaluations();
    try {
        if (!unsuitable_.empty()) {
            throw RunFailure(unsuitable_);
        }
        for (path_.start(request.slots, request.span, request.seed, request.observers);;
             path_.arrive()) {
            if (request.moves != nullptr) {
                request.moves->resume(path_.time(), path_.state());
            }
            if (path_.is_over()) {
                break;
            }
            run_segment();
        }
    } catch (const RunFailure& failure) {
        outcome_.failed = true;
        outcome_.message = failure.what();
    }
    outcome_.stopped = path_.has_stopped();
    outcome_.time = path_.time();
    outcome_.state.assign(path_.state().begin(), path_.state().end());
    outcome_.evaluations = equations_.evaluations() + abilities_.evaluations() - evaluations_before;
    outcome_.warnings = path_.warnings;
    return outcome_;
}

void PathSolver::run_segment() {
    problem_.from = path_.time();
    problem_.to = path_.until();
    std::ranges::copy(path_.state(), initial_.begin());
    if (event_functions_.size() > 0) {
        event_functions_.reset(path_.time(), path_.state());
    }
    told_to_stop_ = false;

    method_.solve(problem_);

    if (thrown_) {
        std::rethrow_exception(std::exchange(thrown_, nullptr));
    }
    throw_if_interrupted();
    if (!told_to_stop_ && path_.time() < problem_.to) {
        blame(fmt::format("returned short of {}, and gave no reason,", time_text(problem_.to)));
    }
}

void PathSolver::blame(const std::string& fault) const {
    throw RunFailure(fmt::format("{} {} at {}", method_.name(), fault, time_text(path_.time())));
}

// The model's own fault if it has one, and otherwise what the method said.
std::string PathSolver::explain(double t, const std::string& message) const {
    const ModelPoint here = path_.point(path_.time());
    if (const auto part = non_finite_part(model_, model_.rates, here)) {
        return *part;
    }
    if (const auto part = non_finite_part(model_, amplitudes_.nodes(), here)) {
        return *part + "; noise can take a state below zero, so write sqrt(max(X, 0)) for sqrt(X)";
    }
    return fmt::format("at {}, {}", time_text(t >= here.t && t <= problem_.to ? t : here.t),
                       message.empty() ? method_.name() + " failed" : message);
}

void PathSolver::check_time(double t) const {
    if (told_to_stop_) {
        blame("went on after it was told to stop");
    }
    if (!(path_.time() <= t && t <= problem_.to)) {
        blame(fmt::format("moved to {}, outside the times that were left to it,", time_text(t)));
    }
}

void PathSolver::count_move() {
    constexpr std::size_t moves_between_polls = 64;
    if (++outcome_.steps % moves_between_polls == 0) {
        throw_if_interrupted();
        if (outcome_.steps >= limits::solver_steps) {
            throw RunFailure(too_many_moves(path_.time()));
        }
    }
}

void PathSolver::look_at_switches() {
    event_functions_.reset(path_.time(), path_.state());
    for (std::size_t k = 0; k < event_functions_.size(); ++k) {
        told_to_stop_ |= switches_.has_turned(k, event_functions_[k], slots().values());
    }
}

bool PathSolver::wait(double t) {
    const std::optional<double> turn = switches_.read_time ? path_.turning_time(t) : std::nullopt;
    path_.hold(turn.value_or(t));
    told_to_stop_ = turn.has_value();
    return !turn;
}

void PathSolver::jump(double t, std::size_t index) {
    check_time(t);
    if (reactions_ == nullptr || index >= reactions_->count) {
        blame("fired a reaction that the model does not have");
    }
    if (!wait(t)) {
        return;
    }
    const Reaction& reaction = model_.reactions[index];
    const std::span<double> y = path_.state();
    bool fits = true;
    // The method has these in its cache too, unlike the model's own.
    for (const episolve_change& change :
         std::span(reactions_->changes + reactions_->change_starts[index],
                   reactions_->changes + reactions_->change_starts[index + 1])) {
        const double count = y[change.state] += change.amount;
        fits = fits && count >= 0 && count < most_people;
    }
    if (!fits && path_.people() != nullptr) {
        throw RunFailure(firing_fault(model_, reaction, t, y));
    }
    if (request_->moves != nullptr) {
        request_->moves->jumped(t, reaction, y);
    }
    if (switches_.read_time) {
        look_at_switches();
    } else if (event_functions_.size() > 0) {
        for (const std::uint32_t k : event_functions_.follow(reaction, y)) {
            told_to_stop_ |= switches_.has_turned(k, event_functions_[k], slots().values());
        }
    }
    count_move();
}

void PathSolver::step(double t, const double* y) {
    check_time(t);
    const std::span<double> state = path_.state();
    if (y == state.data()) {
        wait(t);
        throw_if_interrupted();
        return;
    }
    if (y == nullptr || !are_finite({y, state.size()})) {
        blame("gave a state that is not finite, as it may with too long a step,");
    }
    if (const WholePeople* people = path_.people()) {
        if (const std::optional<std::size_t> unfit = people->first_unfit({y, state.size()})) {
            blame(fmt::format("made {} {:.6g}, which is no count of people up to 9e15,",
                              model_.states[*unfit], y[*unfit]));
        }
    }
    const double from = path_.time();
    path_.hold(t);
    std::copy_n(y, state.size(), state.begin());
    if (request_->moves != nullptr) {
        request_->moves->stepped(from, t, state);
    }
    if (event_functions_.size() > 0) {
        look_at_switches();
    }
    if (watches_signs_) {
        watch_signs();
    }
    count_move();
}

void PathSolver::watch_signs() {
    const std::span<const double> y = path_.state();
    const auto negative =
        std::ranges::find_if(model_.infected, [&](std::uint32_t state) { return y[state] < 0; });
    if (negative != model_.infected.end()) {
        watches_signs_ = false;
        path_.warnings.push_back(
            fmt::format("{} falls below zero at {}; where few are infected, a stochastic method "
                        "without 'noise' keeps the counts whole",
                        model_.states[*negative], time_text(path_.time())));
    }
}

} // namespace episolve
