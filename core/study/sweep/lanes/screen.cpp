#include "study/sweep/lanes/screen.hpp"

#include "solve/reference.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve {
namespace {

/// Of a state's largest size: a twentieth of the error that makes a run unreliable, as it may be
/// larger between the times than at them.
constexpr double screened_error = 5e-4;
constexpr double screen_tolerance = 1e-8;
/// Of the span. They are not round, lest they fall in step with events.
constexpr std::array screened_shares{0.0013, 0.0052, 0.0171, 0.0413, 0.0787, 0.1271, 0.1873, 0.2591,
                                     0.3413, 0.4309, 0.5237, 0.6173, 0.7129, 0.8087, 0.9043, 1.0};

Sweep with_states_probed(Sweep sweep) {
    const Graph& graph = sweep.model->model().graph;
    std::vector<NodeId> states;
    for (NodeId node = 0; node < graph.size(); ++node) {
        if (graph.op(node) == Op::state) {
            states.push_back(node);
        }
    }
    std::vector<double> times;
    times.reserve(screened_shares.size());
    for (const double share : screened_shares) {
        times.push_back(std::lerp(sweep.span.from, sweep.span.to, share));
    }
    sweep.readings.add_probe(std::move(states), std::move(times));
    return sweep;
}

Sweep unread_under(Sweep sweep, const MethodChoice& method) {
    sweep.method = method;
    sweep.readings = {};
    return sweep;
}

} // namespace

LaneScreen::Probed::Probed(Sweep plain)
    : sweep(with_states_probed(std::move(plain))), lanes(sweep),
      host(lanes.model ? std::make_unique<LaneBatch>(sweep, lanes) : nullptr) {}

void LaneScreen::Probed::solve(const MemberBlock& members) {
    block.size = members.size;
    block.values = members.values;
    block.r0 = members.r0;
    block.rows.resize(block.size * sweep.readings.width);
    block.statuses.assign(block.size, MemberStatus::failed);
    host->solve(block);
}

std::unique_ptr<LaneScreen> LaneScreen::of(const Sweep& sweep) {
    const std::optional<MethodChoice> reference = reference_method(
        *sweep.registry, *sweep.model, ReferenceKind::default_method, screen_tolerance);
    auto screen = reference ? std::make_unique<LaneScreen>(sweep, *reference) : nullptr;
    return screen && screen->run_.host && screen->truth_.host ? std::move(screen) : nullptr;
}

LaneScreen::LaneScreen(const Sweep& sweep, const MethodChoice& reference)
    : width_(sweep.readings.width), run_(sweep), truth_(unread_under(sweep, reference)) {}

void LaneScreen::solve(MemberBlock& block) {
    run_.solve(block);
    truth_.solve(block);
    for (std::size_t member = 0; member < block.size; ++member) {
        if (run_.block.statuses[member] == MemberStatus::ok &&
            truth_.block.statuses[member] == MemberStatus::ok &&
            agree(run_.row(member) + width_, truth_.row(member))) {
            std::copy_n(run_.row(member), width_, block.rows.data() + member * width_);
            block.statuses[member] = MemberStatus::ok;
        }
    }
}

// A run that stops early has times that it did not reach, and so gets the full check.
bool LaneScreen::agree(const double* run, const double* truth) const {
    bool is_close = true;
    for (std::size_t i = 0; i < truth_.sweep.readings.probes[0].nodes.size(); ++i) {
        double size = 0;
        double error = 0;
        for (std::size_t j = 0; j < screened_shares.size(); ++j, ++run, ++truth) {
            size = std::max(size, std::abs(*truth));
            error = std::max(error, std::abs(*run - *truth));
        }
        is_close = is_close && error <= screened_error * size && !std::isnan(run[-1] + truth[-1]);
    }
    return is_close;
}

} // namespace episolve
