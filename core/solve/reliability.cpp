#include "solve/reliability.hpp"

#include "registry/default_method.hpp"
#include "solve/diagnosis.hpp"
#include "solve/equations.hpp"
#include "solve/reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace episolve {
namespace {

constexpr double unreliable_share = 0.01;
constexpr std::size_t even_checkpoints = 200;
constexpr std::size_t most_compared_jumps = 10'000;
/// An adaptive run with this tolerance or less is checked only where that is cheap.
constexpr double trusted_tolerance = 1e-7;
constexpr double rough_factor = 1000;
constexpr std::size_t least_reused_order = 16;
constexpr std::size_t large_graph = 20'000;

std::vector<double> checkpoint_times(TimeSpan span, std::span<const double> output_times) {
    std::vector<double> times;
    for (std::size_t k = 0; k <= even_checkpoints; ++k) {
        times.push_back(std::lerp(span.from, span.to, static_cast<double>(k) / even_checkpoints));
    }
    // Closer together near the start, where a series may fail long before the first even one.
    for (int k = 1; k <= 60; ++k) {
        times.push_back(span.from + (span.to - span.from) * std::pow(0.87, k) / 10);
    }
    const std::size_t stride = output_times.size() / even_checkpoints + 1;
    for (std::size_t k = 0; k < output_times.size(); k += stride) {
        times.push_back(output_times[k]);
    }
    std::ranges::sort(times);
    return times;
}

ErrorVerdict unreliable(double t, const std::string& why) {
    return {t, fmt::format("unreliable from t = {:.4g}: {}", t, why)};
}

} // namespace

/// What is kept of a run to compare it with another.
class Checkpoints : public Sampler {
public:
    Checkpoints(const Model& model, std::vector<double> times)
        : Sampler(std::move(times)), model_(model) {}

    /// State i at time k is at [k * dimension + i].
    std::vector<double> states;
    /// The times of the first events that set a state.
    std::vector<double> jumps;
    /// The highest of its pieces'.
    std::size_t degree = 0;

    void begin(TimeSpan span, std::span<const double> y) override {
        Sampler::begin(span, y);
        states.clear();
        jumps.clear();
        degree = 0;
    }
    void piece(const Piece& piece) override {
        Sampler::piece(piece);
        degree = std::max(degree, piece.degree());
    }
    void event(std::size_t index, double t) override {
        const auto sets_state = [](const Assignment& one) {
            return one.target == Assignment::Target::state;
        };
        if (jumps.size() < most_compared_jumps &&
            std::ranges::any_of(model_.events[index].assignments, sets_state)) {
            jumps.push_back(t);
        }
    }

private:
    void sample(std::size_t /*index*/, std::span<const double> y, const Piece* /*piece*/) override {
        states.insert(states.end(), y.begin(), y.end());
    }

    const Model& model_;
};

/// Also each state's largest size, for which the steps see a peak between two checkpoints.
class ReferenceCheckpoints : public Checkpoints {
public:
    using Checkpoints::Checkpoints;

    std::vector<double> sizes;

    void begin(TimeSpan span, std::span<const double> y) override {
        Checkpoints::begin(span, y);
        sizes.assign(y.size(), 0);
    }
    void piece(const Piece& piece) override {
        Checkpoints::piece(piece);
        values_.resize(sizes.size());
        for (const double share : {0.0, 0.5, 1.0}) {
            piece.values(std::lerp(piece.from(), piece.to(), share), values_.data());
            for (std::size_t i = 0; i < sizes.size(); ++i) {
                sizes[i] = std::max(sizes[i], std::abs(values_[i]));
            }
        }
    }

private:
    std::vector<double> values_;
};

class ErrorEstimate::Judge {
public:
    Judge(const CompiledModel& model, const MethodChoice& method, const Registry& registry,
          TimeSpan span, std::span<const double> times)
        : model_(model), choice_(method), method_(method.method()), registry_(registry),
          span_(span), tolerance_(method_.has_flag(EPISOLVE_ADAPTIVE) ? method.value("rtol") : 1),
          run_(model.model(), checkpoint_times(span, times)), truth_(model.model(), run_.times()) {}

