// A graph in a form that can be brought up to date after a few states have changed.
#pragma once

#include "abilities.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace episolve {

/// The operations of a graph that vary, on numbered *cells*: first the states, then the time, then
/// the constants, and then the operations' results, in order. Each sum of products becomes a
/// balanced tree, so that a change to one of n terms costs log n operations and leaves no rounding
/// behind.
class FlatGraph {
public:
    /// Operands that an operation lacks repeat its first.
    struct Operation {
        std::uint32_t op = 0;
        std::uint32_t target = 0;
        std::uint32_t a = 0, b = 0, c = 0;
    };

    /// `graph.rates` has `roots` entries.
    FlatGraph(const episolve_graph& graph, std::size_t states, std::size_t roots)
        : time_(static_cast<std::uint32_t>(states)) {
        const std::span nodes(graph.nodes, graph.node_count);
        std::vector<std::uint32_t> cell_of(nodes.size());
        const std::vector<std::uint32_t> order = root_by_root(nodes, {graph.rates, roots});
        for (const std::uint32_t k : order) {
            if (nodes[k].varies == 0) {
                cell_of[k] = time_ + 1 + static_cast<std::uint32_t>(constants_.size());
                constants_.push_back(k);
            }
        }
        first_result_ = time_ + 1 + static_cast<std::uint32_t>(constants_.size());
        for (const std::uint32_t k : order) {
            if (nodes[k].varies != 0) {
                cell_of[k] = flatten(nodes[k], nodes, cell_of);
            }
        }
        for (const std::uint32_t root : std::span(graph.rates, roots)) {
            roots_.push_back(cell_of[root]);
        }
        values.resize(size());
        marked_.resize(size());
        link();
    }

    /// Of each cell.
    std::vector<double> values;

    [[nodiscard]] std::size_t size() const { return first_result_ + operations_.size(); }
    [[nodiscard]] std::uint32_t time_cell() const { return time_; }
    [[nodiscard]] std::span<const Operation> operations() const { return operations_; }
    /// The graph's node for each constant.
    [[nodiscard]] std::span<const std::uint32_t> constants() const { return constants_; }
    /// Null for a state, the time or a constant.
    [[nodiscard]] const Operation* operation_of(std::uint32_t cell) const {
        return cell < first_result_ ? nullptr : &operations_[cell - first_result_];
    }
    /// The cell of each root.
    [[nodiscard]] std::span<const std::uint32_t> roots() const { return roots_; }
    /// The cells that are computed from this one, and the roots that it is.
    [[nodiscard]] std::span<const std::uint32_t> users(std::uint32_t cell) const {
        return users_[cell];
    }
    [[nodiscard]] std::span<const std::uint32_t> roots_at(std::uint32_t cell) const {
        return roots_at_[cell];
    }

    /// Takes the constants' present values from the graph that it was made of.
    void load_constants(const episolve_graph& graph) {
        for (std::size_t k = 0; k < constants_.size(); ++k) {
            values[time_ + 1 + k] = graph.nodes[constants_[k]].value;
        }
    }
    void evaluate(double t, const double* y) {
        std::copy_n(y, time_, values.begin());
        values[time_] = t;
        run(operations_);
    }
    void run(std::span<const Operation> operations) {
        double* const x = values.data();
        for (const Operation& each : operations) {
            x[each.target] = each.op == EPISOLVE_OP_MULTIPLY ? x[each.a] * x[each.b]
                             : each.op == EPISOLVE_OP_ADD
                                 ? x[each.a] + x[each.b]
                                 : other_result(each.op, x[each.a], x[each.b], x[each.c]);
        }
    }

    /// `cell`, and in rising order all that can be reached from it by `next(cell)`, which gives a
    /// range of cells.
    template <class Next> std::vector<std::uint32_t> reach(std::uint32_t cell, Next next) {
        std::vector<std::uint32_t> found{cell};
        marked_[cell] = true;
        for (std::size_t k = 0; k < found.size(); ++k) {
            for (const std::uint32_t other : next(found[k])) {
                if (!marked_[other]) {
                    marked_[other] = true;
                    found.push_back(other);
                }
            }
        }
        for (const std::uint32_t each : found) {
            marked_[each] = false;
        }
        std::sort(found.begin() + 1, found.end());
        return found;
    }

