#include "study/stability/branch.hpp"

#include "numerics/norms.hpp"
#include "study/stability/equilibria.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

namespace episolve {
namespace {

constexpr double shortest_step = 1e-9;
/// The cosine of the most that the tangent may turn in a step.
constexpr double straight_enough = 0.995;
/// A state of 1e13 times its typical size is on its way to infinity.
constexpr double largest_coordinate = 30;
/// The longest way along a branch, in longest steps over the whole range.
constexpr double most_lengths = 200;
/// How near a branch is followed to the crossing at which it turns negative.
constexpr double gap_to_boundary = 1e-7;
constexpr double past_a_corner = 1e-5;

bool lies_between(EquilibriumCurve& curve, const Vector& a, const Vector& b, const Vector& point) {
    const Vector chord = b - a;
    const double along = chord.dot(point - a) / chord.squaredNorm();
    const Vector foot = a + along * chord;
    if (!(along > -0.01 && along < 1.01) || (foot - point).norm() > 0.1 * chord.norm() + 1e-7) {
        return false;
    }
    const std::optional<Vector> on_branch = curve.corrected(foot, chord.normalized());
    return on_branch && (*on_branch - point).norm() < 1e-6;
}

/// The last point from `a` towards `b` of which the test holds. Each guess comes from the present
/// bracket, so that it stays nearer to this branch than to one that crosses it.
Vector last_where(EquilibriumCurve& curve, Vector a, Vector b, double resolution,
                  const std::function<bool(const Vector&)>& holds) {
    const Vector normal = (b - a).normalized();
    for (int halving = 0; halving < 60 && (b - a).norm() > resolution; ++halving) {
        const std::optional<Vector> middle = curve.corrected((a + b) / 2, normal);
        if (!middle) {
            break;
        }
        (holds(*middle) ? a : b) = *middle;
    }
    return a;
}

class BranchWalker {
public:
    BranchWalker(EquilibriumCurve& curve, const ContinuationOptions& options, Branch& branch)
        : curve_(curve), options_(options), branch_(branch) {}

    /// Adds points after the branch's last. Returns whether they lead round to its first.
    bool walk() {
        std::vector<BranchPoint>& points = branch_.points;
        double length = options_.longest_step;
        for (double tried = 0; tried * options_.longest_step < most_lengths; ++tried) {
            const BranchPoint last = points.back();
            if (is_leaving_range(last) || max_norm(as_span(last.at)) > largest_coordinate) {
                return false;
            }
            std::optional<BranchPoint> next = step(last, length);
            if (!next && (length /= 2) >= shortest_step) {
                continue;
            }
            if (!next && !(next = round_corner(last))) {
                break;
            }
            if (!options_.allows(next->at)) {
                end_at_boundary(last, next->at);
                return false;
            }
            if (points.size() > 2 && lies_between(curve_, last.at, next->at, points.front().at)) {
                points.push_back(BranchPoint(points.front()));
                return true;
            }
            points.push_back(std::move(*next));
            length = std::clamp(2 * length, past_a_corner, options_.longest_step);
        }
        branch_.loose_ends.push_back(points.back().at);
        return false;
    }

private:
    static bool is_leaving_range(const BranchPoint& point) {
        return share_at(point.tangent) > 0 ? share_at(point.at) > 1 - 1e-12
                                           : share_at(point.at) < 1e-12;
    }

    std::optional<BranchPoint> step(const BranchPoint& from, double length) {
        Vector guess = from.at + length * from.tangent;
        Vector normal = from.tangent;
        // The last step ends exactly at the end of the range, past which the model may mean
        // nothing.
        const double edge = std::clamp(share_at(guess), 0.0, 1.0);
        const bool is_last = edge != share_at(guess);
        if (is_last) {
            guess = from.at + (edge - share_at(from.at)) / share_at(from.tangent) * from.tangent;
            normal = Vector::Unit(guess.size(), guess.size() - 1);
        }
        std::optional<Vector> at = curve_.corrected(guess, normal);
        if (!at || (*at - guess).norm() > 0.1 * length) {
            return std::nullopt;
        }
        if (is_last) {
            (*at)[at->size() - 1] = edge;
        }
        const std::optional<Vector> tangent = curve_.tangent_at(*at);
        const double cosine = tangent ? tangent->dot(from.tangent) : 0;
        if (!tangent || std::abs(cosine) < straight_enough) {
            return std::nullopt;
        }
        return BranchPoint{*at, std::copysign(1.0, cosine) * *tangent};
    }

    /// A switch, such as a cap on treatment, bends a branch sharply and may turn it back.
    std::optional<BranchPoint> round_corner(const BranchPoint& corner) {
        const std::optional<Vector> beyond =
            curve_.tangent_at(corner.at + past_a_corner / 100 * corner.tangent);
        if (!beyond || std::abs(beyond->dot(corner.tangent)) >= straight_enough) {
            return std::nullopt;
        }
        const std::optional<BranchPoint> one_way = step({corner.at, *beyond}, past_a_corner);
        return one_way ? one_way : step({corner.at, -*beyond}, past_a_corner);
    }