    Observer& observer() { return run_; }

    [[nodiscard]] bool is_worthwhile() const {
        return tolerance_ > trusted_tolerance || model_.model().graph.size() <= large_graph;
    }

    ErrorVerdict judge(std::span<const double> slots, const SolveOutcome& outcome) {
        const bool trusted = tolerance_ <= trusted_tolerance;
        if ((trusted && outcome.failed) || !is_worthwhile()) {
            return {};
        }
        if (trusted && !outcome.methods.empty()) {
            // A stiff method is slow at a tight tolerance, and where even a far looser solve
            // agrees, the run is right.
            if (!rough_) {
                MethodChoice rough = choice_;
                set_within_bounds(rough, "rtol", rough_factor * tolerance_);
                set_within_bounds(rough, "atol", 0);
                rough_ = std::make_unique<Solver>(model_, std::move(rough), &registry_);
            }
            if (const auto verdict = verdict_of(*rough_, ReferenceKind::stiff, slots, outcome);
                verdict && verdict->error) {
                return *verdict;
            }
        }
        checked_to_ = span_.from;
        breakdown_.clear();
        for (const ReferenceKind kind : reference_kinds) {
            Solver* reference = reference_of(kind);
            if (reference == nullptr) {
                continue;
            }
            if (auto verdict = verdict_of(*reference, kind, slots, outcome)) {
                return *std::move(verdict);
            }
            if (trusted && !model_.is_opaque()) {
                break;
            }
        }
        if (trusted || checked_to_ >= outcome.time - 1e-6 * (span_.to - span_.from)) {
            return {};
        }
        if (!breakdown_.empty()) {
            return unreliable(checked_to_, "no adaptive method gets further: " + breakdown_);
        }
        return {.message = fmt::format("the error could not be estimated past {}: no adaptive "
                                       "method gets further",
                                       time_text(checked_to_))};
    }

private:
    /// Null if there is none. Each is loaded only when those before it give no verdict.
    Solver* reference_of(ReferenceKind kind) {
        const auto [known, is_new] = references_.try_emplace(kind);
        // The same tolerance would only repeat an adaptive run's own errors.
        const double rtol = tolerance_ < 1e-8 ? tolerance_ / 1000 : 1e-11;
        if (auto method = is_new ? reference_method(registry_, model_, kind, rtol) : std::nullopt) {
            // The user may know of a narrow feature that an opaque model hides.
            if (model_.is_opaque()) {
                set_within_bounds(*method, "max_step", choice_.value("max_step"));
            }
            // At a high order, shorter steps cost less than compiling a higher one would.
            if (const episolve_option* order = method->method().option("order");
                order != nullptr && method->name() == default_method_name &&
                choice_.name() == default_method_name && run_.degree >= least_reused_order &&
                static_cast<double>(run_.degree) <= order->maximum) {
                method->set({"order"}, static_cast<double>(run_.degree));
            }
            if (choice_.is_replaceable()) {
                method->allow_replacement();
            }
            known->second = std::make_unique<Solver>(
                model_, *std::move(method), choice_.is_replaceable() ? &registry_ : nullptr);
        }
        return known->second.get();
    }

    /// Nothing if the reference agrees as far as it gets, but does not get to the end.
    std::optional<ErrorVerdict> verdict_of(Solver& by, ReferenceKind kind,
                                           std::span<const double> slots,
                                           const SolveOutcome& outcome) {
        const bool likely_crawls = method_.has_flag(EPISOLVE_STIFF) &&
                                   kind != ReferenceKind::stiff && model_.model().orders.empty();
        const std::size_t budget =
            likely_crawls ? 2000 + outcome.steps : 50'000 + 4 * outcome.steps;
        by.set_step_limit(budget);
        const SolveOutcome& reference = by.solve(slots, span_, truth_);
        if (reference.failed && reference.time >= checked_to_) {
            checked_to_ = reference.time;
            const bool ran_out = reference.stiff || reference.steps >= budget;
            breakdown_ = ran_out ? "" : reference.message;
        }
        const bool has_pole = reference.failed && reference.time < outcome.time &&
                              max_norm(reference.state) > 1e3 * max_norm(run_.states);
        if (has_pole) {
            // Beside a pole's height, no error would count.
            truth_.sizes.assign(truth_.sizes.size(), max_norm(truth_.states));
        }
        ErrorVerdict compared = compare();
        if (compared.unreliable_from) {
            return compared;
        }
        if (has_pole) {
            return unreliable(reference.time, "the true solution grows without bound there");
        }
        if (reference.failed) {
            return std::nullopt;
        }
        if (std::abs(reference.time - outcome.time) > unreliable_share * (span_.to - span_.from)) {
            return unreliable(std::min(reference.time, outcome.time),
                              fmt::format("it ends at {}, but should at {}",
                                          time_text(outcome.time), time_text(reference.time)));
        }
        return compared;
    }