    /// Of any operation but a sum and a product.
    static double other_result(std::uint32_t op, double a, double b, double c) {
        switch (op) {
        case EPISOLVE_OP_SUBTRACT: return a - b;
        case EPISOLVE_OP_DIVIDE: return a / b;
        case EPISOLVE_OP_NEGATE: return -a;
        case EPISOLVE_OP_POWER: return b == 2 ? a * a : std::pow(a, b);
        case EPISOLVE_OP_EXP: return std::exp(a);
        case EPISOLVE_OP_LOG: return std::log(a);
        case EPISOLVE_OP_SQRT: return std::sqrt(a);
        case EPISOLVE_OP_SIN: return std::sin(a);
        case EPISOLVE_OP_COS: return std::cos(a);
        case EPISOLVE_OP_TAN: return std::tan(a);
        case EPISOLVE_OP_TANH: return std::tanh(a);
        case EPISOLVE_OP_SELECT: return a != 0 ? b : c;
        case EPISOLVE_OP_LESS: return a < b ? 1 : 0;
        case EPISOLVE_OP_LESS_EQUAL: return a <= b ? 1 : 0;
        case EPISOLVE_OP_EQUAL: return a == b ? 1 : 0;
        default: return NAN;
        }
    }

private:
    /// A list of numbers for each cell.
    class Lists {
    public:
        /// `pairs(add)` calls `add(cell, entry)` for every entry.
        template <class Pairs> void fill(std::size_t cells, Pairs pairs) {
            starts_.assign(cells + 2, 0);
            pairs([&](std::uint32_t cell, std::uint32_t /*entry*/) { ++starts_[cell + 2]; });
            std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
            entries_.resize(starts_.back());
            pairs([&](std::uint32_t cell, std::uint32_t entry) {
                entries_[starts_[cell + 1]++] = entry;
            });
        }
        std::span<const std::uint32_t> operator[](std::uint32_t cell) const {
            return {entries_.data() + starts_[cell], entries_.data() + starts_[cell + 1]};
        }

    private:
        std::vector<std::uint32_t> starts_, entries_;
    };

    /// The nodes that the roots need, each after its operands. Those of one root stay together, so
    /// that following a change touches few lines of the cache.
    static std::vector<std::uint32_t> root_by_root(std::span<const episolve_node> nodes,
                                                   std::span<const std::uint32_t> roots) {
        std::vector<std::uint32_t> order, visited_operands(nodes.size());
        std::vector<bool> is_placed(nodes.size());
        std::vector<std::uint32_t> pending(roots.rbegin(), roots.rend());
        while (!pending.empty()) {
            const std::uint32_t k = pending.back();
            if (nodes[k].varies != 0 && visited_operands[k] < nodes[k].operand_count) {
                pending.push_back(nodes[k].operands[visited_operands[k]++]);
                continue;
            }
            pending.pop_back();
            if (!is_placed[k]) {
                is_placed[k] = true;
                order.push_back(k);
            }
        }
        return order;
    }

    std::uint32_t add(std::uint32_t op, std::span<const std::uint32_t> cells) {
        const auto operand = [&](std::size_t k) { return cells[k < cells.size() ? k : 0]; };
        const auto target = static_cast<std::uint32_t>(size());
        operations_.push_back({op, target, operand(0), operand(1), operand(2)});
        return target;
    }

    std::uint32_t add_up(std::span<const std::uint32_t> terms) {
        if (terms.size() == 1) {
            return terms[0];
        }
        const std::uint32_t halves[] = {add_up(terms.first(terms.size() / 2)),
                                        add_up(terms.subspan(terms.size() / 2))};
        return add(EPISOLVE_OP_ADD, halves);
    }

    std::uint32_t flatten(const episolve_node& node, std::span<const episolve_node> nodes,
                          std::span<const std::uint32_t> cell_of) {
        if (node.op == EPISOLVE_OP_STATE || node.op == EPISOLVE_OP_TIME) {
            return node.op == EPISOLVE_OP_STATE ? node.index : time_;
        }
        std::vector<std::uint32_t> cells(node.operand_count);
        std::transform(node.operands, node.operands + cells.size(), cells.begin(),
                       [&](std::uint32_t operand) { return cell_of[operand]; });
        if (node.op != EPISOLVE_OP_DOT) {
            return add(node.op, cells);
        }
        for (std::size_t j = 0; j < cells.size(); j += 2) {
            const episolve_node& factor = nodes[node.operands[j]];
            cells[j / 2] = factor.op == EPISOLVE_OP_CONSTANT && factor.value == 1
                               ? cells[j + 1]
                               : add(EPISOLVE_OP_MULTIPLY, std::span(cells).subspan(j, 2));
        }
        return add_up(std::span(cells).first(cells.size() / 2));
    }

    void link() {
        users_.fill(size(), [&](auto add_user) {
            for (const Operation& each : operations_) {
                add_user(each.a, each.target);
                if (each.b != each.a) {
                    add_user(each.b, each.target);
                }
                if (each.c != each.a && each.c != each.b) {
                    add_user(each.c, each.target);
                }
            }
        });
        roots_at_.fill(size(), [&](auto add_root) {
            for (std::uint32_t root = 0; root < roots_.size(); ++root) {
                add_root(roots_[root], root);
            }
        });
    }

    std::uint32_t time_;
    std::uint32_t first_result_ = 0;
    std::vector<std::uint32_t> constants_;
    std::vector<Operation> operations_;
    std::vector<std::uint32_t> roots_;
    Lists users_, roots_at_;
    std::vector<bool> marked_;
};

} // namespace episolve
