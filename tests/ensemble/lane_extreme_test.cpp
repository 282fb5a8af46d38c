#include "numerics/random.hpp"
#include "study/sweep/lanes/extreme.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <cmath>

using namespace episolve;

// Each polynomial is built from the roots of its derivative, so its extremes are known.
TEST_CASE("lanes find the extreme of a step that turns up to four times") {
    const KernelKind kind = GENERATE(KernelKind::portable, KernelKind::avx2, KernelKind::avx512);
    const double sign = GENERATE(1.0, -1.0);
    if (!is_supported(kind)) {
        return;
    }
    constexpr std::size_t lanes = 8;
    constexpr std::size_t degree = 5;
    constexpr double from = 10;
    constexpr double length = 2;
    std::vector<double> coefficients((degree + 1) * lanes);
    const std::vector<double> starts(lanes, from);
    const std::vector<double> ends(lanes, from + length);
    std::vector<double> end_values(lanes);
    const auto value = [&](std::size_t lane, double offset) {
        double sum = 0;
        for (std::size_t k = degree + 1; k-- > 0;) {
            sum = sum * offset + coefficients[k * lanes + lane];
        }
        return sum;
    };
    RootFinder roots;
    LaneExtreme extreme(
        {.sign = sign},
        {lanes, degree, coefficients.data(), lanes, starts.data(), ends.data(), end_values.data()},
        lane_math(kind), roots);

    std::uint64_t draws = 0;
    const auto draw = [&] { return unit_fraction(random_bits(3, draws++)); };
    for (int round = 0; round < 300; ++round) {
        std::array<std::array<double, 2>, lanes> rows{};
        std::array<std::array<double, 2>, lanes> expected{};
        LaneRows targets{};
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            std::vector<double> slope{draw() < 0.5 ? -1.0 : 1.0};
            std::vector<double> offsets{0, length};
            while (slope.size() < degree) {
                const double root = 4 * draw() - 1;
                offsets.push_back(std::clamp(root, 0.0, length));
                slope.insert(slope.begin(), 0);
                for (std::size_t k = 0; k + 1 < slope.size(); ++k) {
                    slope[k] -= root * slope[k + 1];
                }
            }
            for (std::size_t k = 1; k <= degree; ++k) {
                coefficients[k * lanes + lane] = slope[k - 1] / static_cast<double>(k);
            }
            end_values[lane] = value(lane, length);
            const double best =
                std::ranges::max(offsets, {}, [&](double x) { return sign * value(lane, x); });
            expected[lane] = {value(lane, best), from + best};
            targets[lane] = rows[lane].data();
            extreme.start(lane, targets[lane]);
        }
        extreme.accept(0x0f, targets);
        extreme.accept(0xf0, targets);
        extreme.flush();
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            extreme.finish(lane, targets[lane]);
            REQUIRE_THAT(rows[lane][0], WithinAbs(expected[lane][0], 1e-12));
            REQUIRE_THAT(rows[lane][1], WithinAbs(expected[lane][1], 1e-8));
        }
    }
}
