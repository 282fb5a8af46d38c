#include "study/sweep/path_reader.hpp"

#include "numerics/norms.hpp"
#include "table/table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <episolve/detail/chebyshev_transform.hpp>

namespace episolve {
namespace {

constexpr std::size_t interpolant_degree = 16;
/// A value this small may be made of states that have lost their digits to underflow.
constexpr double underflow = 1e-280;
using InterpolantValues = std::array<double, interpolant_degree + 1>;

const detail::ChebyshevTransform interpolation(interpolant_degree);

} // namespace

/// A state or an expression, with the readings that are taken of it.
class PathReader::Observable {
public:
    Observable(const CompiledModel& model, NodeId id) : node(id), y_(model.dimension()) {
        if (model.model().graph.op(id) == Op::state) {
            state = model.model().graph.index(id);
        } else {
            evaluator = model.function({id}).evaluator();
        }
    }

    double at(double t, const double* y) {
        if (!evaluator) {
            return y[state];
        }
        double value = 0;
        evaluator->evaluate(t, y, &value);
        return value;
    }

    double on(const Piece& piece, double t) {
        if (!evaluator) {
            return piece.value(state, t);
        }
        piece.values(t, y_.data());
        return at(t, y_.data());
    }

    NodeId node;
    std::size_t state = 0;
    /// Null for a state.
    std::unique_ptr<Evaluator> evaluator;
    /// Null for a state, and for an expression that is read only at given times.
    std::unique_ptr<SmoothParts> parts;
    std::vector<std::size_t> finals, integrals;
    std::vector<Readings::Extreme> extremes;

private:
    std::vector<double> y_;
};

/// The polynomial through an expression's values on part of a piece.
struct PathReader::Interpolant {
    Interpolant(Observable& observable, const Piece& piece, const SmoothPart& where, int halvings)
        : part(where), depth(halvings) {
        InterpolantValues values{};
        for (std::size_t j = 0; j <= interpolant_degree; ++j) {
            const double t = middle() + (part.to - middle()) * interpolation.point(j);
            values[j] = observable.on(piece, std::clamp(t, part.first, part.last));
        }
        for (std::size_t k = 0; k <= interpolant_degree; ++k) {
            coefficients[k] = interpolation.coefficient(k, values.data());
        }
        const double tail = std::abs(coefficients[interpolant_degree]) +
                            std::abs(coefficients[interpolant_degree - 1]);
        // What is left unresolved on a short part counts for little, so the demand eases as parts
        // shrink.
        const bool rough = tail > std::ldexp(1e-12, depth) * max_norm(values) + underflow;
        error = rough && part.first < middle() && middle() < part.last
                    ? tail * (part.to - part.from)
                    : 0;
    }

    [[nodiscard]] double middle() const { return (part.from + part.to) / 2; }
    bool operator<(const Interpolant& other) const { return error < other.error; }

    SmoothPart part;
    int depth;
    InterpolantValues coefficients{};
    /// Of its integral; 0 once halving cannot help.
    double error = 0;
};

class PathReader::ProbeSampler final : public Sampler {
public:
    ProbeSampler(PathReader& reader, const Readings::Probe& probe)
        : Sampler(probe.times), reader_(reader), column_(probe.column) {
        for (const NodeId node : probe.nodes) {
            observables_.push_back(reader.observable(node));
        }
    }

private:
    void sample(std::size_t index, std::span<const double> y, const Piece* /*piece*/) override {
        for (std::size_t n = 0; n < observables_.size(); ++n) {
            reader_.row_[column_ + n * times().size() + index] =
                observables_[n]->at(times()[index], y.data());
        }
    }

