#include "model/flat/flat_events.hpp"

#include "expr/scalar.hpp"
#include "model/rewrite.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace episolve {
namespace {

class EventFlattener {
public:
    EventFlattener(const ModelSpec& spec, Flattening& flat)
        : spec_(spec), flat_(flat), graph_(flat.model.graph), events_(flat.model.events),
          t_(graph_, graph_.time()), from_(t_.number(spec.from.value_or(0))) {}

    void add_all() {
        const std::vector<std::optional<NodeId>> priorities = ranks();
        for (std::size_t e = 0; e < events_.size(); ++e) {
            add(events_[e], priorities[e], spec_.events[e].place);
        }
    }

private:
    using Assignments = std::vector<std::pair<std::uint32_t, NodeId>>;

    [[nodiscard]] Scalar scalar(NodeId node) const { return {graph_, node}; }
    static Scalar at_most(Scalar a, Scalar b) { return a.apply(Op::less_equal, b); }
    static Scalar both(Scalar a, Scalar b) { return b.is(1) ? a : select(a, b, a.number(0)); }

    /// Elsewhere a tie is left to chance, so priorities that are numbers become distinct ranks.
    std::vector<std::optional<NodeId>> ranks() {
        std::vector<std::optional<NodeId>> priorities(events_.size());
        std::vector<std::tuple<double, bool, std::ptrdiff_t>> keys;
        for (std::size_t e = 0; events_.size() > 1 && e < events_.size(); ++e) {
            const Event& event = events_[e];
            priorities[e] = event.priority.value_or(graph_.constant(0));
            if (const std::optional<double> number = graph_.constant_value(*priorities[e])) {
                keys.emplace_back(*number, event.condition || event.random_ties,
                                  event.random_ties ? 1 : -static_cast<std::ptrdiff_t>(e));
            }
        }
        if (keys.size() == events_.size()) {
            auto sorted = keys;
            std::ranges::sort(sorted);
            for (std::size_t e = 0; e < keys.size(); ++e) {
                priorities[e] = graph_.constant(static_cast<double>(
                    std::ranges::lower_bound(sorted, keys[e]) - sorted.begin()));
            }
        }
        return priorities;
    }

    void add(const Event& event, std::optional<NodeId> priority, const Place& place) {
        if (event.stop) {
            flat_.model.warnings.push_back(fmt::format(
                "event '{}' ends the run, but the written model goes on after it", event.name));
        }
        if (event.until && event.delay && !event.persistent) {
            throw InputError(place, "an event with 'until', a delay and 'persistent: false' cannot "
                                    "be written in another format");
        }
        const Flattening::Event common{
            .name = event.name,
            .delay = event.delay,
            .priority = priority,
            .flags = (event.at_start ? 0U : unsigned{EPISOLVE_EVENT_NOT_AT_START}) |
                     (event.persistent ? 0U : unsigned{EPISOLVE_EVENT_NOT_PERSISTENT}),
            .values_at_trigger = !event.captures.empty(),
            .assignments = assignments_of(event, place)};
        std::optional<NodeId> spent;
        if (event.once) {
            spent = add_variable("fired", graph_.constant(0));
        }
        const auto add_trigger = [&](Scalar condition, Scalar time, Assignments books) {
            if (event.until) {
                condition = both(condition, at_most(time, scalar(*event.until)));
            }
            if (spent) {
                condition = both(condition, less(scalar(*spent), 1));
                books.emplace_back(flat_.named.at(*spent), graph_.constant(1));
            }
            add_with_books(common, condition.node(), std::move(books));
        };
        if (event.condition) {
            add_trigger(scalar(*event.condition), t_, {});
        }
        for (const NodeId first : event.times) {
            if (!event.every) {
                add_trigger(both(at_most(scalar(first), t_), at_most(from_, scalar(first))),
                            scalar(first), {});
                continue;
            }
            const Scalar period = scalar(*event.every);
            const Scalar missed = -((scalar(first) - from_) / period).apply(Op::floor);
            const Scalar count = scalar(
                add_variable("repeats", select(less(missed, 0), t_.number(0), missed).node()));
            const Scalar time = scalar(first) + count * period;
            add_trigger(at_most(time, t_), time,
                        {{flat_.named.at(count.node()), (count + 1).node()}});
        }
    }

    NodeId add_variable(const char* what, NodeId start) {
        return flat_.add_variable(fmt::format("event {} {}", flat_.events.size() + 1, what), start);
    }

    /// `books` count the triggers, and so must not wait for a delay.
    void add_with_books(Flattening::Event event, NodeId condition, Assignments books) {
        event.condition = condition;
        if (!event.delay || (event.flags & EPISOLVE_EVENT_NOT_PERSISTENT) != 0) {
            event.assignments.insert(event.assignments.end(), books.begin(), books.end());
        } else if (!books.empty()) {
            flat_.events.push_back({.name = event.name + " (triggered)",
                                    .condition = condition,
                                    .priority = event.priority,
                                    .flags = event.flags,
                                    .assignments = std::move(books)});
        }
        flat_.events.push_back(std::move(event));
    }

    Assignments assignments_of(const Event& event, const Place& place) {
        Assignments assignments;
        for (const Assignment& assignment : event.assignments) {
            const bool is_state = assignment.target == Assignment::Target::state;
            assignments.emplace_back(is_state ? assignment.index
                                              : flat_.named.at(graph_.parameter(assignment.index)),
                                     assignment.value);
        }
        std::map<NodeId, NodeId> captured;
        for (const Assignment& capture : event.captures) {
            captured[graph_.parameter(capture.index)] = capture.value;
        }
        for (auto& assignment : assignments) {
            if (captured.empty()) {
                break;
            }
            if (changes_in_a_run(assignment.second)) {
                throw InputError(place,
                                 "this event takes some values at its trigger and others as it "
                                 "fires; in another format, all must be taken at one time");
            }
            rewrite(graph_, std::array{&assignment.second}, {.expand = [&](NodeId leaf) {
                        const auto found = captured.find(leaf);
                        return found != captured.end() ? std::optional(found->second)
                                                       : std::nullopt;
                    }});
        }
        return assignments;
    }

    bool changes_in_a_run(NodeId node) {
        std::set<SlotId> changing;
        for (const Event& event : events_) {
            for (const Assignment& assignment : event.assignments) {
                if (assignment.target == Assignment::Target::slot) {
                    changing.insert(assignment.index);
                }
            }
        }
        for (const Input& input : flat_.model.inputs) {
            changing.insert(input.first_slot + 1);
        }
        return graph_.varies(node) ||
               std::ranges::any_of(graph_.reachable({&node, 1}), [&](NodeId id) {
                   return graph_.op(id) == Op::parameter && changing.contains(graph_.index(id));
               });
    }

    const ModelSpec& spec_;
    Flattening& flat_;
    Graph& graph_;
    const std::vector<Event>& events_;
    Scalar t_, from_;
};

} // namespace

void add_flat_events(const ModelSpec& spec, Flattening& flat) {
    EventFlattener(spec, flat).add_all();
}

} // namespace episolve
