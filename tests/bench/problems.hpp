// The benchmark's models as a C++ programmer would write them. problems.py states the same ones.
#pragma once

#include "trial.hpp"

#include <array>
#include <stdexcept>
#include <vector>

namespace episolve::bench {

struct Seirs {
    static constexpr std::size_t dimension = 4;
    static constexpr double end = 400;
    Member p;

    static std::array<double, dimension> start() { return {0.8, 0, 0.2, 0}; }

    template <class Real> void rates(const Real* y, Real* dydt) const {
        const Real infection = p.beta * y[0] * y[2];
        const Real onset = (1.0 / 12) * y[1];
        const Real recovery = p.gamma * y[2];
        const Real waning = (1.0 / 60) * y[3];
        dydt[0] = waning - infection;
        dydt[1] = infection - onset;
        dydt[2] = onset - recovery;
        dydt[3] = recovery - waning;
    }
};

struct SaturatedSir {
    static constexpr std::size_t dimension = 3;
    static constexpr double end = 100;
    Member p;

    static std::array<double, dimension> start() { return {80, 72, 125}; }

    template <class Real> void rates(const Real* y, Real* dydt) const {
        const Real infection = p.beta * y[0] * y[1] / (1 + p.gamma * y[0]);
        const Real treatment = 0.2 * y[1] / (1 + 0.1 * y[1]);
        dydt[0] = 10 - infection - 0.01 * y[0];
        dydt[1] = infection - treatment - (0.01 + 0.1) * y[1];
        dydt[2] = treatment - 0.01 * y[2];
    }
};

/// Shares of 16 groups, with made-up contacts that are densest between neighbours.
struct GroupedSeir {
    static constexpr std::size_t groups = 16;
    static constexpr std::size_t dimension = 4 * groups;
    static constexpr double end = 200;
    /// Column by column, so that the product vectorises without reordering any sum.
    static constexpr auto contacts = [] {
        std::array<std::array<double, groups>, groups> columns{};
        for (std::size_t j = 0; j < groups; ++j) {
            for (std::size_t i = 0; i < groups; ++i) {
                columns[j][i] = static_cast<double>(32 - i) /
                                static_cast<double>(16 * (1 + (i > j ? i - j : j - i)));
            }
        }
        return columns;
    }();
    Member p;

    static std::array<double, dimension> start() {
        std::array<double, dimension> y{};
        std::fill_n(y.begin(), groups, 0.999);
        std::fill_n(y.begin() + 2 * groups, groups, 0.001);
        return y;
    }

    template <class Real> void rates(const Real* __restrict y, Real* __restrict dydt) const {
        std::array<Real, groups> met{};
        for (std::size_t j = 0; j < groups; ++j) {
            for (std::size_t i = 0; i < groups; ++i) {
                met[i] += contacts[j][i] * y[2 * groups + j];
            }
        }
        for (std::size_t i = 0; i < groups; ++i) {
            const Real infection = p.beta * y[i] * met[i];
            const Real onset = 0.25 * y[groups + i];
            const Real recovery = p.gamma * y[2 * groups + i];
            dydt[i] = -infection;
            dydt[groups + i] = infection - onset;
            dydt[2 * groups + i] = onset - recovery;
            dydt[3 * groups + i] = recovery;
        }
    }
};

/// SIR patches in a ring, as ring.py states them: all of S, then I, then R.
struct Ring {
    static constexpr double end = 300;
    std::size_t patches;
    Member p;

    [[nodiscard]] std::vector<double> start() const {
        std::vector<double> y(3 * patches);
        std::fill_n(y.begin(), patches, 1);
        y[0] = 0.999;
        y[patches] = 0.001;
        return y;
    }

    void rates(const double* __restrict y, double* __restrict dydt) const {
        const double* infected = y + patches;
        const auto patch = [&](std::size_t i, std::size_t left, std::size_t right) {
            const double infection =
                p.beta * y[i] * (infected[i] + 0.05 * (infected[left] + infected[right]));
            const double recovery = p.gamma * infected[i];
            dydt[i] = -infection;
            dydt[patches + i] = infection - recovery;
            dydt[2 * patches + i] = recovery;
        };
        patch(0, patches - 1, 1);
        for (std::size_t i = 1; i + 1 < patches; ++i) {
            patch(i, i - 1, i + 1);
        }
        patch(patches - 1, patches - 2, 0);
    }
};

/// Calls `action` with a value of the type that the trial names.
template <class Action> void with_problem(const Trial& trial, Action action) {
    if (trial.model == "seirs") {
        action(Seirs{});
    } else if (trial.model == "sir-saturated") {
        action(SaturatedSir{});
    } else if (trial.model == "seir-16") {
        action(GroupedSeir{});
    } else {
        throw std::invalid_argument("unknown model " + trial.model);
    }
}

} // namespace episolve::bench
