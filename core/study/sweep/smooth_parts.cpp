#include "study/sweep/smooth_parts.hpp"

#include "expr/builtins.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {

SmoothParts::SmoothParts(const CompiledModel& model, NodeId expression)
    : guard_(model.model().graph, {&expression, 1}), y_(model.dimension()) {
    const Graph& graph = model.model().graph;
    for (const NodeId node : graph.reachable({&expression, 1})) {
        if (is_comparison(graph.op(node)) && graph.varies(node)) {
            const std::span<const NodeId> operands = graph.operands(node);
            comparisons_.push_back(model.function({node, operands[0], operands[1]}).evaluator());
        }
    }
}

void SmoothParts::set_slots(std::span<const double> slots) {
    guard_.set_slots(slots);
    for (const auto& comparison : comparisons_) {
        comparison->set_parameters(slots);
    }
}

std::span<const SmoothPart> SmoothParts::of(const Piece& piece) {
    piece_ = &piece;
    parts_.clear();
    for (double from = piece.from(); from < piece.to(); from = parts_.back().to) {
        const double to = guard_.safe_end(&piece, from, piece.to());
        parts_.push_back({from, to, from, to});
    }
    for (const auto& comparison : comparisons_) {
        comparison_ = comparison.get();
        uncut_.swap(parts_);
        parts_.clear();
        for (const SmoothPart& part : uncut_) {
            cut(part);
        }
    }
    return parts_;
}

std::array<double, 3> SmoothParts::compared_at(double t) {
    std::array<double, 3> values{};
    piece_->values(t, y_.data());
    comparison_->evaluate(t, y_.data(), values.data());
    return values;
}

void SmoothParts::evaluate(double t, double* values) {
    const std::array<double, 3> compared = compared_at(t);
    values[0] = compared[1] - compared[2];
}

void SmoothParts::cut(const SmoothPart& part) {
    const auto add = [&](const SmoothPart& cutting) {
        // Off centre, as an event function that only touches zero is apt to do so at a round time.
        const double middle = std::lerp(cutting.first, cutting.last, 0.4871);
        parts_.push_back({cutting.from, cutting.to, on_side_of(middle, cutting.first),
                          on_side_of(middle, cutting.last)});
    };
    SmoothPart rest = part;
    for (const double root : roots_.roots(*this, part.first, part.last, piece_->degree())) {
        if (rest.first < root && root < rest.last) {
            add({rest.from, root, rest.first, root});
            rest.from = rest.first = root;
        }
    }
    add(rest);
}

double SmoothParts::on_side_of(double middle, double end) {
    const double side = compared_at(middle)[0];
    const double room = std::abs(middle - end);
    double gap = std::numeric_limits<double>::epsilon() * std::max(std::abs(end), room);
    double t = end;
    for (; compared_at(t)[0] != side; gap *= 2) {
        if (!(0 < gap && gap < room)) {
            return middle;
        }
        t = end + std::copysign(gap, middle - end);
    }
    return t;
}

} // namespace episolve
