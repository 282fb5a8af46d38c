// What a step works on: the pipeline's model and times, with the step's own changes applied.
#pragma once

#include "model/spec.hpp"
#include "pipeline/yaml.hpp"

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace episolve {

struct Model;

struct TimeGrid {
    double from = 0;
    double to = 0;
    /// The output times: rising, within [from, to], and ending at `to`.
    std::vector<double> times;
};

struct Scenario {
    /// With `parameters`, `initial`, `events`, `outputs` and --set applied. It compiles.
    /// At run time, take `Session::spec_of`, which adds the estimates that `use` names.
    ModelSpec spec;
    /// `spec`, compiled with no options.
    std::shared_ptr<const Model> model;
    /// The start of time, which is known even where no end is.
    double from = 0;
    /// Absent if neither the pipeline nor the model gives an end.
    std::optional<double> to;
    /// The date of t = 0, as written.
    std::optional<Written> origin;
    /// The `time` map in force, in plain numbers and with its defaults, and the step's place.
    YamlNode time;
    Place place;
    /// The id of an earlier fit, or empty; and those of its estimates that the step takes.
    std::string use;
    std::vector<std::string> used_names;
    /// The names that the step or the command line sets, which win over those estimates.
    std::set<std::string> own_names;

    /// Throws InputError if there is no end, or there are too many rows.
    [[nodiscard]] TimeGrid grid() const;
    /// A finite number, or an expression of numbers and the model's constant parameters.
    [[nodiscard]] double number(const YamlNode& node) const;
    /// The same, or a date, as days since the origin.
    [[nodiscard]] double day(const YamlNode& node) const;
};

} // namespace episolve
