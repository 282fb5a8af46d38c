#include "study/sweep/lanes/batch.hpp"

#include "base/limits.hpp"
#include "registry/plugin_call.hpp"

#include <algorithm>

namespace episolve {
namespace {

std::uint32_t knots_within(const Model& model, TimeSpan span) {
    std::ptrdiff_t most = 0;
    for (const Input& input : model.inputs) {
        most = std::max(most, std::ranges::count_if(input.knots, [&](double t) {
                            return span.from < t && t < span.to;
                        }));
    }
    return static_cast<std::uint32_t>(most);
}

} // namespace

LaneBatch::LaneBatch(const Sweep& sweep, const LaneModel& model)
    : sweep_(sweep), model_(model), batch_(*static_cast<const episolve_batch*>(
                                        sweep.method.method().ability(EPISOLVE_BATCH_ID))) {
    table_ = {
        .size = sizeof(episolve_members),
        .dimension = static_cast<std::uint32_t>(model.model->dimension()),
        .depends_on_time = model.model->depends_on_time() ? 1U : 0U,
        .host = this,
        .from = sweep.span.from,
        .to = sweep.span.to,
        .stepper = [](void* host, std::uint32_t order) { return self(host).stepper(order); },
        .load = [](void* host, std::uint32_t lanes) { return self(host).load(lanes); },
        .accept = [](void* host, std::uint32_t lanes) { self(host).members_->review(lanes, 0); },
        .finish = [](void* host, std::uint32_t lanes) { self(host).members_->finish(lanes); },
        .give_back = [](void* /*host*/, std::uint32_t /*lanes*/) {},
        .review = [](void* host, std::uint32_t good,
                     std::uint32_t ended) { return self(host).review(good, ended); },
        .rate_lanes = [](void* host,
                         std::uint32_t degree) { return self(host).rate_lanes(degree); },
        .restarts = knots_within(model.model->model(), sweep.span)};
}

void LaneBatch::solve(MemberBlock& block) {
    block_ = &block;
    if (members_) {
        members_->begin(block);
    }
    {
        const PluginCall call(sweep_.method.method().info);
        batch_.solve(&table_, sweep_.method.values().data());
    }
    if (members_) {
        members_->flush();
    }
}

void LaneBatch::make_members(const LaneArrays::Steps& steps) {
    members_.emplace(sweep_, model_, steps);
    members_->begin(*block_);
}

const episolve_stepper* LaneBatch::stepper(std::uint32_t order) {
    if (!stepper_ || stepper_->table().order != order) {
        stepper_ = model_.model->taylor(order, Lanes::many).stepper();
        const episolve_stepper& table = stepper_->table();
        make_members({table.lanes, table_.dimension, order, table.from, table.time, table.state,
                      table.end, table.coefficients});
    }
    return &stepper_->table();
}

const episolve_rate_lanes* LaneBatch::rate_lanes(std::uint32_t degree) {
    if (!model_.is_on_rates() || degree == 0 || degree > limits::degree) {
        return nullptr;
    }
    if (rates_ && degree == rate_degree_) {
        return &rate_table_;
    }
    constexpr std::size_t lanes = EPISOLVE_RATE_LANES;
    const std::size_t states = table_.dimension;
    rates_ = model_.model->lane_function(model_.model->model().rates).evaluator();
    rate_degree_ = degree;
    rate_rows_.assign(3 + states * (degree + 2), {});
    const auto row = [&](std::size_t k) { return rate_rows_[k].values; };
    make_members({lanes, states, degree, row(0), row(1), row(3), row(2), row(3 + states)});
    rate_table_ = {.size = sizeof(episolve_rate_lanes),
                   .host = this,
                   .from = row(0),
                   .time = row(1),
                   .state = row(3),
                   .coefficients = row(3 + states),
                   .end = row(2),
                   .next_read = members_->next_read(),
                   .rates = [](void* host, const double* t, const double* y, double* dydt) {
                       self(host).rates_->evaluate(t, y, dydt, self(host).members_->busy());
                   }};
    return &rate_table_;
}

std::uint32_t LaneBatch::load(std::uint32_t lanes) {
    const std::uint32_t filled = members_->load(lanes);
    follow_slots();
    return filled;
}

std::uint32_t LaneBatch::review(std::uint32_t good, std::uint32_t ended) {
    const std::uint32_t news = members_->review(good, ended);
    // Where a member is over, `load` follows.
    if (news != 0 && (news & ((1U << EPISOLVE_RESTART_SHIFT) - 1)) == 0) {
        follow_slots();
    }
    return news;
}

void LaneBatch::follow_slots() {
    if (members_->busy() == 0) {
        return;
    }
    if (const std::uint32_t changed = members_->take_changed(); changed != 0) {
        rates_ ? rates_->set_parameters(members_->slots(), changed)
               : stepper_->set_parameters(members_->slots());
    }
}

} // namespace episolve
