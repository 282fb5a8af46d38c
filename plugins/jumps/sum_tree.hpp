// Weights that can be changed, added up and drawn from in logarithmic time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace episolve::jumps {

/// Sums are always taken anew from their parts, so no rounding builds up and an empty tree has a
/// total of exactly 0.
class SumTree {
public:
    static constexpr std::uint32_t fan = 4;

    /// Rounding can take a position to the end of a node, where there may be no weight.
    static double inside(double position, double total) {
        const double last = total * (1 - 0x1p-52);
        return position < last ? position : last;
    }

    explicit SumTree(std::size_t count) {
        do {
            count = std::max<std::size_t>((count + fan - 1) / fan, 1);
            levels_.emplace_back(count);
        } while (count > 1);
    }

    [[nodiscard]] double total() const { return total_; }
    [[nodiscard]] double operator[](std::size_t k) const { return levels_[0][k / fan][k % fan]; }

    /// The sums are out of date until `settle`.
    void set(std::uint32_t k, double weight) {
        levels_[0][k / fan][k % fan] = weight;
        if (levels_.size() > 1 && (changed_.empty() || changed_.back() != k / fan)) {
            changed_.push_back(k / fan);
        }
    }

    void settle() {
        std::span<std::uint32_t> changed = changed_;
        for (std::size_t level = 1; level < levels_.size(); ++level) {
            std::size_t kept = 0;
            for (const std::uint32_t k : changed) {
                levels_[level][k / fan][k % fan] = sum_of(levels_[level - 1][k]);
                if (kept == 0 || changed[kept - 1] != k / fan) {
                    changed[kept++] = k / fan;
                }
            }
            changed = changed.first(kept);
        }
        changed_.clear();
        total_ = sum_of(levels_.back()[0]);
    }

    /// The weight in which `position` falls, with all laid end to end; never one of 0. The total is
    /// positive.
    [[nodiscard]] std::size_t find(double position) const {
        std::size_t k = 0;
        for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
            const Node& node = (*level)[k];
            const Node starts{0, node[0], node[0] + node[1], node[0] + node[1] + node[2]};
            position = inside(position, starts[fan - 1] + node[fan - 1]);
            std::size_t child = 0;
            for (std::size_t j = 1; j < fan; ++j) {
                child += starts[j] <= position ? 1 : 0;
            }

            position -= starts[child];
            k = k * fan + child;
        }
        return k;
    }

private:
    using Node = std::array<double, fan>;

    static double sum_of(const Node& node) { return node[0] + node[1] + node[2] + node[3]; }

    /// From the leaves up.
    std::vector<std::vector<Node>> levels_;
    std::vector<std::uint32_t> changed_;
    double total_ = 0;
};

} // namespace episolve::jumps
