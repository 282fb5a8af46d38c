#include "expr/derivative.hpp"
#include "kernel/kernel.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

using namespace episolve;

namespace {

std::vector<KernelKind> supported_kinds() {
    std::vector<KernelKind> kinds{KernelKind::portable, KernelKind::avx2, KernelKind::avx512};
    std::erase_if(kinds, [](KernelKind kind) { return !is_supported(kind); });
    return kinds;
}

/// A random system in every operation, whose groups are alike but for those at the ends of a chain.
/// Operands stay in their domains.
struct RandomSystem {
    using Vector = std::vector<NodeId>;

    RandomSystem(unsigned seed, std::size_t group_count) : random(seed), groups(group_count) {
        const std::size_t states = 1 + random() % 5;
        for (std::size_t s = 0; s < states; ++s) {
            pool.push_back(each([&](std::size_t) {
                y.push_back(uniform());
                return g.state(y.size() - 1);
            }));
        }
        pool.push_back(Vector(groups, g.time()));
        pool.push_back(new_parameter());
        for (std::size_t i = 5 + random() % 40; i > 0; --i) {
            pool.push_back(new_operation());
        }
        runs.assign(states, groups);
        for (std::size_t s = 0; s < states; ++s) {
            const Vector& rate = s % 2 == 0 ? pool[pool.size() - 1 - s] : pick();
            rates.insert(rates.end(), rate.begin(), rate.end());
        }
    }

    double uniform() { return 0.2 + static_cast<double>(random() % 1000) / 1300; }
    const Vector& pick() { return pool[random() % pool.size()]; }

    template <class Make> Vector each(Make make) {
        Vector nodes(groups);
        for (std::size_t i = 0; i < groups; ++i) {
            nodes[i] = make(i);
        }
        return nodes;
    }

    Vector new_parameter() {
        return each([&](std::size_t) {
            parameters.push_back(uniform());
            return g.parameter(parameters.size() - 1);
        });
    }

    Vector new_operation() {
        const auto op = static_cast<Op>(4 + random() % 15);
        const Vector a = pick();
        const Vector b = pick();
        const Vector p = new_parameter();
        const unsigned variant = random() % 4;
        return each([&](std::size_t i) {
            const NodeId bounded = g.make(Op::sin, a[i]);
            const NodeId positive = g.make(Op::add, g.constant(2), bounded);
            switch (op) {
            case Op::add: {
                const std::array neighbours{i > 0 ? b[i - 1] : g.constant(0), b[(i + 1) % groups],
                                            b[i / 2], b[i * 7 % groups]};
                return g.make(op, a[i], g.make(Op::multiply, p[i], neighbours[variant]));
            }
            case Op::subtract: return g.make(op, a[i], variant == 0 ? p[i] : b[i]);
            case Op::multiply:
                return g.make(op, variant == 0 ? p[i] : bounded, b[variant == 1 ? i / 3 : i]);
            case Op::divide: return g.make(op, variant == 0 ? p[i] : b[i], positive);
            case Op::power:
                return g.make(op, positive, variant == 0 ? p[i] : g.constant(2.5 * variant - 4.5));
            case Op::log:
            case Op::sqrt: return g.make(op, positive);
            case Op::exp:
            case Op::tan: return g.make(op, bounded);
            case Op::select: return g.select(g.make(Op::less, p[i], g.constant(0.6)), a[i], b[i]);
            case Op::dot: {
                Vector pairs;
                for (std::size_t j = 0; j < groups; ++j) {
                    parameters.push_back(uniform() / static_cast<double>(groups));
                    NodeId entry = variant == 0 ? p[j] : g.parameter(parameters.size() - 1);
                    if (variant == 1) {
                        const NodeId season = g.make(Op::cos, g.time());
                        entry = g.make(Op::subtract, entry,
                                       g.make(Op::multiply, season, p[(i + j) % groups]));
                    }
                    pairs.push_back(entry);
                    pairs.push_back(a[j]);
                }
                return g.make(op, pairs);
            }
            default: return g.make(op, a[i]);
            }
        });
    }

    [[nodiscard]] KernelRequest request(KernelKind kind) const {
        return {g, rates, y.size(), runs, kind};
    }

