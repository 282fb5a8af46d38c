#include "triggers.hpp"

#include "refusal.hpp"
#include "traits.hpp"

#include <algorithm>
#include <limits>
#include <map>

namespace episolve::sbml {
namespace {

class EventSettler {
public:
    EventSettler(Network& network, const ModelFile& file)
        : network_(network), file_(file), traits_(network) {}

    void settle_all() {
        mark_ties();
        for (Event& event : network_.events) {
            file_.at_line(event.line);
            settle_values(event);
            settle_trigger(event);
        }
        std::ranges::move(added_, std::back_inserter(network_.events));
    }

private:
    /// SBML draws lots among equal priorities.
    void mark_ties() {
        std::map<double, std::size_t> uses;
        std::size_t all = 0;
        std::size_t formulas = 0;
        for (Event& event : network_.events) {
            const std::optional<double> number =
                event.priority ? event.priority->number() : std::nullopt;
            all += event.priority ? 1 : 0;
            if (number && !std::isnan(*number)) {
                ++uses[*number];
            } else {
                formulas += event.priority ? 1 : 0;
            }
        }
        for (Event& event : network_.events) {
            event.random_ties = event.priority && all > 1 &&
                                (formulas > 0 || uses[event.priority->number().value_or(0)] > 1);
        }
    }

    /// Between its trigger and its firing, only a delay or another event can change a value.
    void settle_values(Event& event) const {
        const unsigned at_risk = event.delay                  ? changes
                                 : network_.events.size() > 1 ? reads_event
                                                              : 0U;
        for (Event::Assignment& assignment : event.assignments) {
            if (event.values_at_trigger && traits_.has(assignment.value, at_risk)) {
                assignment.value = {"at_trigger", {assignment.value}};
            }
        }
    }

    /// Through lets that only rename it.
    bool is_time(Expression symbol) {
        for (std::size_t depth = 0; depth < deepest_expression && !symbol.is_time(); ++depth) {
            const Quantity* alias = network_.find(symbol);
            if (alias == nullptr || alias->role != Quantity::Role::let) {
                return false;
            }
            symbol = alias->value;
        }
        return symbol.is_time();
    }

    /// The T of `time == T`.
    std::optional<Expression> instant_of(const Expression& condition) {
        for (std::size_t side = 0; condition.is("==") && side < 2; ++side) {
            if (is_time(condition[side]) &&
                !traits_.has(condition[1 - side], reads_time | reads_state)) {
                return condition[1 - side];
            }
        }
        return std::nullopt;
    }

    void settle_trigger(Event& event) {
        const std::optional<Expression> instant = instant_of(event.trigger);
        const bool is_after_start = instant && instant->number().value_or(0) > 0;
        if (instant && event.persistent && (event.at_start || is_after_start)) {
            event.trigger = *instant;
            event.is_timed = event.at_start = true;
        } else {
            event.trigger = with_flags(event.trigger, event);
        }
    }

    /// No solver lands on an instant, so each becomes a flag that is up only then.
    Expression with_flags(const Expression& whole, const Event& event) {
        const std::optional<Expression> instant = instant_of(whole);
        if (!instant) {
            return whole.with_operands(
                [&](const Expression& part) { return with_flags(part, event); });
        }
        constexpr double largest = std::numeric_limits<double>::max();
        // Like `time == 0` itself, it is up from the very start.
        const Quantity& flag =
            network_.add_helper({.name = "instant_" + std::to_string(added_.size() / 2 + 1),
                                 .line = event.line,
                                 .value = {"==", {*instant, 0}},
                                 .is_set_by_events = true});
        Expression is_up(">", {Expression::named(flag.name), 0});
        added_.push_back({.name = flag.name,
                          .line = event.line,
                          .trigger = *instant,
                          .is_timed = true,
                          .priority = largest,
                          .assignments = {{flag.name, 1}}});
        added_.push_back({.name = "after " + flag.name,
                          .line = event.line,
                          .trigger = is_up,
                          .priority = -largest,
                          .assignments = {{flag.name, 0}}});
        return is_up;
    }

    Network& network_;
    const ModelFile& file_;
    const Traits traits_;
    std::vector<Event> added_;
};

} // namespace

void settle_events(Network& network, const ModelFile& file) {
    if (!network.events.empty()) {
        EventSettler(network, file).settle_all();
    }
}

} // namespace episolve::sbml
