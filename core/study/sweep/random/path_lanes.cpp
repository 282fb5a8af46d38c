#include "study/sweep/random/path_lanes.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "registry/plugin_call.hpp"
#include "solve/kinds.hpp"

#include <algorithm>

namespace episolve {
namespace {

constexpr std::size_t most_states_of_path_lanes = 1000;
constexpr std::size_t reviews_between_polls = 16;

const episolve_path_batch* path_batch_of(const Sweep& sweep) {
    return static_cast<const episolve_path_batch*>(
        sweep.method.method().ability(EPISOLVE_PATH_BATCH_ID));
}

} // namespace

struct PathLanes::Lane {
    Lane(const Sweep& sweep, const std::vector<NodeId>& watched_nodes)
        : path(*sweep.model, true), points(sweep, path.slots()),
          rates(sweep.model->model(), path.slots(), rate_nodes(sweep.model->model().reactions)),
          watched(sweep.model->model(), path.slots(), watched_nodes) {}

    RandomPath path;
    PointReader points;
    GraphAbility rates, watched;
    Observer* observer = &points;
    /// Empty if the lane is idle, or its member must be solved on its own.
    std::optional<std::size_t> member;
};

bool PathLanes::suit(const Sweep& sweep) {
    const Model& model = sweep.model->model();
    return kind_of_run(model, sweep.method) == EPISOLVE_STOCHASTIC &&
           path_batch_of(sweep) != nullptr && model.states.size() <= most_states_of_path_lanes &&
           unsuitability(model, sweep.method, nullptr).empty() && !follows_time(sweep) &&
           !StateSwitches(model).read_time &&
           std::ranges::none_of(model.reactions, [&](const Reaction& reaction) {
               return model.graph.uses_time(reaction.rate);
           });
}

PathLanes::PathLanes(const Sweep& sweep)
    : state_(sweep.model->dimension()), sweep_(sweep),
      watch_(sweep, time_.data(), state_[0].data()), slots_(sweep.model->model().default_slots()),
      abilities_(*sweep.model, no_slots_, [] {}),
      rate_graph_(sweep.model->model(), no_slots_, rate_nodes(sweep.model->model().reactions)) {
    no_slots_.assign(slots_);
    static constexpr auto self = [](void* host) { return static_cast<PathLanes*>(host); };
    constexpr std::uint32_t last = EPISOLVE_PATH_LANES - 1;
    table_ = {
        .size = sizeof(episolve_paths),
        .dimension = static_cast<std::uint32_t>(state_.size()),
        .host = this,
        .reactions = static_cast<const episolve_reactions*>(abilities_.find(EPISOLVE_REACTIONS_ID)),
        .rate_graph = &rate_graph_.structure(),
        .time = time_.data(),
        .state = state_[0].data(),
        .generator = generator_.data(),
        .jumps = jumps_.data(),
        .end = end_.data(),
        .due = due_.data(),
        .load = [](void* host, std::uint32_t lane) { return self(host)->load(lane & last); },
        .resume = [](void* host, std::uint32_t lane) { return self(host)->resume(lane & last); },
        .hold = [](void* host, std::uint32_t lane, double t) { self(host)->hold(lane & last, t); },
        .review = [](void* host) { return self(host)->review(); },
        .watches_jumps = watch_.nodes().empty() ? 0U : 1U};
}

PathLanes::~PathLanes() = default;

std::size_t PathLanes::solve(MemberBlock& block) {
    block_ = &block;
    next_ = moves_ = 0;
    {
        const PluginCall call(sweep_.method.method().info);
        sweep_.method.method().has_run = true;
        path_batch_of(sweep_)->solve(&table_, sweep_.method.values().data());
    }
    if (thrown_) {
        std::rethrow_exception(std::exchange(thrown_, nullptr));
    }
    return moves_;
}

template <class Action> const episolve_graph* PathLanes::attempt(Action action) noexcept {
    try {
        return thrown_ ? nullptr : action();
    } catch (const RunFailure&) {
        return nullptr;
    } catch (...) {
        thrown_ = std::current_exception();
        return nullptr;
    }
}

double* PathLanes::row_of(const Lane& lane) const {
    return block_->rows.data() + lane.member.value_or(0) * sweep_.readings.width;
}

const episolve_graph* PathLanes::load(std::size_t lane) noexcept {
    const episolve_graph* graph = nullptr;
    while (graph == nullptr && next_ < block_->size && !thrown_) {
        graph = attempt([&, member = next_++] {
            throw_if_interrupted();
            if (!lanes_[lane]) {
                lanes_[lane] = std::make_unique<Lane>(sweep_, watch_.nodes());
            }
            Lane& own = *lanes_[lane];
            own.member = member;
            block_->write_slots(sweep_, member, slots_);
            sweep_.readings.clear(row_of(own));
            own.points.write_to(row_of(own));
            watch_.start(lane);
            jumps_[lane] = 0;
            own.path.start(slots_, sweep_.span, {sweep_.seed, block_->first_path + member},
                           {&own.observer, 1});
            return hand_over(lane);
        });
    }
    if (graph == nullptr && lanes_[lane]) {
        lanes_[lane]->member.reset();
    }
    return graph;
}

const episolve_graph* PathLanes::hand_over(std::size_t lane) {
    Lane& own = *lanes_[lane];
    time_[lane] = own.path.time();
    end_[lane] = own.path.until();
    for (std::size_t i = 0; i < state_.size(); ++i) {
        state_[i][lane] = own.path.state()[i];
    }
    for (std::size_t k = 0; k < own.path.generator().size(); ++k) {
        generator_[k * EPISOLVE_PATH_LANES + lane] = own.path.generator()[k];
    }
    if (table_.watches_jumps != 0) {
        watch_.resume(lane, own.watched.table(), own.path.slots().values());
    }
    if (!own.path.is_over()) {
        set_due(lane);
        return &own.rates.table();
    }
    watch_.write(lane, row_of(own));
    block_->statuses[own.member.value_or(0)] =
        own.path.warnings.empty() ? MemberStatus::ok : MemberStatus::warned;
    moves_ += static_cast<std::size_t>(jumps_[lane]);
    return nullptr;
}

void PathLanes::set_due(std::size_t lane) {
    due_[lane] = std::min(lanes_[lane]->points.due(sweep_.span), end_[lane]);
}

void PathLanes::fetch_state(std::size_t lane) {
    for (std::size_t i = 0; i < state_.size(); ++i) {
        lanes_[lane]->path.state()[i] = state_[i][lane];
    }
}

void PathLanes::hold(std::size_t lane, double t) noexcept {
    attempt([&]() -> const episolve_graph* {
        if (lanes_[lane] && lanes_[lane]->member && t <= end_[lane]) {
            fetch_state(lane);
            lanes_[lane]->path.hold(t);
            set_due(lane);
        }
        return nullptr;
    });
}

const episolve_graph* PathLanes::resume(std::size_t lane) noexcept {
    const episolve_graph* graph = attempt([&]() -> const episolve_graph* {
        if (!lanes_[lane] || !lanes_[lane]->member || !(jumps_[lane] < limits::solver_steps)) {
            return nullptr;
        }
        RandomPath& path = lanes_[lane]->path;
        fetch_state(lane);
        if (!(path.time() <= time_[lane] && time_[lane] <= end_[lane]) ||
            path.people()->first_unfit(path.state())) {
            return nullptr;
        }
        for (std::size_t k = 0; k < path.generator().size(); ++k) {
            path.generator()[k] = generator_[k * EPISOLVE_PATH_LANES + lane];
        }
        path.hold(time_[lane]);
        path.arrive();
        return hand_over(lane);
    });
    return graph != nullptr ? graph : load(lane);
}

std::uint32_t PathLanes::review() noexcept {
    std::uint32_t lanes = table_.watches_jumps != 0 ? watch_.follow() : 0;
    if (++reviews_ % reviews_between_polls == 0) {
        attempt([]() -> const episolve_graph* {
            throw_if_interrupted();
            return nullptr;
        });
        for (std::size_t lane = 0; lane < EPISOLVE_PATH_LANES; ++lane) {
            lanes |= thrown_ || jumps_[lane] >= limits::solver_steps ? 1U << lane : 0;
        }
    }
    return lanes;
}

} // namespace episolve
