#include "study/stability/characteristic_roots.hpp"

#include "numerics/spectra.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

namespace episolve {
namespace {

/// A past of this degree follows exp(s t) to about ten digits, where `turns` is |s| times its
/// length.
double degree_of_past(double turns) { return std::ceil(16 + 0.75 * turns); }

/// Where the real part of s is not negative, each row's own term is at least hypot(|s|, decay), and
/// no delay enlarges the others. So there is no root once those terms dominate.
bool has_no_unstable_root_beyond(double radius, const SparseMatrix& present,
                                 std::span<const DelayedSlopes> delayed) {
    std::map<std::pair<std::size_t, std::size_t>, double> sums;
    for (std::size_t i = 0; i < present.size; ++i) {
        sums[{i, i}] = 0;
    }
    for (const SparseMatrix::Entry& entry : present.entries) {
        sums[{entry.row, entry.column}] += entry.value;
    }
    SparseMatrix margin{present.size};
    for (const auto& [place, value] : sums) {
        const double own = value < 0 ? std::hypot(radius, value) : radius - value;
        margin.entries.push_back(
            {place.first, place.second, place.first == place.second ? own : -std::abs(value)});
    }
    for (const DelayedSlopes& part : delayed) {
        for (const SparseMatrix::Entry& entry : part.matrix.entries) {
            margin.entries.push_back({entry.row, entry.column, -std::abs(entry.value)});
        }
    }
    return is_nonsingular_m_matrix(margin);
}

/// One state's values from now back to `length` ago.
struct CollocatedPast {
    std::size_t state = 0;
    double length = 0;
    std::size_t degree = 0;
    /// The unknown of point 1. That of point 0 is the state itself.
    std::size_t first = 0;

    [[nodiscard]] std::size_t unknown(std::size_t j) const {
        return j == 0 ? state : first + j - 1;
    }
    [[nodiscard]] double time(std::size_t j) const {
        const double angle =
            std::numbers::pi * static_cast<double>(j) / static_cast<double>(degree);
        return length * (std::cos(angle) - 1) / 2;
    }
    /// Of the barycentric formula.
    [[nodiscard]] double weight(std::size_t j) const {
        return (j % 2 == 0 ? 1 : -1) * (j == 0 || j == degree ? 0.5 : 1);
    }

    /// Each earlier value moves with the polynomial's slope there.
    void add_transport(SparseMatrix& system) const {
        for (std::size_t i = 1; i <= degree; ++i) {
            double own = 0;
            for (std::size_t j = 0; j <= degree; ++j) {
                if (j != i) {
                    const double slope = weight(j) / weight(i) / (time(i) - time(j));
                    system.entries.push_back({unknown(i), unknown(j), slope});
                    own -= slope;
                }
            }
            system.entries.push_back({unknown(i), unknown(i), own});
        }
    }

    void add_reading(std::size_t row, double factor, double delay, SparseMatrix& system) const {
        double total = 0;
        for (std::size_t j = 0; j <= degree; ++j) {
            if (time(j) == -delay) {
                system.entries.push_back({row, unknown(j), factor});
                return;
            }
            total += weight(j) / (delay + time(j));
        }
        for (std::size_t j = 0; j <= degree; ++j) {
            system.entries.push_back(
                {row, unknown(j), factor * weight(j) / (delay + time(j)) / total});
        }
    }
};

} // namespace

std::optional<Spectrum> characteristic_roots(const SparseMatrix& jacobian,
                                             std::span<const DelayedSlopes> delayed) {
    SparseMatrix system = jacobian;
    std::map<std::size_t, CollocatedPast> pasts;
    double longest = 0;
    for (const DelayedSlopes& part : delayed) {
        system = system.plus(-1, part.matrix);
        for (const SparseMatrix::Entry& entry : part.matrix.entries) {
            CollocatedPast& past = pasts[entry.column];
            past = {entry.column, std::max(past.length, part.delay)};
            longest = std::max(longest, part.delay);
        }
    }
    if (pasts.empty()) {
        return eigenvalues_by_blocks(jacobian);
    }
    double radius = 8 / longest;
    for (; !has_no_unstable_root_beyond(radius, system, delayed); radius *= 1.5) {
        if (degree_of_past(radius * longest) > most_rows_for_spectrum) {
            return std::nullopt;
        }
    }
    for (auto& entry : pasts) {
        CollocatedPast& past = entry.second;
        past.degree = static_cast<std::size_t>(degree_of_past(radius * past.length));
        past.first = std::exchange(system.size, system.size + past.degree);
        if (system.size > jacobian.size + 10 * most_rows_for_spectrum) {
            return std::nullopt;
        }
        past.add_transport(system);
    }
    for (const DelayedSlopes& part : delayed) {
        for (const SparseMatrix::Entry& entry : part.matrix.entries) {
            pasts[entry.column].add_reading(entry.row, entry.value, part.delay, system);
        }
    }
    std::optional<Spectrum> roots = eigenvalues_by_blocks(system);
    if (roots) {
        const auto size = [](std::complex<double> root) { return std::abs(root); };
        const double kept = std::max(radius, size(std::ranges::min(*roots, {}, size)));
        std::erase_if(*roots, [&](std::complex<double> root) { return size(root) > kept; });
    }
    return roots;
}

} // namespace episolve
