// With no method named, passes a run to a stiff method where that pays, and back again.
//
// An explicit method is at worst held to steps of a few times 1/fastest, so what it would cost is
// known without running it. What a stiff method costs is found by trying it. A try that does not
// pay is soon ended, and makes the wait for the next one longer.
#pragma once

#include "registry/method.hpp"
#include "solve/equations.hpp"
#include "solve/observer.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

class Registry;

struct MethodChange {
    double time = 0;
    const MethodPlugin* method = nullptr;
};

/// "taylor from t = 0, bdf from t = 0.31".
std::string text_of(std::span<const MethodChange> changes);

/// Judges by counts, never by the clock, so that results do not depend on the machine.
class Handover {
public:
    /// It assigns to `method`, and lists what it does in `changes`. Without a registry, or for a
    /// method that was named, it does nothing.
    Handover(const CompiledModel& model, const SlotValues& slots, MethodChoice& method,
             std::vector<MethodChange>& changes, const Registry* registry);

    void begin(TimeSpan span);
    /// False also once the stiff method has proved missing, or of no use.
    [[nodiscard]] bool is_possible() const {
        return registry_ != nullptr && breakdowns_ < most_breakdowns;
    }
    [[nodiscard]] const MethodChoice& first_method() const { return first_; }

    /// Call after each step. True if the method should return now.
    bool note(std::size_t steps, double t, std::span<const double> y) {
        return steps >= next_review_ && review(steps, t, y);
    }
    /// After a breakdown: whether the other method may get further.
    bool rescue(std::size_t steps, double t, std::span<const double> y);
    /// Call while no method runs. Makes the change that either of those two asked for.
    void change_if_due(double t);

private:
    static constexpr int most_breakdowns = 4;

    bool review(std::size_t steps, double t, std::span<const double> y);
    bool has_stiff_method();
    void wait(std::size_t steps, double t, std::size_t more);

    const CompiledModel& model_;
    Equations equations_;
    MethodChoice& method_;
    std::vector<MethodChange>& changes_;
    const Registry* registry_;
    MethodChoice first_;
    std::optional<MethodChoice> stiff_;
    /// Of a stiff step, in steps of the first method.
    double step_cost_;

    TimeSpan span_;
    bool on_stiff_ = false;
    bool due_ = false;
    int breakdowns_ = 0;
    /// How many steps the first method takes before the next try.
    std::size_t patience_ = 0;
    /// The first method's step, times the fastest rate, when it last handed over.
    double stability_bound_ = 0;
    std::size_t next_review_ = 0;
    std::size_t reviewed_steps_ = 0;
    double reviewed_time_ = 0;
    std::size_t paying_reviews_ = 0;
};

} // namespace episolve
