#include "study/stability/bifurcation_diagram.hpp"

#include "base/text.hpp"
#include "study/stability/equilibria.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <iterator>
#include <map>
#include <set>
#include <utility>

namespace episolve {
namespace {

constexpr std::size_t most_branches = 50;
/// Where equilibria are searched for, as shares of the range. Round numbers would often fall on a
/// bifurcation. The ends are searched last, since they may be degenerate, as a rate of 0 is.
constexpr std::array searched_shares{0.4142, 0.0731, 0.9123, 0.2361, 0.7321, 0.5772, 0.0, 1.0};
/// In a curve's coordinates: the step onto a branch that crosses, and what counts as one point.
constexpr double step_aside = 1e-3;
constexpr double same_place = 1e-4;

struct KnownEquilibrium {
    std::vector<double> state;
    double share = 0;
};

std::deque<KnownEquilibrium> searched_equilibria(const ModelFamily& family) {
    std::deque<KnownEquilibrium> found;
    for (const double share : searched_shares) {
        if (!family.go_to(share)) {
            continue;
        }
        std::optional<Equilibrium> known;
        if (family.generation != nullptr) {
            if (DiseaseFree rest = family.generation->disease_free(); rest.is_equilibrium) {
                known = classified(family.model, std::move(rest.state), {});
            }
        }
        for (Equilibrium& point : find_equilibria(family.model, std::move(known)).found) {
            found.push_back({std::move(point.state), share});
        }
    }
    return found;
}

/// The median of each state's sizes, where it is not zero.
std::vector<double> typical_sizes(const FrozenModel& model,
                                  const std::deque<KnownEquilibrium>& equilibria) {
    std::vector<double> typical(model.size(), model.scale());
    for (std::size_t i = 0; i < typical.size(); ++i) {
        std::vector<double> sizes;
        for (const KnownEquilibrium& known : equilibria) {
            if (std::abs(known.state[i]) > 0) {
                sizes.push_back(std::abs(known.state[i]));
            }
        }
        std::ranges::sort(sizes);
        typical[i] = sizes.empty() ? typical[i] : sizes[sizes.size() / 2];
    }
    return typical;
}

class DiagramMaker {
public:
    DiagramMaker(const ModelFamily& family, std::size_t points)
        : family_(family),
          model_(family.model.model()), options_{1 / static_cast<double>(points - 1),
                                                 counts_people(model_)},
          pending_(searched_equilibria(family)), typical_(typical_sizes(family.model, pending_)) {}

    BifurcationDiagram make() && {
        for (; !pending_.empty() && followed_.size() < most_branches; pending_.pop_front()) {
            follow(pending_.front());
        }
        if (!pending_.empty()) {
            diagram_.warnings.push_back(
                fmt::format("only the first {} branches are followed", most_branches));
        }
        for (const Followed& each : followed_) {
            for (const BranchPoint& point : each.branch.points) {
                if (point.bifurcation && bifurcation_near(*each.curve, point.at, 1e-7) == nullptr) {
                    crossings_.push_back({each.curve->state_at(point.at), share_at(point.at)});
                    diagram_.bifurcations.push_back(shown(*each.curve, point));
                }
            }
        }
        std::ranges::for_each(followed_, [&](const Followed& each) { add_branch(each); });
        std::ranges::stable_sort(diagram_.bifurcations, {}, &DiagramPoint::value);
        return std::move(diagram_);
    }

private:
    struct Followed {
        EquilibriumCurve* curve;
        Branch branch;
    };

    EquilibriumCurve& curve_without(const std::vector<std::uint32_t>& absent) {
        return curves_.try_emplace(absent, family_, absent, typical_).first->second;
    }

    /// The infected states that are zero, and that no import, relapse or other state feeds.
    std::vector<std::uint32_t> absent_from(const std::vector<double>& y) {
        const std::vector<double> rates = family_.model.rates(y);
        const SparseMatrix jacobian = family_.model.jacobian(y);
        std::set<std::size_t> absent;
        std::ranges::copy_if(model_.infected, std::inserter(absent, absent.end()),
                             [&](std::uint32_t i) { return y[i] == 0 && rates[i] == 0; });
        for (std::size_t before = 0; std::exchange(before, absent.size()) != absent.size();) {
            for (const SparseMatrix::Entry& entry : jacobian.entries) {
                if (!absent.contains(entry.column) || !std::isfinite(entry.value)) {
                    absent.erase(entry.row);
                }
            }
        }
        return {absent.begin(), absent.end()};
    }