    std::mt19937 random;
    std::size_t groups;
    Graph g;
    std::vector<Vector> pool;
    Vector rates;
    std::vector<std::size_t> runs;
    std::vector<double> y, parameters;
};

struct Step {
    std::vector<double> series, state;
    double time = 0;
    bool rejected = false;
    KernelPath path = KernelPath::loops;
};

/// One step in the last lane. The other lanes hold NaN, which must not spread.
Step take_step(const KernelRequest& request, std::size_t order, Lanes lanes, double t,
               const std::vector<double>& y, const std::vector<double>& parameters) {
    const auto kernel = compile_taylor(request, order, lanes);
    const auto stepper = kernel->stepper();
    const episolve_stepper& s = stepper->table();
    const std::size_t lane = s.lanes - 1;
    const auto spread = [&](const std::vector<double>& values) {
        std::vector<double> rows(values.size() * s.lanes, std::nan(""));
        for (std::size_t i = 0; i < values.size(); ++i) {
            rows[i * s.lanes + lane] = values[i];
        }
        return rows;
    };
    const auto gather = [&](const double* rows, std::size_t count) {
        std::vector<double> values(count);
        for (std::size_t i = 0; i < count; ++i) {
            values[i] = rows[i * s.lanes + lane];
        }
        return values;
    };
    stepper->set_parameters(spread(parameters));
    std::ranges::copy(spread(y), s.state);
    s.set_tolerance(s.host, 1e-8, 0);
    s.time[lane] = t;
    s.reach[lane] = 1e-4;
    s.longest[lane] = 1;
    s.end[lane] = 100;
    const bool rejected = (s.advance(s.host) >> (16 + lane) & 1U) != 0;
    return {gather(s.coefficients, (order + 1) * y.size()), gather(s.state, y.size()), s.time[lane],
            rejected, kernel->path()};
}

double worst_difference(const std::vector<double>& a, const std::vector<double>& b) {
    double worst = 0;
    for (std::size_t i = 0; i < b.size(); ++i) {
        const double difference = std::abs(a.at(i) - b[i]) / (1 + std::abs(b[i]));
        worst = difference <= worst || std::isnan(worst) ? worst : difference;
    }
    return worst;
}

std::vector<double> values_of(const RandomSystem& system, const std::vector<NodeId>& nodes) {
    const std::vector<double> all = system.g.evaluate(nodes, 0.3, system.y, system.parameters);
    std::vector<double> values(nodes.size());
    std::ranges::transform(nodes, values.begin(), [&](NodeId node) { return all[node]; });
    return values;
}

std::size_t groups_for(unsigned seed) { return std::array{1, 1, 1, 2, 4, 7, 8, 13, 37}[seed % 9]; }

/// Counts the paths that kernels took, so that a comparison is known to have met each.
class PathTally {
public:
    void note(KernelKind kind, KernelPath path) { ++counts_[{kind, path}]; }

    void check_all_were_taken() {
        for (const KernelKind kind : supported_kinds()) {
            CAPTURE(name_of(kind));
            for (const KernelPath path : {KernelPath::generated, KernelPath::packed}) {
                const int count = counts_[{kind, path}];
                CHECK((runnable(kind) == KernelKind::portable ? count == 0 : count >= 10));
            }
        }
    }

private:
    std::map<std::pair<KernelKind, KernelPath>, int> counts_;
};

} // namespace

TEST_CASE("Function kernels give the graph's plain values") {
    PathTally paths;
    for (unsigned seed = 0; seed < 200; ++seed) {
        const RandomSystem system(seed, groups_for(seed));
        for (const KernelKind kind : supported_kinds()) {
            CAPTURE(seed, name_of(kind));
            const auto kernel = compile_function(system.request(kind));
            const auto evaluator = kernel->evaluator();
            std::vector<double> out(system.rates.size());
            evaluator->set_parameters(system.parameters);
            evaluator->evaluate(0.3, system.y.data(), out.data());
            REQUIRE(worst_difference(out, values_of(system, system.rates)) < 1e-12);
            paths.note(kind, kernel->path());
        }
    }
    paths.check_all_were_taken();
}

TEST_CASE("Generated and portable Taylor steps agree on random graphs") {
    PathTally paths;
    for (unsigned seed = 0; seed < 120; ++seed) {
        const RandomSystem system(seed, groups_for(seed));
        const std::size_t order = 4 + seed % 11;
        const auto step = [&](const KernelRequest& request, Lanes lanes) {
            return take_step(request, order, lanes, 0.3, system.y, system.parameters);
        };
        const Step expected = step(system.request(KernelKind::portable), Lanes::one);
        for (const KernelKind kind : supported_kinds()) {
            for (const Lanes lanes : {Lanes::one, Lanes::many}) {
                CAPTURE(seed, name_of(kind), lanes);
                const Step got = step(system.request(kind), lanes);
                REQUIRE(worst_difference(got.series, expected.series) < 1e-9);
                REQUIRE_THAT(got.time, WithinRel(expected.time, 1e-6));
                REQUIRE(worst_difference(got.state, expected.state) < 1e-6);
                REQUIRE(got.rejected == expected.rejected);
                paths.note(kind, got.path);
            }
        }
    }
    paths.check_all_were_taken();
}

