#include "lanes.hpp"

#include "rate_bounds.hpp"
#include "sum_tree.hpp"

#include <episolve/lane_graph.hpp>

#include <algorithm>
#include <bit>
#include <memory>

namespace episolve::jumps {
namespace {

constexpr std::size_t lanes = EPISOLVE_PATH_LANES;
/// Lanes compute every rate at every jump. Past these, following the couplings is faster.
constexpr std::size_t most_reactions = 400;
constexpr std::size_t most_operations = 4000;
constexpr std::size_t rounds_between_reviews = 1024;

/// SumTree, for a set of weights in each lane. It makes the same choices.
class LaneTree {
public:
    explicit LaneTree(std::vector<const double*> level) : leaves_(level.size()) {
        std::size_t first = 0;
        do {
            std::vector<const double*> above;
            for (std::size_t k = 0; k < level.size(); k += SumTree::fan) {
                Node& node = *nodes_.emplace_back(std::make_unique<Node>());
                node.first = first + k;
                node.count = std::min<std::size_t>(SumTree::fan, level.size() - k);
                std::copy_n(&level[k], node.count, node.weights.begin());
                above.push_back(node.count == 1 ? level[k] : node.ends[node.count - 1].data());
                node.total = above.back();
            }
            first += level.size();
            level = std::move(above);
        } while (level.size() > 1);
        chosen_.resize(first + 1);
        positions_.resize(first + 1);
    }

    [[nodiscard]] const double* total() const { return nodes_.back()->total; }
    /// What `choose` starts from: where to look, and 1 in each lane that chooses, else 0.
    PathValues& position() { return positions_.back(); }
    PathValues& chooses() { return chosen_.back(); }
    /// 1 in the lanes that chose weight k, else 0.
    [[nodiscard]] const PathValues& chosen(std::size_t k) const { return chosen_[k]; }

    void settle() {
        for (const std::unique_ptr<Node>& node : nodes_) {
            const double* before = node->weights[0];
            for (std::size_t j = 1; j < node->count; ++j) {
                const double* const weight = node->weights[j];
                double* const end = node->ends[j].data();
#pragma omp simd simdlen(16)
                for (std::size_t i = 0; i < lanes; ++i) {
                    end[i] = before[i] + weight[i];
                }
                before = end;
            }
        }
    }

    void choose() {
        for (std::size_t k = nodes_.size(); k-- > 0;) {
            const Node& node = *nodes_[k];
            const double* const total = node.total;
            const double* const asked = positions_[leaves_ + k].data();
            const double* const within = chosen_[leaves_ + k].data();
            double* const position = positions_[node.first].data();
            double* const first = chosen_[node.first].data();
#pragma omp simd simdlen(16)
            for (std::size_t i = 0; i < lanes; ++i) {
                position[i] = SumTree::inside(asked[i], total[i]);
                first[i] = within[i];
            }
            for (std::size_t j = 1; j < node.count; ++j) {
                const double* const start = j == 1 ? node.weights[0] : node.ends[j - 1].data();
                double* const earlier = chosen_[node.first + j - 1].data();
                double* const later = chosen_[node.first + j].data();
                double* const rest = positions_[node.first + j].data();
#pragma omp simd simdlen(16)
                for (std::size_t i = 0; i < lanes; ++i) {
                    const double here = earlier[i];
                    const double passes = start[i] <= position[i] ? here : 0;
                    rest[i] = position[i] - start[i];
                    later[i] = passes;
                    earlier[i] = here - passes;
                }
            }
        }
    }

private:
    struct Node {
        /// The running sums of the weights, but for the first.
        std::array<PathValues, SumTree::fan> ends{};
        std::array<const double*, SumTree::fan> weights{};
        const double* total = nullptr;
        /// Its children's numbers. The leaves come first, and then the nodes.
        std::size_t first = 0, count = 0;
    };

    std::size_t leaves_;
    std::vector<std::unique_ptr<Node>> nodes_;
    std::vector<PathValues> chosen_, positions_;
};

class LaneJumps {
public:
    LaneJumps(const episolve_paths& paths, const FlatGraph& rates)
        : paths_(paths), reactions_(*paths.reactions), rates_(rates, paths.state), tree_(roots()) {}

    template <class Vector> void run() {
        for (std::uint32_t lane = 0; lane < lanes; ++lane) {
            take_over(paths_.load(paths_.host, lane), lane);
        }
        for (std::size_t round = 1; busy_ != 0; ++round) {
            rates_.run<Vector>();
            tree_.settle();
            draw();
            if (needs_attention()) [[unlikely]] {
                attend();
            }
            tree_.choose();
            fire();
            if (paths_.watches_jumps != 0 || round % rounds_between_reviews == 0) {
                for (std::uint32_t left = paths_.review(paths_.host) & busy_; left != 0;
                     left &= left - 1) {
                    resume(static_cast<std::uint32_t>(std::countr_zero(left)));
                }
            }
        }
    }

private:
    [[nodiscard]] std::vector<const double*> roots() const {
        std::vector<const double*> all(reactions_.size());
        for (std::size_t r = 0; r < all.size(); ++r) {
            all[r] = rates_.root(r);
        }
        return all;
    }

