// A model as its author stated it, in a file or through the SDK. Nothing here is checked yet.
#pragma once

#include "base/error.hpp"
#include "data/values.hpp"

#include <episolve/abi.h>

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace episolve {

/// A list of expressions, or a list of such lists.
using WrittenList = std::vector<Written>;
using WrittenMatrix = std::vector<WrittenList>;

/// A table in time whose times and values are expressions of parameters.
struct WrittenTable {
    WrittenList times;
    WrittenList values;
    Interpolation interpolation = Interpolation::linear;
    Place place{};
};

/// A matrix by the labels of its entries. All other entries are 0.
struct PairList {
    std::vector<std::string> rows;
    std::vector<std::string> columns;
    std::vector<double> values;
    Place place{};
};

using Value = std::variant<Written, double, WrittenList, WrittenMatrix, LabelledArray, PairList,
                           TimeTable, WrittenTable>;

struct NamedValue {
    Written name;
    Value value;
};

struct Definition {
    Written name;
    Written expression;
};

/// The name of the one dimension that a plain list of labels makes.
inline constexpr const char* plain_dimension = "group";

struct DimensionSpec {
    Written name;
    std::vector<Written> labels;
};

struct ShapeSpec {
    Written name;
    std::vector<Written> dimensions;
};

/// Each side is a state, or several as in "2 A + B". An empty one is the outside.
struct FlowSpec {
    Written from;
    Written to;
    Written rate;
    /// The name of its running total.
    std::optional<Written> count{};
    std::optional<Written> stages{};
    std::optional<Written> noise{};
};

/// With no `states`, all that have the dimension move. `along` may be empty if there is only one.
struct MoveSpec {
    std::vector<Written> states;
    Written along;
    Written rate;
};

/// Exactly one of `at` and `when` is given. It fires at each of the times in `at`.
struct EventSpec {
    std::string name{};
    std::vector<Written> at{};
    std::optional<Written> when{};
    std::optional<Written> every{}, until{}, delay{}, priority{};
    std::vector<NamedValue> set{};
    bool once = false;
    bool stop = false;
    bool at_start = true;
    bool persistent = true;
    bool random_ties = false;
    Place place{};
};

struct OpaqueRhs {
    episolve_opaque_rhs function = nullptr;
    void* data = nullptr;
};

struct ModelSpec {
    std::string name, version, summary, licence, citation;
    Place place;
    std::vector<DimensionSpec> groups;
    std::vector<ShapeSpec> shapes;
    std::vector<NamedValue> parameters;
    /// Declares the states, in order.
    std::vector<NamedValue> initial;
    std::vector<Definition> lets;
    /// For each amount that has one, what `concentration` divides it by.
    std::vector<Definition> volumes;
    std::vector<FlowSpec> flows;
    std::vector<MoveSpec> moves;
    std::vector<Definition> equations;
    /// Of Caputo derivatives, by state. One without a name is for every state.
    std::vector<NamedValue> orders;
    /// What delays read before the start, by state.
    std::vector<NamedValue> history;
    std::vector<Definition> outputs;
    std::vector<Written> infected;
    std::vector<EventSpec> events;
    std::optional<double> from, to;
    /// The date of t = 0, in days since 1970. With it, a value may be a date.
    std::optional<double> origin;
    OpaqueRhs opaque;
    /// From the plugin that read its file.
    std::vector<std::string> warnings;
};

} // namespace episolve
