// What a request is about: a model with its values, and a span of time.
#pragma once

#include "model/spec.hpp"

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

/// The time between rows, their number, or their times.
struct RowSpacing {
    double step = 0;
    std::size_t points = 0;
    std::optional<std::vector<double>> at{};
    Place place{};
};

struct Scenario {
    /// It compiles. While a study runs, take `Study::spec_of`, which adds the estimates in use.
    ModelSpec spec{};
    /// `spec`, compiled with no options.
    std::shared_ptr<const Model> model{};
    /// The start of time, which is known even where no end is.
    double from = 0;
    std::optional<double> to{};
    /// One of its three is given if `to` is.
    RowSpacing rows{};
    /// The date of t = 0, as written.
    std::optional<Written> origin{};
    /// Where the start of time was stated, for those who must know what it depends on.
    std::optional<Written> start{};
    Place place{};
    /// The id of an earlier fit, or empty; and those of its estimates that are taken.
    std::string use{};
    std::vector<std::string> used_names{};
    /// The names whose values here win over those estimates.
    std::set<std::string> own_names{};

    /// Throws InputError if there is no end, or the rows cannot be told apart.
    [[nodiscard]] TimeGrid grid() const;
    /// A finite number, or an expression of numbers and the model's constant parameters.
    [[nodiscard]] double number(const Written& text) const;
};

/// The intervals in the span, the last of which may be short. A sliver is round-off.
double intervals_in(double from, double to, double step);

} // namespace episolve