    /// Two good runs make the same jump at slightly different times, and differ in between.
    [[nodiscard]] bool between_jumps(double t) const {
        const auto passed = [&](const Checkpoints& one) {
            const auto after = std::ranges::upper_bound(one.jumps, t + span_.slack(t));
            return static_cast<std::size_t>(after - one.jumps.begin());
        };
        if (passed(truth_) == passed(run_)) {
            return passed(run_) == most_compared_jumps;
        }
        const Checkpoints& late = passed(truth_) < passed(run_) ? truth_ : run_;
        const double due = passed(late) < late.jumps.size() ? late.jumps[passed(late)] : span_.to;
        return due - t <= unreliable_share * (span_.to - span_.from);
    }

    [[nodiscard]] ErrorVerdict compare() const {
        double largest = 0;
        const std::size_t n = model_.dimension();
        // A state that is only ever rounding error has no size to measure against.
        const double rounding = 1e-13 * max_norm(truth_.sizes);
        for (std::size_t k = 0; k < std::min(truth_.reached(), run_.reached()); ++k) {
            const double t = run_.times()[k];
            for (std::size_t i = 0; i < n; ++i) {
                const double error = std::abs(run_.states[k * n + i] - truth_.states[k * n + i]);
                const double allowed = unreliable_share * truth_.sizes[i] + rounding;
                if (error > largest * allowed && !between_jumps(t)) {
                    largest = error / allowed;
                }
                if (largest > 1) {
                    return unreliable(t, fmt::format("the error in {} is estimated above 1% of its "
                                                     "largest size; {}",
                                                     model_.model().states[i], advice()));
                }
            }
        }
        return {.error = largest};
    }

    [[nodiscard]] const char* advice() const {
        if (method_.has_flag(EPISOLVE_ONE_POLYNOMIAL) || method_.option("pieces") != nullptr) {
            return model_.model().is_fractional() ? "use more terms or a shorter span"
                                                  : "use more pieces or a shorter span";
        }
        return method_.has_flag(EPISOLVE_ADAPTIVE) ? "use tighter tolerances" : "use shorter steps";
    }

    const CompiledModel& model_;
    MethodChoice choice_;
    const MethodPlugin& method_;
    const Registry& registry_;
    TimeSpan span_;
    double tolerance_;
    Checkpoints run_;
    ReferenceCheckpoints truth_;
    std::unique_ptr<Solver> rough_;
    std::map<ReferenceKind, std::unique_ptr<Solver>> references_;
    /// How far any reference got, and why it stopped there unless it ran out of steps.
    double checked_to_ = 0;
    std::string breakdown_;
};

ErrorEstimate::ErrorEstimate(const CompiledModel& model, const MethodChoice& method,
                             const Registry& registry, TimeSpan span, std::span<const double> times)
    : judge_(std::make_unique<Judge>(model, method, registry, span, times)) {}

ErrorEstimate::~ErrorEstimate() = default;

bool ErrorEstimate::is_worthwhile() const { return judge_->is_worthwhile(); }

Observer& ErrorEstimate::observer() { return judge_->observer(); }

ErrorVerdict ErrorEstimate::judge(std::span<const double> slots, const SolveOutcome& outcome) {
    return judge_->judge(slots, outcome);
}

} // namespace episolve
