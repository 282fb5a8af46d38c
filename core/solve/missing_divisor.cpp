#include "solve/missing_divisor.hpp"

#include "solve/equations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace episolve {

std::string missing_divisor_advice(const CompiledModel& compiled, std::span<const double> slots,
                                   double from) {
    constexpr std::size_t most_states = 500;
    const std::size_t n = compiled.dimension();
    if (n > most_states) {
        return "";
    }
    SlotValues values;
    values.assign(slots);
    std::vector<double> y(n);
    NodeFunction(compiled, values, compiled.model().initial)
        .evaluate(from, std::vector(y).data(), y.data());
    const double population = std::accumulate(y.begin(), y.end(), 0.0);

    Equations equations(compiled, values);
    std::vector<double> jacobian(n * n);
    equations.jacobian(from, y.data(), jacobian.data());
    const auto fastest = std::ranges::max_element(jacobian);
    const auto position = static_cast<std::size_t>(fastest - jacobian.begin());
    const double gain = *fastest;
    // With next to nobody there, only the linear rates are left.
    std::ranges::transform(y, y.begin(), [&](double x) { return 1e-9 * x / population; });
    equations.jacobian(from, y.data(), jacobian.data());
    const double ratio = gain / std::abs(jacobian[position % n * (n + 1)]);

    const bool is_plausible_r0 = ratio / population > 0.05 && ratio / population < 200;
    if (!(ratio > 1e3) || !is_plausible_r0) {
        return "";
    }
    const std::vector<std::string>& names = compiled.model().states;
    return fmt::format(
        "at the start, each {0} adds {1:.2g} to {2} before it leaves, which makes R0 about "
        "as large; is a division by the population missing, as the /N in beta*S*I/N?",
        names[position % n], ratio, names[position / n]);
}

} // namespace episolve