TEST_CASE("The recurrences agree with repeated symbolic differentiation") {
    for (unsigned seed = 0; seed < 60; ++seed) {
        RandomSystem system(seed, seed % 10 == 9 ? 18 : 1 + seed % 2);
        const std::size_t n = system.y.size();
        const Step step = take_step(system.request(KernelKind::portable), 4, Lanes::one, 0.3,
                                    system.y, system.parameters);
        std::vector<Seed> flow{{system.g.time(), system.g.constant(1)}};
        for (std::size_t i = 0; i < n; ++i) {
            flow.push_back({system.g.state(i), system.rates[i]});
        }
        std::vector<NodeId> derivative = system.rates;
        double factorial = 1;
        for (std::size_t k = 1; k <= 4; ++k) {
            factorial *= static_cast<double>(k);
            std::vector<double> got(n);
            for (std::size_t i = 0; i < n; ++i) {
                got[i] = step.series[k * n + i] * factorial;
            }
            CAPTURE(seed, k);
            REQUIRE(worst_difference(got, values_of(system, derivative)) < 1e-10);
            derivative = tangents(system.g, derivative, flow);
        }
    }
}

TEST_CASE("The Jacobian agrees with central differences") {
    for (unsigned seed = 0; seed < 60; ++seed) {
        RandomSystem system(seed, 1 + seed % 3);
        const std::size_t n = system.y.size();
        std::vector<NodeId> states(n);
        for (std::size_t i = 0; i < n; ++i) {
            states[i] = system.g.state(i);
        }
        std::vector<NodeId> by_column(n * n, system.g.constant(0));
        for (const JacobianEntry& entry : jacobian(system.g, system.rates, states)) {
            by_column[entry.column * n + entry.row] = entry.node;
        }
        std::vector<double> differences;
        for (double& y : system.y) {
            const double centre = y;
            y = centre + 1e-6;
            const std::vector<double> above = values_of(system, system.rates);
            y = centre - 1e-6;
            const std::vector<double> below = values_of(system, system.rates);
            y = centre;
            for (std::size_t i = 0; i < n; ++i) {
                differences.push_back((above[i] - below[i]) / 2e-6);
            }
        }
        CAPTURE(seed);
        REQUIRE(worst_difference(values_of(system, by_column), differences) < 1e-7);
    }
}

TEST_CASE("A whole power of a zero base has its series, also by a parameter") {
    for (const KernelKind kind : supported_kinds()) {
        Graph g;
        const std::vector<NodeId> rates{g.make(Op::power, g.time(), g.constant(6)),
                                        g.make(Op::power, g.time(), g.parameter(0))};
        const Step step = take_step({g, rates, 2, {}, kind}, 8, Lanes::one, 0, {0, 0}, {3});
        std::vector<double> expected(18);
        expected[7 * 2] = 1.0 / 7;
        expected[4 * 2 + 1] = 1.0 / 4;
        CHECK(worst_difference(step.series, expected) < 1e-16);
    }
}

TEST_CASE("A quotient has its series where the divisor's square is out of range") {
    for (const KernelKind kind : supported_kinds()) {
        for (const double size : {1e200, 1e-200}) {
            Graph g;
            const NodeId divisor = g.make(Op::exp, g.make(Op::add, g.time(), g.parameter(0)));
            const std::vector<NodeId> rates{g.make(Op::divide, g.constant(1), divisor)};
            const Step step =
                take_step({g, rates, 1, {}, kind}, 6, Lanes::one, 0, {0}, {std::log(size)});
            CHECK_THAT(step.series[4], WithinRel(-1 / size / 24, 1e-12));
        }
    }
}

TEST_CASE("A step whose last terms vanish is rejected") {
    for (const KernelKind kind : supported_kinds()) {
        Graph g;
        const std::vector<NodeId> rates{g.make(Op::power, g.time(), g.constant(20))};
        CHECK(take_step({g, rates, 1, {}, kind}, 10, Lanes::one, 0, {1}, {}).rejected);
        CHECK_FALSE(take_step({g, rates, 1, {}, kind}, 10, Lanes::one, 1, {1}, {}).rejected);
    }
}

TEST_CASE("A NaN in the branch that is not taken stays there") {
    for (const KernelKind kind : supported_kinds()) {
        Graph g;
        const NodeId y = g.state(0);
        const std::vector<NodeId> rates{g.select(g.parameter(0), g.make(Op::log, y), y)};
        const Step step = take_step({g, rates, 1, {}, kind}, 12, Lanes::one, 0, {-1}, {0});
        CHECK_THAT(step.state[0], WithinRel(-std::exp(step.time), 1e-8));
    }
}
