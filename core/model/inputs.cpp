#include "model/inputs.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/scalar.hpp"
#include "model/lowering.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

template <class Number> using CubicOf = std::array<Number, 4>;
using Cubic = CubicOf<double>;

/// Second derivatives at the knots of the not-a-knot spline, from the intervals' lengths `h` and
/// slopes `d`. It is the line through two points and the parabola through three.
template <class Number>
std::vector<Number> spline_curvatures(const std::vector<Number>& h, const std::vector<Number>& d,
                                      Number zero) {
    const std::size_t n = h.size();
    if (n < 3) {
        return std::vector<Number>(n + 1, n == 1 ? zero : 2 * (d[1] - d[0]) / (h[0] + h[1]));
    }
    std::vector<Number> below(n, zero);
    std::vector<Number> diagonal(n, zero);
    std::vector<Number> above(n, zero);
    std::vector<Number> m(n + 1, zero);
    for (std::size_t i = 1; i < n; ++i) {
        below[i] = h[i - 1];
        diagonal[i] = 2 * (h[i - 1] + h[i]);
        above[i] = h[i];
        m[i] = 6 * (d[i] - d[i - 1]);
    }
    // The end values extend the next two in a straight line. With them eliminated the system is
    // tridiagonal and diagonally dominant.
    const Number left = h[0] / h[1];
    const Number right = h[n - 1] / h[n - 2];
    diagonal[1] = diagonal[1] + h[0] * (1 + left);
    above[1] = above[1] - h[0] * left;
    diagonal[n - 1] = diagonal[n - 1] + h[n - 1] * (1 + right);
    below[n - 1] = below[n - 1] - h[n - 1] * right;
    for (std::size_t i = 2; i < n; ++i) {
        const Number factor = below[i] / diagonal[i - 1];
        diagonal[i] = diagonal[i] - factor * above[i - 1];
        m[i] = m[i] - factor * m[i - 1];
    }
    for (std::size_t i = n - 1; i > 0; --i) {
        m[i] = (m[i] - above[i] * m[i + 1]) / diagonal[i];
    }
    m[0] = m[1] + left * (m[1] - m[2]);
    m[n] = m[n - 1] + right * (m[n - 1] - m[n - 2]);
    return m;
}

/// A cubic for each interval, in plain numbers or in nodes.
template <class Number>
std::vector<CubicOf<Number>> interpolating_cubics(const std::vector<Number>& times,
                                                  const std::vector<Number>& values,
                                                  Interpolation interpolation, Number zero) {
    const std::size_t n = times.size() - 1;
    std::vector<Number> h(n, zero);
    std::vector<Number> d(n, zero);
    std::vector<CubicOf<Number>> cubics;
    for (std::size_t j = 0; j < n; ++j) {
        h[j] = times[j + 1] - times[j];
        if (interpolation != Interpolation::step) {
            d[j] = (values[j + 1] - values[j]) / h[j];
        }
        cubics.push_back({values[j], d[j], zero, zero});
    }
    if (interpolation == Interpolation::spline) {
        const std::vector<Number> m = spline_curvatures(h, d, zero);
        for (std::size_t j = 0; j < n; ++j) {
            cubics[j] = {values[j], d[j] - h[j] * (2 * m[j] + m[j + 1]) / 6, m[j] / 2,
                         (m[j + 1] - m[j]) / (6 * h[j])};
        }
    }
    if (interpolation == Interpolation::step) {
        // The last value holds at the last time, for an output row there.
        cubics.push_back({values.back(), zero, zero, zero});
    }
    return cubics;
}

/// The cubic in powers of t - knot, without the terms that this interpolation never has.
Scalar cubic_in_time(const CubicOf<Scalar>& c, Scalar knot, Interpolation interpolation) {
    std::size_t k = interpolation == Interpolation::step     ? 0
                    : interpolation == Interpolation::linear ? 1
                                                             : 3;
    const Scalar s = Scalar(knot.graph(), knot.graph().time()) - knot;
    Scalar value = c[k];
    while (k-- > 0) {
        value = c[k] + s * value;
    }
    return value;
}

/// The table's value, where `reached` says of each time whether t has reached it.
Scalar piecewise(const std::vector<Scalar>& times, const std::vector<Scalar>& values,
                 const std::vector<Scalar>& reached, Interpolation interpolation) {
    const Scalar zero = times[0].number(0);
    std::vector<CubicOf<Scalar>> cubics = interpolating_cubics(times, values, interpolation, zero);
    cubics.resize(times.size(), {values.back(), zero, zero, zero});
    Scalar knot = times[0];
    CubicOf<Scalar> c = cubics[0];
    for (std::size_t j = 1; j < times.size(); ++j) {
        knot = select(reached[j], times[j], knot);
        for (std::size_t k = 0; k < c.size(); ++k) {
            c[k] = select(reached[j], cubics[j][k], c[k]);
        }
    }
    return cubic_in_time(c, knot, interpolation);
}