    void end_at_boundary(const BranchPoint& inside, const Vector& outside) {
        // States that are positive must stay so, or the search could slip onto the other branch.
        const Vector end =
            last_where(curve_, inside.at, outside, gap_to_boundary, [&](const Vector& point) {
                return options_.allows(point) &&
                       (point.array() > 0 || inside.at.array() == 0).head(point.size() - 1).all();
            });
        if (end != inside.at) {
            const Vector tangent = curve_.tangent_at(end).value_or(inside.tangent);
            branch_.points.push_back(
                {end, std::copysign(1.0, tangent.dot(inside.tangent)) * tangent});
        }
        branch_.boundary_ends.push_back(end);
    }

    EquilibriumCurve& curve_;
    const ContinuationOptions& options_;
    Branch& branch_;
};

void reverse_branch(std::vector<BranchPoint>& points) {
    std::ranges::reverse(points);
    for (BranchPoint& point : points) {
        point.tangent = -point.tangent;
    }
}

/// Where eigenvalue number k, by falling real part, crosses the imaginary axis between two points.
BranchPoint crossing(EquilibriumCurve& curve, const BranchPoint& a, const BranchPoint& b,
                     std::size_t k) {
    // With delays, the number of roots that are known changes along the way.
    const auto kth = [k](const Spectrum& values) { return k < values.size() ? values[k] : -1.0; };
    const bool starts_unstable = unstable_directions(a.eigenvalues) > k;
    BranchPoint point{last_where(curve, a.at, b.at, 1e-14,
                                 [&](const Vector& at) {
                                     return (kth(curve.eigenvalues_at(at)).real() > 0) ==
                                            starts_unstable;
                                 }),
                      (b.at - a.at).normalized()};
    point.eigenvalues = curve.eigenvalues_at(point.at);
    const std::complex<double> value = kth(point.eigenvalues);
    const double change = std::abs(kth(a.eigenvalues).real() - kth(b.eigenvalues).real());
    // At a switch, an eigenvalue can jump over the axis.
    const bool crosses = std::abs(value.real()) < 1e-3 * change;
    if (crosses && std::abs(value.imag()) > 1e-3 * change) {
        point.bifurcation = Bifurcation::hopf;
    } else if (share_at(a.tangent) * share_at(b.tangent) < 0) {
        point.bifurcation = Bifurcation::fold;
    } else if (crosses) {
        point.bifurcation = Bifurcation::transcritical;
    }
    return point;
}

std::vector<BranchPoint> with_bifurcations(EquilibriumCurve& curve,
                                           std::vector<BranchPoint> points) {
    for (BranchPoint& point : points) {
        point.eigenvalues = curve.eigenvalues_at(point.at);
    }
    std::vector<BranchPoint> all{points.front()};
    for (std::size_t i = 1; i < points.size(); ++i) {
        const BranchPoint& a = points[i - 1];
        const std::size_t before = unstable_directions(a.eigenvalues);
        const std::size_t after = unstable_directions(points[i].eigenvalues);
        std::vector<BranchPoint> found;
        for (std::size_t k = std::min(before, after); k < std::max(before, after); ++k) {
            BranchPoint point = crossing(curve, a, points[i], k);
            const auto is_same = [&](const BranchPoint& x) {
                return (x.at - point.at).norm() < 1e-9;
            };
            if (point.bifurcation && std::ranges::none_of(found, is_same)) {
                found.push_back(std::move(point));
            }
        }
        std::ranges::sort(found, {}, [&](const BranchPoint& x) { return (x.at - a.at).norm(); });
        all.insert(all.end(), found.begin(), found.end());
        all.push_back(points[i]);
    }
    return all;
}

} // namespace

std::string_view name_of(Bifurcation kind) {
    constexpr std::array names{"transcritical", "fold", "hopf"};
    return names.at(static_cast<std::size_t>(kind));
}

Branch follow_branch(EquilibriumCurve& curve, const Vector& start,
                     const ContinuationOptions& options) {
    Branch branch;
    const std::optional<Vector> tangent = curve.tangent_at(start);
    if (!tangent) {
        return branch;
    }
    branch.points.push_back({start, *tangent});
    BranchWalker walker(curve, options, branch);
    if (!walker.walk()) {
        reverse_branch(branch.points);
        walker.walk();
    }
    if (share_at(branch.points.front().at) > share_at(branch.points.back().at)) {
        reverse_branch(branch.points);
    }
    branch.points = with_bifurcations(curve, std::move(branch.points));
    return branch;
}

bool passes_through(EquilibriumCurve& curve, const Branch& branch, const Vector& point) {
    for (std::size_t i = 0; i < branch.points.size(); ++i) {
        const Vector& at = branch.points[i].at;
        if ((at - point).norm() < 1e-6 ||
            (i > 0 && lies_between(curve, branch.points[i - 1].at, at, point))) {
            return true;
        }
    }
    return false;
}

} // namespace episolve
