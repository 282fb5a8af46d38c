#include "support/catch.hpp"

#include "solve/roots.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

using namespace episolve;

namespace {

Piece piece_of(std::uint32_t basis, double from, double to, const std::vector<double>& terms) {
    const auto degree = static_cast<std::uint32_t>(terms.size() - 1);
    return {{sizeof(episolve_piece), basis, degree, from, to, terms.data()}, 1};
}

} // namespace

TEST_CASE("The three bases give the same cubic") {
    // With s = t - 1 on [1, 5], T_3(s/2 - 1) = -1 + 9s/2 - 3s^2 + s^3/2.
    const std::array<std::vector<double>, 3> terms{
        {{-1, 4.5, -3, 0.5}, {-1, 18, -48, 32}, {0, 0, 0, 1}}};
    RootFinder finder;
    for (std::uint32_t basis = 0; basis < terms.size(); ++basis) {
        CAPTURE(basis);
        Piece piece = piece_of(basis, 1, 5, terms[basis]);
        CHECK_THAT(piece.value(0, 2), WithinRel(1, 1e-14));
        CHECK_THAT(piece.derivative(0, 3), WithinRel(-1.5, 1e-14));
        CHECK_THAT(piece.integral(0, 1, 3), WithinRel(1, 1e-14));
        CHECK(piece.powers(0) == terms[0]);
        CHECK(finder.roots(piece, 0).size() == 3);
        piece.cut(3.5);
        const auto extrema = finder.extrema(piece, 0);
        REQUIRE(extrema.size() == 1);
        CHECK_THAT(extrema[0], WithinRel(2, 1e-14));
    }
}

TEST_CASE("All roots and extrema of a Chebyshev polynomial of high degree are found") {
    RootFinder finder;
    for (const std::size_t n : {7, 60, 200}) {
        std::vector<double> terms(n + 1);
        terms[n] = 1e-200;
        const Piece piece = piece_of(EPISOLVE_CHEBYSHEV, -1, 1, terms);
        CHECK(finder.extrema(piece, 0).size() == n - 1);
        const auto roots = finder.roots(piece, 0);
        REQUIRE(roots.size() == n);
        for (std::size_t k = 0; k < n; ++k) {
            const double angle =
                std::numbers::pi * (static_cast<double>(k) + 0.5) / static_cast<double>(n);
            CHECK_THAT(roots[k], WithinAbs(-std::cos(angle), 1e-13));
        }
    }
}

TEST_CASE("Close roots are told apart, and a touch is no crossing") {
    RootFinder finder;
    const std::vector<double> parabola{0.09, -0.6, 1};
    const Piece piece = piece_of(EPISOLVE_POWERS, 0, 1, parabola);
    const auto roots = finder.roots(piece, 0, 1e-12);
    REQUIRE(roots.size() == 2);
    CHECK_THAT(roots[1] - roots[0], WithinRel(2e-6, 1e-4));
    CHECK(finder.roots(piece, 0, -1e-12).empty());
    const std::vector<double> zero(14);
    CHECK(finder.roots(piece_of(EPISOLVE_POWERS, 0, 1, zero), 0).empty());
}

TEST_CASE("Random pieces keep within their bounds, and are monotone between their extrema") {
    std::mt19937 random(7);
    std::normal_distribution<double> normal;
    RootFinder finder;
    for (std::uint32_t trial = 0; trial < 300; ++trial) {
        std::vector<double> terms(2 + trial % 17);
        for (std::size_t k = 0; k < terms.size(); ++k) {
            terms[k] = normal(random) * std::pow(trial % 2 == 0 ? 1 : 0.3, k);
        }
        const Piece piece = piece_of(trial % 3, 2, 3.5, terms);
        const ValueRange range = piece.bounds(0);
        const auto extrema = finder.extrema(piece, 0);
        bool sound = true;
        for (int k = 0; k <= 500; ++k) {
            const double t = 2 + 1.5 * k / 500;
            const auto passed = std::ranges::upper_bound(extrema, t) - extrema.begin();
            const bool turned = (piece.derivative(0, t) > 0) != (piece.derivative(0, 2) > 0);
            const double value = piece.value(0, t);
            sound = sound && turned == (passed % 2 == 1) && value >= range.low - 1e-12 &&
                    value <= range.high + 1e-12;
        }
        CAPTURE(trial);
        CHECK(sound);
    }
}

TEST_CASE("No screen clears a state that leaves its bounds or turns") {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(-1, 1);
    constexpr std::size_t states = 23;
    int cleared = 0;
    int located = 0;
    for (std::uint32_t trial = 0; trial < 90; ++trial) {
        const std::uint32_t degree = trial % 10 + (trial < 70 ? 0 : 2 * (trial - 70));
        std::vector<double> terms((degree + 1) * states);
        for (std::size_t j = 0; j < terms.size(); ++j) {
            terms[j] = uniform(random) * std::pow(0.5, j / states);
        }
        Piece piece({sizeof(episolve_piece), trial % 3, degree, 1, 2.5, terms.data()}, states);
        piece.cut(2.3);
        PieceScreen screen;
        piece.screen(screen);
        for (std::size_t i = 0; i < states; ++i) {
            CAPTURE(trial, i);
            std::vector<double> values(41);
            for (std::size_t k = 0; k < values.size(); ++k) {
                values[k] = piece.value(i, std::lerp(1, 2.3, static_cast<double>(k) / 40));
            }
            const auto [low, high] = std::ranges::minmax(values);
            const bool monotone =
                std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater());
            REQUIRE_THAT(screen.ends[i], WithinAbs(values.back(), 1e-14));
            REQUIRE(screen.lows[i] <= low + 1e-14);
            REQUIRE(screen.highs[i] >= high - 1e-14);
            REQUIRE((monotone || screen.turns[i] > 0));
            cleared += screen.turns[i] > 0 ? 0 : 1;
            if (const std::optional<double> t = piece.only_turn(i)) {
                ++located;
                const double turn = piece.value(i, *t);
                REQUIRE_THAT(piece.derivative(i, *t), WithinAbs(0, 1e-13));
                REQUIRE(std::min({turn, values.front(), values.back()}) <= low + 1e-14);
                REQUIRE(std::max({turn, values.front(), values.back()}) >= high - 1e-14);
            }
        }
    }
    CHECK(cleared > 700);
    CHECK(located > 150);
}

TEST_CASE("A long step of a decay is cleared without a search") {
    // The series of exp(-t) to t = 3, whose terms alternate and reach 4.5.
    std::vector<double> terms{1};
    for (int k = 1; k <= 20; ++k) {
        terms.push_back(-terms.back() / k);
    }
    PieceScreen screen;
    piece_of(EPISOLVE_POWERS, 0, 3, terms).screen(screen);
    CHECK_THAT(screen.lows[0], WithinRel(std::exp(-3), 1e-7));
    CHECK(screen.highs[0] == 1);
    CHECK(screen.turns[0] == 0);
}
