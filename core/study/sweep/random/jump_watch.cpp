#include "study/sweep/random/jump_watch.hpp"

#include "table/table.hpp"

namespace episolve {

JumpWatch::JumpWatch(const Sweep& sweep, const double* times, const double* states)
    : times_(times), switches_(sweep.model->model()), sides_(switches_.switches.size()) {
    for (const FollowedNode& followed : followed_nodes(sweep)) {
        Track& track = tracks_.emplace_back(Track{.readings = followed});
        for (const Readings::Extreme& extreme : followed.extremes) {
            track.records.push_back({.reading = extreme});
        }
        nodes_.push_back(followed.node);
    }
    nodes_.insert(nodes_.end(), switches_.functions.begin(), switches_.functions.end());
    const SlotValues unset;
    GraphAbility graph(sweep.model->model(), unset, nodes_);
    graph_.emplace(FlatGraph(graph.structure(), sweep.model->dimension(), nodes_.size()), states);
}

void JumpWatch::start(std::size_t lane) {
    for (Track& track : tracks_) {
        track.value[lane] = track.since[lane] = track.extinction[lane] = missing;
        track.integral[lane] = 0;
        for (Record& record : track.records) {
            record.value[lane] = -HUGE_VAL;
            record.time[lane] = missing;
        }
    }
}

template <std::size_t Count> void JumpWatch::take(std::size_t k, std::size_t first, bool always) {
    Track& track = tracks_[k];
    const double* const now = graph_->root(k) + first;
    const double* const time = times_ + first;
    double* const before = &track.value[first];
    if (!track.readings.integrals.empty()) {
        double* const since = &track.since[first];
        double* const integral = &track.integral[first];
#pragma omp simd
        for (std::size_t i = 0; i < Count; ++i) {
            const double t = time[i];
            const double last = since[i];
            const double until = always || now[i] != before[i] ? t : last;
            const double gain = before[i] * (until - last);
            integral[i] += until > last ? gain : 0;
            since[i] = until;
        }
    }
    for (Record& record : track.records) {
        const double sign = record.reading.sign;
        double* const best = &record.value[first];
        double* const best_time = &record.time[first];
#pragma omp simd
        for (std::size_t i = 0; i < Count; ++i) {
            const double x = sign * now[i];
            const double t = time[i];
            const double known = best[i];
            const double known_time = best_time[i];
            best_time[i] = x > known ? t : known_time;
            const double larger = x > known ? x : known;
            best[i] = std::isnan(x) ? x : larger;
        }
    }
    double* const extinction = &track.extinction[first];
#pragma omp simd
    for (std::size_t i = 0; i < Count; ++i) {
        const double t = time[i];
        const double known = extinction[i];
        double found = std::isnan(known) ? t : known;
        found = before[i] > 0 ? found : known;
        extinction[i] = now[i] == 0 ? found : known;
        before[i] = now[i];
    }
}

void JumpWatch::resume(std::size_t lane, const episolve_graph& graph,
                       std::span<const double> slots) {
    graph_->load_constants(graph, lane);
    graph_->run<detail::NarrowVector>();
    for (std::size_t k = 0; k < tracks_.size(); ++k) {
        take<1>(k, lane, true);
    }
    for (std::size_t k = 0; k < sides_.size(); ++k) {
        sides_[k][lane] = slots[switches_.switches[k]->slot] != 0 ? 1 : 0;
    }
}

std::uint32_t JumpWatch::turned() const {
    std::uint64_t lanes = 0;
    for (std::size_t k = 0; k < sides_.size(); ++k) {
        const double* const value = graph_->root(tracks_.size() + k);
        const double* const side = sides_[k].data();
        const double at_zero = switches_.switches[k]->true_at_zero ? 1 : 0;
#pragma omp simd reduction(| : lanes)
        for (std::uint64_t i = 0; i < EPISOLVE_PATH_LANES; ++i) {
            const double elsewhere = value[i] > 0 ? 1 : 0;
            const double wanted = value[i] == 0 ? at_zero : elsewhere;
            lanes |= std::uint64_t{wanted != side[i] ? 1U : 0U} << i;
        }
    }
    return static_cast<std::uint32_t>(lanes);
}

std::uint32_t JumpWatch::follow() {
    std::uint32_t lanes = 0;
    auto work = [&]<class Vector>(detail::VectorTag<Vector>) {
        graph_->run<Vector>();
        for (std::size_t k = 0; k < tracks_.size(); ++k) {
            take<EPISOLVE_PATH_LANES>(k, 0, false);
        }
        lanes = turned();
    };
    detail::has_wide_vectors() ? detail::on_wide_vectors(work) : detail::on_narrow_vectors(work);
    return lanes;
}

void JumpWatch::write(std::size_t lane, double* row) const {
    for (const Track& track : tracks_) {
        for (const std::size_t column : track.readings.integrals) {
            row[column] = track.integral[lane];
        }
        for (const Record& record : track.records) {
            const double value = record.reading.sign * record.value[lane];
            row[record.reading.column] = value;
            row[record.reading.column + 1] = std::isnan(value) ? missing : record.time[lane];
        }
        if (track.readings.extinction) {
            row[*track.readings.extinction] = track.extinction[lane];
        }
    }
}

} // namespace episolve
