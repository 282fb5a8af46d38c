#include "study/stability/equilibria.hpp"

#include "numerics/norms.hpp"
#include "numerics/random.hpp"
#include "study/stability/analyze.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t most_equilibria = 50;
/// A real part this small beside the largest eigenvalue is rounding, and decides nothing.
constexpr double eigenvalue_rounding = 1e-12;
/// Rounding splits a repeated real eigenvalue into a pair that is this barely complex.
constexpr double barely_complex = 1e-6;

/// A Newton step costs about n^3, so larger models get fewer starts, within these bounds.
constexpr std::size_t search_work = 2'000'000;
constexpr std::size_t fewest_starts = 8;
constexpr std::size_t most_starts = 240;

/// Two roots are one if they agree to this share of each state, or of the model's scale. Newton's
/// method finds a simple root far more closely, and a double root about this well.
constexpr double same_state = 1e-6;
constexpr double same_beside_scale = 1e-11;

double rounding_in(const Spectrum& eigenvalues) {
    double rounding = 0;
    for (const std::complex<double> value : eigenvalues) {
        rounding = std::max(rounding, eigenvalue_rounding * std::abs(value));
    }
    return rounding;
}

class EquilibriumCollector {
public:
    EquilibriumCollector(FrozenModel& model, EquilibriumSearch& search)
        : model_(model), search_(search), whole_(model, {}),
          counts_people_(counts_people(model.model())) {}

    void search(double size) {
        search_.sums = whole_.sums();
        if (!search_.found.empty()) {
            search_.has_continuum = !whole_.is_isolated(search_.found.front().state);
        }
        const std::vector<double>& initial = model_.initial();
        consider(whole_.settle(initial));
        const std::size_t n = model_.size();
        const std::size_t starts =
            std::clamp(search_work / (n * n * n), fewest_starts, most_starts);
        RandomStream draws(1);
        for (std::size_t start = 0; start < starts; ++start) {
            const bool endemic = start % 2 == 0 && !model_.model().infected.empty();
            consider(whole_.find_rest(drawn_start(draws, size, start), initial, endemic));
        }
        for (Equilibrium& point : search_.found) {
            whole_.blank_growing_counters(point.state);
        }
        std::erase_if(search_.found, [](const Equilibrium& point) {
            return std::ranges::all_of(point.state, [](double x) { return std::isnan(x); });
        });
    }

private:
    /// The kinds of start recur with periods that share no factor, so that every mixture is tried.
    std::vector<double> drawn_start(RandomStream& draws, double size, std::size_t number) const {
        // Births can hold a population far from its initial size.
        const bool rescaled = number % 3 == 2;
        // Endemic states hold few infected beside many others.
        const bool uneven = number % 8 >= 4;
        // Empty states lead to equilibria on the boundary, as where one strain has died out.
        const bool sparse = number % 5 == 4;
        constexpr double share_emptied = 0.4;

        std::vector<double> y(model_.size());
        const double top = size * (rescaled ? draws.log_uniform(1e-3, 1e3) : 1);
        for (double& value : y) {
            value = top * draws.log_uniform(uneven ? 1e-4 : 1e-1, 1);
            value *= sparse && draws.uniform() < share_emptied ? 0 : 1;
            value *= !counts_people_ && draws.uniform() < 0.5 ? -1 : 1;
        }
        for (const std::size_t counter : whole_.counters()) {
            y[counter] = model_.initial()[counter];
        }
        return y;
    }

    void consider(const std::optional<std::vector<double>>& found) {
        if (!found || (counts_people_ && std::ranges::min(*found) < 0) ||
            search_.found.size() >= most_equilibria) {
            return;
        }
        const std::vector<double>& y = *found;
        const auto is_same = [&](const Equilibrium& known) {
            return std::ranges::equal(known.state, y, [&](double a, double b) {
                return std::abs(a - b) <=
                       same_state * std::abs(a) + same_beside_scale * model_.scale();
            });
        };
        if (std::ranges::any_of(search_.found, is_same)) {
            return;
        }
        Equilibrium point = classified(model_, y, whole_.eigenvalues(y).value_or(Spectrum()));
        if (!whole_.is_isolated(y)) {
            search_.has_continuum = true;
            if (std::ranges::count(search_.found, point.kind, &Equilibrium::kind) > 0) {
                return;
            }
        }
        search_.found.push_back(std::move(point));
    }

    FrozenModel& model_;
    EquilibriumSearch& search_;
    Subsystem whole_;
    bool counts_people_;
};

} // namespace

bool counts_people(const Model& model) { return !model.flows.empty() || !model.infected.empty(); }

std::size_t unstable_directions(const Spectrum& eigenvalues) {
    const double rounding = rounding_in(eigenvalues);
    return static_cast<std::size_t>(std::ranges::count_if(
        eigenvalues, [&](std::complex<double> value) { return value.real() > rounding; }));
}

bool is_stable(const Spectrum& eigenvalues) {
    return !eigenvalues.empty() && eigenvalues.front().real() < -rounding_in(eigenvalues);
}

Equilibrium classified(const FrozenModel& frozen, std::vector<double> state, Spectrum eigenvalues) {
    const Model& model = frozen.model();
    const bool endemic =
        std::ranges::any_of(model.infected, [&](std::uint32_t i) { return state[i] != 0; });
    const char* kind = endemic ? "endemic" : "disease-free";
    Equilibrium point{std::move(state), model.infected.empty() ? "equilibrium" : kind,
                      std::move(eigenvalues), false, "marginal"};
    const std::optional<double> order = frozen.order();
    if (!order || (frozen.is_delayed() && point.eigenvalues.empty())) {
        return {std::move(point.state), point.kind, {}, std::nullopt, "not judged"};
    }
    if (point.eigenvalues.empty()) {
        return point;
    }
    const Spectrum turned = turned_for_order(point.eigenvalues, *order);
    const double rounding = rounding_in(turned);
    const std::complex<double> leading = turned.front();
    const bool spirals = std::abs(leading.imag()) > barely_complex * std::abs(leading);
    if (is_stable(turned)) {
        point.stable = true;
        point.type = spirals ? "stable focus" : "stable node";
    } else if (leading.real() > rounding && spirals) {
        point.type = "unstable focus";
    } else if (leading.real() > rounding) {
        point.type = turned.back().real() < -rounding ? "saddle" : "unstable node";
    }
    return point;
}

EquilibriumSearch find_equilibria(FrozenModel& model, std::optional<Equilibrium> known) {
    EquilibriumSearch search;
    const double size = std::max(model.scale(), known ? max_norm(known->state) : 0);
    if (known) {
        search.found.push_back(std::move(*known));
    }
    if (model.size() <= most_states_searched) {
        EquilibriumCollector(model, search).search(size);
    }
    std::ranges::stable_sort(search.found, {}, &Equilibrium::kind);
    return search;
}

} // namespace episolve
