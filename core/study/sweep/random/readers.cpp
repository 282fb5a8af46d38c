#include "study/sweep/random/readers.hpp"

#include "table/table.hpp"

#include <algorithm>
#include <map>

namespace episolve {
namespace {

template <class Item, class Member> auto each_of(const std::vector<Item>& items, Member member) {
    std::vector<std::remove_cvref_t<decltype(items[0].*member)>> values(items.size());
    std::ranges::transform(items, values.begin(), member);
    return values;
}

/// The integrals and extremes that read the time, in their own columns.
Readings timed_readings(const Sweep& sweep) {
    const auto reads_time = [&](const auto& reading) {
        return sweep.model->model().graph.uses_time(reading.node);
    };
    Readings timed;
    timed.width = sweep.readings.width;
    std::ranges::copy_if(sweep.readings.integrals, std::back_inserter(timed.integrals), reads_time);
    std::ranges::copy_if(sweep.readings.extremes, std::back_inserter(timed.extremes), reads_time);
    return timed;
}

} // namespace

PointReader::PointReader(const Sweep& sweep, const SlotValues& slots)
    : PointReader(sweep, slots, points_of(sweep.readings)) {}

PointReader::PointReader(const Sweep& sweep, const SlotValues& slots, std::vector<Point> points)
    : Sampler(each_of(points, &Point::time)), readings_(sweep.readings), points_(std::move(points)),
      finals_(*sweep.model, slots, each_of(readings_.finals, &Readings::Single::node)) {
    probes_.reserve(readings_.probes.size());
    for (const Readings::Probe& probe : readings_.probes) {
        probes_.emplace_back(*sweep.model, slots, probe.nodes);
    }
}

std::vector<PointReader::Point> PointReader::points_of(const Readings& readings) {
    std::vector<Point> points;
    for (std::size_t p = 0; p < readings.probes.size(); ++p) {
        const Readings::Probe& probe = readings.probes[p];
        for (std::size_t j = 0; j < probe.times.size(); ++j) {
            points.push_back({probe.times[j], p, probe.column + j});
        }
    }
    std::ranges::sort(points, {}, &Point::time);
    return points;
}

void PointReader::sample(std::size_t index, std::span<const double> y, const Piece* /*piece*/) {
    const Point& point = points_[index];
    const std::span<const double> values = probes_[point.probe](point.time, y.data());
    const std::size_t stride = readings_.probes[point.probe].times.size();
    for (std::size_t n = 0; n < values.size(); ++n) {
        row_[point.column + n * stride] = values[n];
    }
}

void PointReader::finish(double t, std::span<const double> y) {
    Sampler::finish(t, y);
    const std::span<const double> values = finals_(t, y.data());
    for (std::size_t n = 0; n < values.size(); ++n) {
        row_[readings_.finals[n].column] = values[n];
    }
}

std::vector<FollowedNode> followed_nodes(const Sweep& sweep) {
    std::map<NodeId, FollowedNode> by_node;
    for (const Readings::Single& integral : sweep.readings.integrals) {
        by_node[integral.node].integrals.push_back(integral.column);
    }
    for (const Readings::Extreme& extreme : sweep.readings.extremes) {
        by_node[extreme.node].extremes.push_back(extreme);
    }
    if (const std::optional<Readings::Single>& extinction = sweep.readings.extinction) {
        by_node[extinction->node].extinction = extinction->column;
    }
    std::vector<FollowedNode> followed;
    for (auto& [node, readings] : by_node) {
        if (!sweep.model->model().graph.uses_time(node)) {
            followed.push_back(std::move(readings));
            followed.back().node = node;
        }
    }
    return followed;
}

bool follows_time(const Sweep& sweep) {
    const Readings timed = timed_readings(sweep);
    return !timed.integrals.empty() || !timed.extremes.empty();
}

MoveReader::MoveReader(const Sweep& sweep, const SlotValues& slots)
    : sweep_(sweep), slots_(slots), nodes_(followed_nodes(sweep)),
      watch_(sweep.model->model(), slots, each_of(nodes_, &FollowedNode::node)) {
    if (follows_time(sweep)) {
        timed_.emplace(sweep).readings = timed_readings(sweep);
        timed_reader_.emplace(*timed_);
    }
}

void MoveReader::write_to(double* row) {
    row_ = row;
    values_.assign(nodes_.size(), missing);
    since_.assign(nodes_.size(), missing);
    if (timed_reader_) {
        timed_observers_.clear();
        timed_reader_->watch(row, timed_observers_);
        held_since_ = sweep_.span.from;
    }
    sweep_.readings.clear(row);
}

void MoveReader::take(std::size_t k, double changed, double t) {
    const FollowedNode& node = nodes_[k];
    const double value = watch_[k];
    if (changed > since_[k]) {
        for (const std::size_t column : node.integrals) {
            row_[column] += values_[k] * (changed - since_[k]);
        }
    }
    for (const Readings::Extreme& extreme : node.extremes) {
        offer_extreme(row_ + extreme.column, extreme.sign, value, t);
        if (std::isnan(value)) {
            row_[extreme.column] = row_[extreme.column + 1] = missing;
        }
    }
    if (value == 0 && values_[k] > 0 && node.extinction && std::isnan(row_[*node.extinction])) {
        row_[*node.extinction] = t;
    }
    values_[k] = value;
    since_[k] = changed;
}

void MoveReader::hold_until(double t, std::span<const double> y) {
    if (t > held_since_) {
        const Piece piece(
            {sizeof(episolve_piece), EPISOLVE_POWERS, 0, held_since_, t, held_.data()},
            held_.size());
        for (Observer* observer : timed_observers_) {
            observer->piece(piece);
        }
    }
    held_since_ = t;
    held_.assign(y.begin(), y.end());
}

void MoveReader::resume(double t, std::span<const double> y) {
    stepped(t, t, y);
    for (Observer* observer : timed_observers_) {
        observer->restart(slots_.values());
    }
}

void MoveReader::jumped(double t, const Reaction& reaction, std::span<const double> y) {
    for (const std::uint32_t k : watch_.follow(reaction, y)) {
        if (watch_[k] != values_[k]) {
            take(k, t, t);
        }
    }
    if (timed_reader_) {
        hold_until(t, y);
    }
}

void MoveReader::stepped(double from, double t, std::span<const double> y) {
    const double middle = from + (t - from) / 2;
    watch_.reset(t, y);
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
        take(k, middle, t);
    }
    if (timed_reader_) {
        hold_until(middle, y);
    }
}

void MoveReader::finish(double t, std::span<const double> y) {
    for (Observer* observer : timed_observers_) {
        observer->finish(t, y);
    }
}

} // namespace episolve
