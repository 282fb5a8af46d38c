#include "study/inference/predictor.hpp"

#include "solve/row_function.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve {
namespace {

/// Directions are as long as their estimates, so that a sensitivity has the size of its state and
/// a method's absolute tolerance suits both.
double direction_length(double value) { return value == 0 ? 1 : std::abs(value); }

TangentModel tangent_model_of(ObservedModel& observed, std::span<const SlotId> estimated) {
    const bool is_opaque = observed.model.opaque.function != nullptr;
    return with_tangents(std::move(observed.model), is_opaque ? estimated.first(0) : estimated);
}

} // namespace

/// Its first time is the start, from which the first increase is measured.
class Predictor::Reader : public Sampler {
public:
    Reader(const CompiledModel& model, const std::vector<NodeId>& readings,
           std::vector<double> sample_times)
        : Sampler(std::move(sample_times)), readings_(model, slots_, readings),
          values_(zero_matrix(readings.size(), times().size())) {}

    void restart(std::span<const double> slots) override { slots_.assign(slots); }
    /// A column for each time.
    [[nodiscard]] const Matrix& values() const { return values_; }

private:
    void sample(std::size_t index, std::span<const double> y, const Piece* /*piece*/) override {
        std::ranges::copy(readings_(times()[index], y.data()), &values_(0, index));
    }

    SlotValues slots_;
    RowFunction readings_;
    Matrix values_;
};

Predictor::Predictor(ObservedModel observed, std::vector<SlotId> estimated,
                     const MethodChoice& method, double from, const Registry* registry,
                     KernelKind kind)
    : estimated_(std::move(estimated)), tangent_(tangent_model_of(observed, estimated_)),
      readings_(with_changes_by_row(tangent_, observed.observations)),
      compiled_(std::move(tangent_.model), kind), jumps_(compiled_, tangent_),
      solver_(compiled_, method, registry), from_(from) {}

std::optional<Prediction> Predictor::solve(std::span<const double> values,
                                           const std::vector<double>& times) {
    const std::size_t directions = tangent_.lengths.size();
    std::vector<double> slots = compiled_.model().default_slots();
    for (std::size_t j = 0; j < values.size(); ++j) {
        slots[estimated_[j]] = values[j];
    }
    for (std::size_t j = 0; j < directions; ++j) {
        slots[tangent_.lengths[j]] = direction_length(values[j]);
    }
    std::vector<double> sample_times{from_};
    sample_times.insert(sample_times.end(), times.begin(), times.end());
    Reader reader(compiled_, readings_, std::move(sample_times));
    const TimeSpan span{from_, times.back()};
    jumps_.prepare(span, slots);
    const SolveOutcome& outcome =
        solver_.solve(slots, span, std::array<Observer*, 2>{&jumps_, &reader});
    ++solves_;
    warnings_ = outcome.warnings;
    if (outcome.failed || reader.reached() <= times.size()) {
        failure_ = outcome.failed ? outcome.message
                                  : fmt::format("an event stops the run at t = {:.6g}, before the "
                                                "last row of the data",
                                                outcome.time);
        return std::nullopt;
    }
    // A wild trial point can make the model stiff, and is not worth the wait.
    if (!std::exchange(has_step_limit_, true)) {
        solver_.set_step_limit(20'000 + 100 * outcome.steps);
    }

    const std::size_t count = readings_.size() / (directions + 1);
    Prediction prediction{{}, zero_matrix(count * times.size(), values.size())};
    for (std::size_t c = 0; c < count; ++c) {
        for (std::size_t k = 1; k <= times.size(); ++k) {
            for (std::size_t j = 0; j < directions; ++j) {
                prediction.slopes(prediction.means.size(), j) =
                    reader.values()((j + 1) * count + c, k) / direction_length(values[j]);
            }
            prediction.means.push_back(reader.values()(c, k));
        }
    }
    return prediction;
}

std::optional<Prediction> Predictor::predict(std::span<const double> values,
                                             const std::vector<double>& times) {
    std::optional<Prediction> prediction = solve(values, times);
    for (std::size_t j = 0; prediction && !is_exact() && j < values.size(); ++j) {
        std::vector<double> above(values.begin(), values.end());
        std::vector<double> below = above;
        above[j] += 1e-4 * direction_length(values[j]);
        below[j] -= 1e-4 * std::abs(values[j]);
        const std::optional<Prediction> high = solve(above, times);
        const std::optional<Prediction> low = high ? solve(below, times) : std::nullopt;
        if (!high || !low) {
            return std::nullopt;
        }
        for (std::size_t row = 0; row < high->means.size(); ++row) {
            prediction->slopes(row, j) =
                (high->means[row] - low->means[row]) / (above[j] - below[j]);
        }
    }
    return prediction;
}

} // namespace episolve