    PathReader& reader_;
    std::size_t column_;
    std::vector<Observable*> observables_;
};

PathReader::PathReader(const Sweep& sweep) : sweep_(sweep) {
    for (const Readings::Single& final : sweep.readings.finals) {
        observable(final.node)->finals.push_back(final.column);
    }
    for (const Readings::Single& integral : sweep.readings.integrals) {
        observable(integral.node)->integrals.push_back(integral.column);
    }
    for (const Readings::Extreme& extreme : sweep.readings.extremes) {
        observable(extreme.node)->extremes.push_back(extreme);
    }
    for (const auto& each : observables_) {
        if (each->evaluator && !(each->integrals.empty() && each->extremes.empty())) {
            each->parts = std::make_unique<SmoothParts>(*sweep.model, each->node);
        }
    }
    for (const Readings::Probe& probe : sweep.readings.probes) {
        samplers_.push_back(std::make_unique<ProbeSampler>(*this, probe));
    }
}

PathReader::~PathReader() = default;

PathReader::Observable* PathReader::observable(NodeId node) {
    for (const auto& known : observables_) {
        if (known->node == node) {
            return known.get();
        }
    }
    return observables_.emplace_back(std::make_unique<Observable>(*sweep_.model, node)).get();
}

void PathReader::watch(double* row, std::vector<Observer*>& observers) {
    row_ = row;
    sweep_.readings.clear(row);
    observers.push_back(this);
    for (const auto& sampler : samplers_) {
        observers.push_back(sampler.get());
    }
}

void PathReader::restart(std::span<const double> slots) {
    for (const auto& observable : observables_) {
        if (observable->evaluator) {
            observable->evaluator->set_parameters(slots);
        }
        if (observable->parts) {
            observable->parts->set_slots(slots);
        }
    }
}

void PathReader::piece(const Piece& piece) {
    for (const auto& observable : observables_) {
        if (observable->parts) {
            read_expression(*observable, piece);
        } else if (!observable->evaluator) {
            read_curve(*observable, piece, observable->state, piece, piece.from(), piece.to());
        }
    }
}

// An expression is no polynomial, so it is interpolated. The worst part is halved first, so that
// one which is all rounding noise cannot use up the halvings that another needs.
void PathReader::read_expression(Observable& observable, const Piece& piece) {
    constexpr int most_halvings = 2000;
    const auto add = [&](const SmoothPart& part, int depth) {
        interpolants_.emplace_back(observable, piece, part, depth);
        std::push_heap(interpolants_.begin(), interpolants_.end());
    };
    interpolants_.clear();
    for (const SmoothPart& part : observable.parts->of(piece)) {
        add(part, 0);
        // At the instant that a switch turns, the expression may be as on neither side.
        if (part.first != part.from) {
            for (const Readings::Extreme& extreme : observable.extremes) {
                offer_extreme(row_ + extreme.column, extreme.sign, observable.on(piece, part.from),
                              part.from);
            }
        }
    }
    // An extreme may lie where the expression is tiny, but an integral gains nothing there.
    const double negligible =
        observable.extremes.empty() ? 1e-16 * std::abs(row_[observable.integrals.front()]) : 0;
    for (int k = 0; k < most_halvings && interpolants_.front().error > negligible; ++k) {
        std::pop_heap(interpolants_.begin(), interpolants_.end());
        const Interpolant worst = interpolants_.back();
        interpolants_.pop_back();
        add({worst.part.from, worst.middle(), worst.part.first, worst.middle()}, worst.depth + 1);
        add({worst.middle(), worst.part.to, worst.middle(), worst.part.last}, worst.depth + 1);
    }
    for (const Interpolant& each : interpolants_) {
        if (!std::isfinite(each.coefficients[0])) {
            for (const Readings::Extreme& extreme : observable.extremes) {
                row_[extreme.column] = row_[extreme.column + 1] = missing;
            }
        }
        const episolve_piece raw{sizeof(episolve_piece), EPISOLVE_CHEBYSHEV,
                                 interpolant_degree,     each.part.from,
                                 each.part.to,           each.coefficients.data()};
        read_curve(observable, Piece(raw, 1), 0, piece, each.part.first, each.part.last);
    }
}

void PathReader::read_curve(Observable& observable, const Piece& curve, std::size_t index,
                            const Piece& piece, double first, double last) {
    for (const std::size_t column : observable.integrals) {
        row_[column] += curve.integral(index, curve.from(), curve.to());
    }
    for (const Readings::Extreme& extreme : observable.extremes) {
        double* best = row_ + extreme.column;
        const ValueRange range = curve.bounds(index);
        if (!(extreme.sign > 0 ? range.high > *best : range.low < *best)) {
            continue;
        }
        const auto offer = [&](double near) {
            const double t = std::clamp(near, first, last);
            offer_extreme(best, extreme.sign, observable.on(piece, t), t);
        };
        offer(curve.from());
        offer(curve.to());
        std::ranges::for_each(roots_.extrema(curve, index), offer);
    }
}

void PathReader::finish(double t, std::span<const double> y) {
    for (const auto& observable : observables_) {
        const double value = observable->at(t, y.data());
        for (const std::size_t column : observable->finals) {
            row_[column] = value;
        }
        for (const Readings::Extreme& extreme : observable->extremes) {
            offer_extreme(row_ + extreme.column, extreme.sign, value, t);
        }
    }
}

} // namespace episolve
