// An SBML model in episolve's terms, before it is declared.
//
// It is collected from libSBML (collect.cpp), and then what the model language lacks is written
// out: rates of change, values at the start and before it (moments.cpp), and instants
// (triggers.cpp).
#pragma once

#include "expression.hpp"

#include <episolve/reader.hpp>

#include <deque>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace episolve::sbml {

/// The host's limit.
inline constexpr std::size_t longest_name = 100;

/// `wanted`, cut short if it must be, and then with '_' or with a number if that is taken.
std::string unused_name(const std::string& wanted,
                        const std::function<bool(const std::string&)>& is_taken);

struct Quantity {
    enum class Role { parameter, state, let };

    std::string name;
    std::size_t line = 0;
    Role role = Role::parameter;
    /// A let's at all times, and otherwise at the start.
    Expression value{};
    /// The terms of a state's derivative, beside its flows.
    std::vector<Expression> terms{};
    /// A species is a column, and has a concentration if it has this.
    bool is_species = false;
    std::optional<Expression> volume{};
    bool is_set_by_events = false;
    /// The file gives it no value.
    bool is_unset = false;
    /// Of a let that is a state's derivative.
    const Quantity* rate_of = nullptr;
};

/// A reaction, as far as it changes states by fixed numbers.
struct Flow {
    std::size_t line = 0;
    std::vector<Participant> from{}, to{};
    Expression rate{};
};

struct Event {
    struct Assignment {
        std::string target;
        Expression value;
        /// Taken at the firing, whenever `value` is: what makes a concentration an amount.
        Expression factor = 1;
    };

    std::string name;
    std::size_t line = 0;
    /// The condition, or else the time.
    Expression trigger{};
    bool is_timed = false;
    std::optional<Expression> delay{}, priority{};
    bool at_start = true, persistent = true, values_at_trigger = false, random_ties = false;
    std::vector<Assignment> assignments{};
};

class Network {
public:
    /// References to these stay valid as more are added.
    std::deque<Quantity> quantities;
    std::vector<Flow> flows;
    std::vector<Event> events;

    /// Throws Refusal if the name is taken.
    Quantity& add(Quantity quantity);
    /// For one that has no id, and so may get another name.
    Quantity& add_helper(Quantity quantity);
    /// Null for time, and for whatever is not a quantity's name.
    [[nodiscard]] Quantity* find(const Expression& name);
    [[nodiscard]] Quantity* find_named(const std::string& name);

    /// Replaces every expression that there is as it begins, and tells `file` of each one's line.
    /// With `but_starts`, the initial values are passed over.
    void rewrite(const ModelFile& file, const std::function<Expression(const Expression&)>& change,
                 bool but_starts = false);

private:
    std::unordered_map<std::string, Quantity*> by_name_;
};

} // namespace episolve::sbml