void check_lengths(const std::string& name, std::size_t times, std::size_t values,
                   const Place& place) {
    if (times != values) {
        throw InputError(place, fmt::format("the table of '{}' has {} times but {} values", name,
                                            times, values));
    }
    if (times < 2) {
        throw InputError(place, fmt::format("the table of '{}' needs at least two times, which "
                                            "cover the time span",
                                            name));
    }
}

/// The first time at which the interpolant has a minimum below `floor`.
std::optional<double> first_dip(const Input& input, double floor) {
    for (std::size_t j = 0; j + 1 < input.knots.size(); ++j) {
        const Cubic& c = input.cubics[j];
        const double root = std::sqrt(c[2] * c[2] - 3 * c[1] * c[3]);
        const double s = c[2] > 0 ? -c[1] / (c[2] + root) : (root - c[2]) / (3 * c[3]);
        if (s > 0 && s < input.knots[j + 1] - input.knots[j] &&
            c[0] + s * (c[1] + s * (c[2] + s * c[3])) < floor) {
            return input.knots[j] + s;
        }
    }
    return std::nullopt;
}

void warn_of_overshoot(const TimeTable& table, const Input& input, Model& model) {
    const auto [least, most] = std::ranges::minmax(table.values);
    if (least < 0) {
        return;
    }
    if (const std::optional<double> time = first_dip(input, -1e-9 * most)) {
        model.warnings.push_back(
            fmt::format("the spline of '{}' is negative near t = {:.6g}, though none of its values "
                        "is; 'interpolate: linear' stays between them",
                        input.name, *time));
    }
}

} // namespace

void check_table(const std::string& name, const TimeTable& table) {
    const auto fault = [&](const std::string& what) {
        return InputError(table.place, fmt::format("the table of '{}' {}", name, what));
    };
    check_lengths(name, table.times.size(), table.values.size(), table.place);
    for (std::size_t j = 0; j < table.times.size(); ++j) {
        if (!std::isfinite(table.times[j]) || !std::isfinite(table.values[j])) {
            throw fault(fmt::format("is not finite in row {}", j + 1));
        }
        if (j > 0 && table.times[j] <= table.times[j - 1]) {
            throw fault(fmt::format("needs rising times, but {} follows {}",
                                    format_number(table.times[j]),
                                    format_number(table.times[j - 1])));
        }
    }
}

NodeId add_input(Draft& draft, const std::string& name, const TimeTable& table) {
    Model& model = draft.model;
    const Input& input = model.inputs.emplace_back(
        Input{name, table.times,
              interpolating_cubics(table.times, table.values, table.interpolation, 0.0),
              static_cast<SlotId>(model.slots.size()), table.place});
    warn_of_overshoot(table, input, model);
    model.warnings.insert(model.warnings.end(), table.warnings.begin(), table.warnings.end());

    const auto slot = [&](const char* suffix, double value) {
        const NodeId node = draft.add_internal_slot(name + suffix, value);
        draft.mark(node, Dependence::table);
        return Scalar(model.graph, node);
    };
    const Scalar knot = slot(".knot", input.knots[0]);
    const Cubic& first = input.cubics[0];
    const CubicOf<Scalar> c{slot("", first[0]), slot(".c1", first[1]), slot(".c2", first[2]),
                            slot(".c3", first[3])};
    return cubic_in_time(c, knot, table.interpolation).node();
}

Tensor lower_table(Draft& draft, const std::string& name, const WrittenTable& table,
                   const Shape* hint) {
    check_lengths(name, table.times.size(), table.values.size(), table.place);
    limits::check(static_cast<double>(table.times.size()), limits::rows_with_parameters,
                  "rows in a table that uses parameters", table.place);
    Graph& graph = draft.model.graph;
    MovableKnots knots{name, {}, table.place};
    std::vector<Scalar> times;
    std::vector<Scalar> reached;
    for (const Written& written : table.times) {
        knots.times.push_back(lower_fixed_time(draft, written, "a table's time"));
        times.emplace_back(graph, knots.times.back());
        reached.emplace_back(graph, graph.make(Op::less_equal, knots.times.back(), graph.time()));
        draft.switch_origins[reached.back().node()] = {"t >= " + shortened(written.text), &written};
    }
    draft.model.movable_knots.push_back(std::move(knots));

    std::vector<Tensor> columns;
    Shape shape;
    for (const Written& written : table.values) {
        columns.push_back(lower_expression(draft, written, {.hint = hint, .is_declared = true}));
        shape = combined_shape(shape, columns.back().shape).value_or(shape);
        check_shape(draft, columns.back().shape, shape, "like the table's other values, this one",
                    written.place);
    }
    for (Tensor& column : columns) {
        column = broadcast(draft, std::move(column), shape, table.place);
    }
    Tensor result{shape};
    std::vector<Scalar> values = times;
    for (std::size_t element = 0; element < draft.dimensions().elements(shape); ++element) {
        const std::size_t before = graph.size();
        for (std::size_t j = 0; j < values.size(); ++j) {
            values[j] = {graph, columns[j].at(element)};
        }
        result.nodes.push_back(piecewise(times, values, reached, table.interpolation).node());
        draft.spend(static_cast<double>(graph.size() - before + 1), table.place);
    }
    return result;
}

} // namespace episolve