    void follow(const KnownEquilibrium& known) {
        // At the very ends of the range, a state may be absent by accident.
        if (!family_.go_to(std::clamp(known.share, 1e-3, 1 - 1e-3))) {
            return;
        }
        EquilibriumCurve& curve = curve_without(absent_from(known.state));
        const Vector guess = curve.point_of(known.state, known.share);
        const std::optional<Vector> start =
            curve.corrected(guess, Vector::Unit(guess.size(), guess.size() - 1));
        const auto has_it = [&](const Followed& each) {
            return each.curve == &curve && passes_through(curve, each.branch, *start);
        };
        if (!start || !options_.allows(*start) || std::ranges::any_of(followed_, has_it)) {
            return;
        }
        Branch branch = follow_branch(curve, *start, options_);
        // Folds and crossings lie where they would without memory, but Hopf points do not.
        std::erase_if(branch.points, [&](const BranchPoint& point) {
            return point.bifurcation == Bifurcation::hopf &&
                   !shown(curve, point).stable.has_value();
        });
        if (branch.points.size() > 1) {
            seek_neighbours(curve, branch);
            followed_.push_back({&curve, std::move(branch)});
        }
    }

    /// Queues a point on each branch that meets this one.
    void seek_neighbours(EquilibriumCurve& curve, const Branch& branch) {
        for (const Vector& end : branch.boundary_ends) {
            std::vector<double> y = curve.state_at(end);
            for (std::size_t i = 0; i < y.size(); ++i) {
                y[i] = y[i] < same_place * typical_[i] ? 0 : y[i];
            }
            for (const double side : {-step_aside, step_aside}) {
                pending_.push_back({y, std::clamp(share_at(end) + side, 0.0, 1.0)});
            }
        }
        for (const BranchPoint& point : branch.points) {
            if (point.bifurcation != Bifurcation::transcritical) {
                continue;
            }
            EquilibriumCurve& whole = curve_without({});
            const auto in_whole = [&](const Vector& at) {
                return whole.point_of(curve.state_at(at), share_at(at));
            };
            const Vector centre = in_whole(point.at);
            const Vector along = in_whole(point.at + same_place * point.tangent) - centre;
            const Vector aside = whole.sideways_at(centre, along.normalized());
            for (const double side : {-step_aside, step_aside}) {
                const std::optional<Vector> other = whole.corrected(centre + side * aside, aside);
                if (other && options_.allows(*other) && share_at(*other) >= 0 &&
                    share_at(*other) <= 1) {
                    pending_.push_back({whole.state_at(*other), share_at(*other)});
                }
            }
        }
    }

    const DiagramPoint* bifurcation_near(const EquilibriumCurve& curve, const Vector& at,
                                         double distance) const {
        for (std::size_t k = 0; k < crossings_.size(); ++k) {
            if ((curve.point_of(crossings_[k].state, crossings_[k].share) - at).norm() < distance) {
                return &diagram_.bifurcations[k];
            }
        }
        return nullptr;
    }

    DiagramPoint shown(EquilibriumCurve& curve, const BranchPoint& point) {
        std::vector<double> state = curve.shown_state_at(point.at);
        const bool is_judged =
            family_.model.order() && !(family_.model.is_delayed() && point.eigenvalues.empty());
        return {.value = family_.value_at(share_at(point.at)),
                .state = std::move(state),
                .stable = is_judged
                              ? std::optional(is_stable(point.eigenvalues) && !point.bifurcation)
                              : std::nullopt,
                .r0 = family_.generation != nullptr ? family_.generation->r0() : std::nan(""),
                .bifurcation = point.bifurcation};
    }

    void add_branch(const Followed& followed) {
        const Branch& branch = followed.branch;
        std::vector<DiagramPoint>& points = diagram_.branches.emplace_back();
        for (const BranchPoint& point : branch.points) {
            // The branch that it meets has located the crossing exactly.
            const DiagramPoint* exact =
                std::ranges::count(branch.boundary_ends, point.at) > 0
                    ? bifurcation_near(*followed.curve, point.at, same_place)
                    : nullptr;
            points.push_back(exact != nullptr ? *exact : shown(*followed.curve, point));
        }
        for (const Vector& end : branch.loose_ends) {
            if (share_at(end) > same_place && share_at(end) < 1 - same_place) {
                diagram_.warnings.push_back(fmt::format(
                    "branch {} could not be followed past the value {}", diagram_.branches.size(),
                    readable_number(family_.value_at(share_at(end)), 6)));
            }
        }
    }

    const ModelFamily& family_;
    const Model& model_;
    ContinuationOptions options_;
    std::deque<KnownEquilibrium> pending_;
    std::vector<double> typical_;
    /// By their absent states.
    std::map<std::vector<std::uint32_t>, EquilibriumCurve> curves_;
    std::vector<Followed> followed_;
    /// Where each of the diagram's bifurcations lies, until those are sorted.
    std::vector<KnownEquilibrium> crossings_;
    BifurcationDiagram diagram_;
};

} // namespace

BifurcationDiagram find_bifurcations(const ModelFamily& family, std::size_t points) {
    return DiagramMaker(family, points).make();
}

} // namespace episolve
