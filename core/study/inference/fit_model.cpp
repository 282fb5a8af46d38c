#include "study/inference/fit_model.hpp"

#include "base/limits.hpp"
#include "study/inference/table_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// A name that gets slots of its own, with what they will stand for.
struct FreeName {
    Written name;
    FreeValue value;
};

std::vector<FreeName> free_names(const FitRequest& request, ModelSpec& spec) {
    std::vector<FreeName> names;
    for (std::size_t w = 0; w < request.wanted.size(); ++w) {
        const Written& name = request.wanted[w].name;
        const std::vector<double> times = open_table(spec, name);
        if (times.empty() && request.wanted[w].smooth) {
            throw InputError(name.place,
                             fmt::format("`smooth` is for a table in time, and '{}' is none; give "
                                         "it as {{times: [...], values: [...]}}",
                                         name.text));
        }
        if (times.empty()) {
            names.push_back({name, {{}, w}});
        }
        for (std::size_t row = 0; row < times.size(); ++row) {
            names.push_back(
                {{row_parameter(name.text, row), name.place}, {{}, w, row, times[row]}});
        }
        limits::check(static_cast<double>(names.size()), limits::fit_estimates, "estimates",
                      name.place);
    }
    return names;
}

/// Those of a name, none of which is among `taken`.
std::vector<SlotId> slots_to_free(const Model& model, const Written& name,
                                  const std::vector<SlotId>& taken) {
    std::string close_set = name.text;
    std::erase(close_set, ' ');
    std::vector<SlotId> slots = model.slots_named(name.text);
    slots = slots.empty() ? model.slots_named(close_set) : slots;
    if (slots.empty()) {
        throw InputError(name.place, fmt::format("'{}' cannot be estimated", close_set));
    }
    limits::check(static_cast<double>(taken.size() + slots.size()), limits::fit_estimates,
                  "estimates", name.place);
    if (const auto again = std::ranges::find_first_of(slots, taken); again != slots.end()) {
        throw InputError(name.place,
                         fmt::format("'{}' is estimated or given twice", model.slots[*again].name));
    }
    return slots;
}

/// `prior` is null for a value that has none of its own.
Unknown unknown_from(const WantedEstimate& wanted, const Slot& slot, const Prior* prior) {
    const auto fault = [&](const std::string& message) {
        return InputError(wanted.name.place, message);
    };
    Unknown unknown{slot.name, wanted.start.value_or(slot.value)};
    const double least = wanted.prior ? wanted.prior->density().lower : unknown.lower;
    const double most = wanted.prior ? wanted.prior->density().upper : unknown.upper;
    unknown.upper = std::min(wanted.upper.value_or(most), most);
    const bool stays_positive = std::isinf(least) && unknown.start >= 0 && unknown.upper > 0;
    unknown.lower = std::max(wanted.lower.value_or(stays_positive ? 0 : least), least);
    if (unknown.lower >= unknown.upper) {
        throw fault(fmt::format("the lower bound of {} is not below its upper bound{}", slot.name,
                                wanted.prior ? ", within the range of its prior" : ""));
    }
    const double inside = std::clamp(unknown.start, unknown.lower, unknown.upper);
    if (inside != unknown.start && wanted.start) {
        throw fault(fmt::format("the start of {} lies outside its bounds", slot.name));
    }
    unknown.start = inside;
    if (prior != nullptr && !prior->allows(inside)) {
        const double median = prior->quantile(0.5);
        unknown.start = unknown.is_on_bound(median) ? (unknown.lower + unknown.upper) / 2 : median;
    }
    if (wanted.smooth && unknown.lower >= 0 && unknown.start == 0) {
        throw fault(fmt::format("{} is smoothed on a log scale, so it cannot start at 0; give it a "
                                "start, or a negative lower bound",
                                slot.name));
    }
    return unknown;
}

/// An order is at most 1, whatever the request says.
WantedEstimate within_range(WantedEstimate wanted, const Model& model, SlotId slot) {
    if (std::ranges::any_of(model.orders, [&](NodeId order) {
            return model.graph.op(order) == Op::parameter && model.graph.index(order) == slot;
        })) {
        wanted.upper = std::min(wanted.upper.value_or(1), 1.0);
    }
    return wanted;
}

bool silently_loses_most_of_prior(const WantedEstimate& wanted, const Unknown& unknown) {
    return wanted.prior && !wanted.lower && wanted.prior->quantile(0.5) <= unknown.lower;
}

} // namespace

std::vector<std::string> FitModel::input_names() const {
    std::vector<std::string> names(slots.size());
    std::ranges::transform(slots, names.begin(),
                           [&](SlotId slot) { return observed.model.slots[slot].name; });
    return names;
}

std::optional<std::string> FitModel::input_within(const Written& expression) const {
    const std::vector<std::string> names = input_names();
    CompileOptions options{.expressions = {expression}};
    for (const std::string& name : names) {
        options.free.push_back({name});
    }
    const Model model = compile_model(spec, options);
    for (const NodeId node : model.graph.reachable(model.expressions.front())) {
        if (model.graph.op(node) == Op::parameter) {
            const std::string& name = model.slots[model.graph.index(node)].name;
            if (std::ranges::count(names, name) > 0) {
                return name;
            }
        }
    }
    return std::nullopt;
}

FitModel compile_for_fit(const FitRequest& request, ModelSpec spec) {
    const std::vector<FreeName> estimated = free_names(request, spec);
    std::vector<Written> names(estimated.size());
    std::ranges::transform(estimated, names.begin(), &FreeName::name);
    names.insert(names.end(), request.given.begin(), request.given.end());
    std::vector<Written> observations(request.columns.size());
    std::ranges::transform(request.columns, observations.begin(), &ColumnModel::value);

    FitModel fit{std::move(spec)};
    fit.observed = compile_observed(fit.spec, names, observations);
    const Model& model = fit.observed.model;
    for (std::size_t k = 0; k < names.size(); ++k) {
        const std::vector<SlotId> slots = slots_to_free(model, names[k], fit.slots);
        fit.slots.insert(fit.slots.end(), slots.begin(), slots.end());
        const bool is_given = k >= estimated.size();
        if (slots.size() > 1 && (is_given || estimated[k].value.row)) {
            throw InputError(names[k].place,
                             fmt::format("'{}' has a value for each group, and must be one number",
                                         names[k].text));
        }
        for (const SlotId slot : is_given ? std::vector<SlotId>() : slots) {
            FreeValue& value = fit.free.emplace_back(estimated[k].value);
            const WantedEstimate& wanted = request.wanted[value.wanted];
            value.unknown = unknown_from(within_range(wanted, model, slot), model.slots[slot],
                                         own_prior(wanted, value));
            if (slot == slots.front() && value.row.value_or(0) == 0 &&
                silently_loses_most_of_prior(wanted, value.unknown)) {
                fit.warnings.push_back(fmt::format(
                    "{} is kept at 0 or above, which cuts off half of its prior or more; say "
                    "`lower: 0` if that is meant, or give a negative `lower`",
                    wanted.name.text));
            }
        }
    }
    return fit;
}

const Prior* own_prior(const WantedEstimate& wanted, const FreeValue& value) {
    const bool follows_walk = wanted.smooth && value.row > 0U;
    return wanted.prior && !follows_walk ? &*wanted.prior : nullptr;
}

} // namespace episolve