    void take_over(const episolve_graph* graph, std::uint32_t lane) {
        if (graph != nullptr) {
            rates_.load_constants(*graph, lane);
        }
        busy_ = graph != nullptr ? busy_ | 1U << lane : busy_ & ~(1U << lane);
        is_busy_[lane] = graph != nullptr ? 1 : 0;
        lowest_[lane] = 0;
        tree_.chooses()[lane] = 0;
        next_[lane] = paths_.time[lane];
    }

    /// A path with a negative rate or count is left to ExactJumps, which says what is wrong.
    void resume(std::uint32_t lane) {
        take_over(lowest_[lane] < 0 ? paths_.load(paths_.host, lane)
                                    : paths_.resume(paths_.host, lane),
                  lane);
    }

    void draw() {
        for (std::size_t r = 0; r < reactions_.size(); ++r) {
            const double* const rate = rates_.root(r);
#pragma omp simd simdlen(16)
            for (std::size_t i = 0; i < lanes; ++i) {
                lowest_[i] = rate[i] < lowest_[i] ? rate[i] : lowest_[i];
            }
        }
        std::uint64_t* const words = paths_.generator;
        const double* const total = tree_.total();
        const double* const time = paths_.time;
        double* const position = tree_.position().data();
        double* const chooses = tree_.chooses().data();
#pragma omp simd simdlen(16)
        for (std::size_t i = 0; i < lanes; ++i) {
            const double first = next_uniform(words[i], words[lanes + i], words[2 * lanes + i],
                                              words[3 * lanes + i]);
            const double second = next_uniform(words[i], words[lanes + i], words[2 * lanes + i],
                                               words[3 * lanes + i]);
            next_[i] = time[i] + exponential_of(first) / total[i];
            position[i] = second * total[i];
            chooses[i] = is_busy_[i];
        }
    }

    [[nodiscard]] bool needs_attention() const {
        const double* const due = paths_.due;
        const double* const total = tree_.total();
        std::uint64_t any = 0;
#pragma omp simd simdlen(16) reduction(| : any)
        for (std::size_t i = 0; i < lanes; ++i) {
            double flag = next_[i] < due[i] ? 0 : is_busy_[i];
            const double busy = is_busy_[i];
            flag = total[i] < unbounded ? flag : busy;
            flag = lowest_[i] < 0 ? busy : flag;
            any |= std::bit_cast<std::uint64_t>(flag);
        }
        return any != 0;
    }

    void attend() {
        for (std::uint32_t left = busy_; left != 0; left &= left - 1) {
            const auto lane = static_cast<std::uint32_t>(std::countr_zero(left));
            if (lowest_[lane] < 0 || !(tree_.total()[lane] < unbounded)) {
                take_over(paths_.load(paths_.host, lane), lane);
            } else if (!(next_[lane] < paths_.end[lane])) {
                paths_.time[lane] = paths_.end[lane];
                resume(lane);
            } else if (!(next_[lane] < paths_.due[lane])) {
                paths_.hold(paths_.host, lane, next_[lane]);
            }
        }
    }

    void fire() {
        double* const time = paths_.time;
        double* const jumps = paths_.jumps;
        const double* const fires = tree_.chooses().data();
#pragma omp simd simdlen(16)
        for (std::size_t i = 0; i < lanes; ++i) {
            time[i] = next_[i];
            jumps[i] += fires[i];
        }
        for (std::size_t r = 0; r < reactions_.size(); ++r) {
            const double* const chosen = tree_.chosen(r).data();
            for (const episolve_change& change : reactions_.changes(r)) {
                double* const count = paths_.state + change.state * lanes;
                const double amount = change.amount;
#pragma omp simd simdlen(16)
                for (std::size_t i = 0; i < lanes; ++i) {
                    count[i] += amount * chosen[i];
                    lowest_[i] = count[i] < lowest_[i] ? count[i] : lowest_[i];
                }
            }
        }
    }

    /// The least of the rates and counts that a lane's path has had, and 0.
    PathValues lowest_{};
    PathValues next_{}, is_busy_{};
    const episolve_paths& paths_;
    Reactions reactions_;
    LaneGraph rates_;
    LaneTree tree_;
    std::uint32_t busy_ = 0;
};

} // namespace

void jump_in_lanes(const episolve_paths& paths) {
    const std::size_t reactions = paths.reactions->count;
    if (reactions == 0 || reactions > most_reactions) {
        return;
    }
    const RateBounds bounds(*paths.rate_graph, paths.dimension, reactions);
    if (!bounds.loose_reactions().empty() || bounds.flat().operations().size() > most_operations) {
        return;
    }
    LaneJumps jumps(paths, bounds.flat());
    auto work = [&]<class Vector>(detail::VectorTag<Vector>) { jumps.run<Vector>(); };
    detail::has_wide_vectors() ? detail::on_wide_vectors(work) : detail::on_narrow_vectors(work);
}

} // namespace episolve::jumps
