#include "study/inference/predictor.hpp"

#include "base/text.hpp"
#include "solve/equations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace episolve {
namespace {

/// Directions are as long as their estimates, so that a sensitivity has the size of its state and
/// a method's absolute tolerance suits both.
double direction_length(double value) { return value == 0 ? 1 : std::abs(value); }

bool has_tangents(const Model& model) {
    return model.opaque.function == nullptr && model.lags.empty() && model.orders.empty();
}

TangentModel tangent_model_of(ObservedModel& observed, std::span<const SlotId> followed) {
    const bool is_exact = has_tangents(observed.model);
    return with_tangents(std::move(observed.model), is_exact ? followed : followed.first(0));
}

std::vector<double> ends_of(std::span<const Query> queries, double from) {
    std::vector<double> times{from};
    for (const Query& query : queries) {
        times.insert(times.end(), {query.interval.since, query.interval.time});
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

std::vector<NodeId> what_increases(const Model& model) {
    std::vector<NodeId> nodes(model.increases.size());
    std::ranges::transform(model.increases, nodes.begin(), &Increase::of);
    return nodes;
}

} // namespace

ResponseModel::ResponseModel(ObservedModel observed, std::vector<SlotId> inputs,
                             std::size_t followed, MethodChoice method, double from,
                             const Context& context)
    : inputs_(std::move(inputs)), followed_(followed),
      tangent_(tangent_model_of(observed, std::span(inputs_).first(followed))),
      readings_(with_changes_by_row(tangent_, observed.observations)),
      compiled_(std::move(tangent_.model), context.kernel), method_(std::move(method)), from_(from),
      registry_(context.registry) {}

bool ResponseModel::is_exact() const { return has_tangents(compiled_.model()); }

void ResponseModel::load(std::span<const double> inputs, std::span<double> slots) const {
    for (std::size_t j = 0; j < inputs.size(); ++j) {
        slots[inputs_[j]] = inputs[j];
    }
    for (std::size_t j = 0; j < tangent_.lengths.size(); ++j) {
        slots[tangent_.lengths[j]] = direction_length(inputs[j]);
    }
}

/// Samples a run at both ends of every interval. Intervals may overlap and leave gaps, so it keeps
/// all that increases, at each of those times.
class Predictor::Reader : public Sampler {
public:
    Reader(const ResponseModel& model, std::span<const Query> queries, Prediction& into)
        : Sampler(ends_of(queries, model.from_)), increases_(model.compiled_.model().increases),
          directions_(model.tangent_.lengths.size()), prediction_(into),
          growing_(model.compiled_, slots_, what_increases(model.compiled_.model())),
          readings_(model.compiled_, increases_.empty() ? slots_ : with_increases_,
                    model.readings_),
          totals_(increases_.size() * times().size()) {
        const auto index = [&](double t) {
            return static_cast<std::size_t>(std::ranges::lower_bound(times(), t) - times().begin());
        };
        for (const Query& query : queries) {
            rows_.push_back({index(query.interval.time), index(query.interval.since),
                             query.observation, rows_.size()});
        }
        std::ranges::sort(rows_, {}, [](const Row& row) { return std::tie(row.time, row.since); });
    }

    void begin(TimeSpan span, std::span<const double> y) override {
        Sampler::begin(span, y);
        next_row_ = 0;
    }
    void restart(std::span<const double> slots) override {
        slots_.assign(slots);
        with_increases_.assign(slots);
    }

private:
    struct Row {
        std::size_t time, since, observation, query;
    };

    void sample(std::size_t index, std::span<const double> y, const Piece* /*piece*/) override {
        const std::size_t count = increases_.size();
        growing_.evaluate(times()[index], y.data(), totals_.data() + index * count);
        std::span<const double> values;
        for (; next_row_ < rows_.size() && rows_[next_row_].time == index; ++next_row_) {
            const Row& row = rows_[next_row_];
            if (values.empty() || row.since != rows_[next_row_ - 1].since) {
                for (std::size_t k = 0; k < count; ++k) {
                    with_increases_.set(increases_[k].slot, totals_[index * count + k] -
                                                                totals_[row.since * count + k]);
                }
                values = readings_(times()[index], y.data());
            }
            const std::size_t observations = values.size() / (directions_ + 1);
            prediction_.means[row.query] = values[row.observation];
            for (std::size_t j = 0; j < directions_; ++j) {
                prediction_.slopes(row.query, j) = values[(j + 1) * observations + row.observation];
            }
        }
    }

    const std::vector<Increase>& increases_;
    std::size_t directions_;
    Prediction& prediction_;
    SlotValues slots_, with_increases_;
    NodeFunction growing_, readings_;
    std::vector<double> totals_;
    std::vector<Row> rows_;
    std::size_t next_row_ = 0;
};

Predictor::Predictor(const ResponseModel& model, std::span<const Query> queries)
    : model_(model), jumps_(model.compiled_, model.tangent_),
      solver_(model.compiled_, model.method_, &model.registry_),
      slots_(model.compiled_.model().default_slots()),
      prediction_{std::vector<double>(queries.size()),
                  zero_matrix(queries.size(), model.followed_)} {
    reader_ = std::make_unique<Reader>(model, queries, prediction_);
}

Predictor::~Predictor() = default;

bool Predictor::solve(std::span<const double> inputs) {
    model_.load(inputs, slots_);
    const TimeSpan span{model_.from_, reader_->times().back()};
    jumps_.prepare(span, slots_);
    const SolveOutcome& outcome =
        solver_.solve(slots_, span, std::array<Observer*, 2>{&jumps_, reader_.get()});
    ++solves_;
    warnings_ = outcome.warnings;
    if (outcome.failed || reader_->reached() < reader_->times().size()) {
        failure_ = outcome.failed
                       ? outcome.message
                       : fmt::format("an event stops the run at t = {}, before t = {}",
                                     readable_number(outcome.time, 6), readable_number(span.to, 6));
        return false;
    }
    // A wild trial point can make the model stiff, and is not worth the wait.
    if (!std::exchange(has_step_limit_, true)) {
        solver_.set_step_limit(20'000 + 100 * outcome.steps);
    }
    return true;
}

bool Predictor::take_differences(std::span<const double> inputs) {
    std::vector<double> moved(inputs.begin(), inputs.end());
    for (std::size_t j = 0; j < model_.followed_; ++j) {
        auto slopes = prediction_.slopes.col(j);
        slopes.setZero();
        double width = 0;
        for (const double shift :
             {1e-4 * direction_length(inputs[j]), -1e-4 * std::abs(inputs[j])}) {
            moved[j] = inputs[j] + shift;
            // At the edge of what the model allows, as an order of 1 is, one side must do.
            if (!solve(moved)) {
                moved[j] = inputs[j];
                if (!solve(moved)) {
                    return false;
                }
            }
            slopes += as_vector(prediction_.means) * (shift > 0 ? 1 : -1);
            width += std::abs(moved[j] - inputs[j]);
        }
        if (width == 0) {
            failure_ = "the model cannot be solved for values next to these";
            return false;
        }
        slopes /= width;
        moved[j] = inputs[j];
    }
    return true;
}

const Prediction* Predictor::predict(std::span<const double> inputs) {
    if ((!model_.is_exact() && !take_differences(inputs)) || !solve(inputs)) {
        return nullptr;
    }
    for (std::size_t j = 0; j < model_.tangent_.lengths.size(); ++j) {
        prediction_.slopes.col(j) /= direction_length(inputs[j]);
    }
    return &prediction_;
}

} // namespace episolve
