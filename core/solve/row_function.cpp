#include "solve/row_function.hpp"

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

std::vector<NodeId> growing_nodes(const Model& model) {
    std::vector<NodeId> nodes(model.increases.size());
    std::ranges::transform(model.increases, nodes.begin(), &Increase::of);
    return nodes;
}

} // namespace

RowFunction::RowFunction(const CompiledModel& model, const SlotValues& slots,
                         std::vector<NodeId> nodes)
    : model_(model.model()), slots_(slots), holds_increase_(model_.hold_increases(nodes)),
      has_increases_(std::ranges::count(holds_increase_, true) > 0),
      growing_(model, slots, growing_nodes(model_)),
      function_(model, has_increases_ ? with_increases_ : slots, std::move(nodes)),
      values_(holds_increase_.size()) {}

std::span<const double> RowFunction::operator()(double t, const double* y) {
    if (!has_increases_) {
        return function_(t, y);
    }
    const bool is_first = before_.empty();
    const std::span<const double> now = growing_(t, y);
    with_increases_.assign(slots_.values());
    for (std::size_t k = 0; k < before_.size(); ++k) {
        with_increases_.set(model_.increases[k].slot, now[k] - before_[k]);
    }
    before_.assign(now.begin(), now.end());
    function_.evaluate(t, y, values_.data());
    for (std::size_t k = 0; is_first && k < values_.size(); ++k) {
        values_[k] = holds_increase_[k] ? std::numeric_limits<double>::quiet_NaN() : values_[k];
    }
    return values_;
}

} // namespace episolve
