#include "solve/kinds.hpp"

#include "solve/diagnosis.hpp"
#include "solve/random/whole_people.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

/// What the model has or lacks, that the method does not solve it.
std::string kind_fault(unsigned kind, const MethodChoice& method) {
    if (kind == EPISOLVE_NOISY) {
        return fmt::format("the model has 'noise', which {} would leave out", method.name());
    }
    if (kind == EPISOLVE_FRACTIONAL) {
        return fmt::format("the model is of fractional order, which {} does not solve",
                           method.name());
    }
    return method.method().has_flag(EPISOLVE_NOISY)
               ? fmt::format("{} solves flows with 'noise', and the model has none", method.name())
               : fmt::format("{} solves models of fractional order, and this one has no 'order'",
                             method.name());
}

std::string stochastic_fault(const Model& model, const MethodChoice& method) {
    if (!model.lags.empty()) {
        return fmt::format("{} draws each move from the present state, and cannot follow a delay; "
                           "for a waiting time that is nearly fixed, give the flow 'stages'",
                           method.name());
    }
    if (model.opaque.function != nullptr || model.has_equations) {
        return fmt::format("{} moves one person at a time along a model's flows, and this model "
                           "{}; write it with 'flows', as in 'S -> I: beta*S*I'",
                           method.name(), model.has_equations ? "has 'equations'" : "is opaque");
    }
    for (const Reaction& reaction : model.reactions) {
        if (std::ranges::any_of(reaction.changes, [](const StateChange& change) {
                return change.amount != std::round(change.amount);
            })) {
            return fmt::format("{} moves whole people, and the flow '{}' moves a fraction of one; "
                               "put the fraction in the rate of a flow of its own",
                               method.name(), reaction_text(model, reaction));
        }
    }
    return "";
}

} // namespace

unsigned problem_kind(const Model& model) {
    if (!model.orders.empty()) {
        return EPISOLVE_FRACTIONAL;
    }
    return model.noises.empty() ? EPISOLVE_ORDINARY : EPISOLVE_NOISY;
}

unsigned kind_of_run(const Model& model, const MethodChoice& method) {
    const bool is_whole = model.has_whole_orders && !method.method().has_flag(EPISOLVE_FRACTIONAL);
    const unsigned kind = is_whole ? unsigned{EPISOLVE_ORDINARY} : problem_kind(model);
    const bool jumps = kind == EPISOLVE_ORDINARY && method.method().has_flag(EPISOLVE_STOCHASTIC);
    return jumps ? unsigned{EPISOLVE_STOCHASTIC} : kind;
}

std::string unsuitability(const Model& model, const MethodChoice& method,
                          const Registry* registry) {
    const unsigned kind = kind_of_run(model, method);
    if (!solves(method.method().table.flags, kind)) {
        const std::string others = installed_methods(registry, 0, 0, kind);
        return fmt::format("{}; use a method that solves it{}{}", kind_fault(kind, method),
                           others.empty() ? "" : ": ", others);
    }
    if (kind == EPISOLVE_STOCHASTIC) {
        return stochastic_fault(model, method);
    }
    if (method.method().has_flag(EPISOLVE_NEEDS_REACTIONS) &&
        (model.opaque.function != nullptr || model.has_equations)) {
        return fmt::format("{} works on a model's flows, and this model {}; write it with 'flows', "
                           "as in 'S -> I: beta*S*I'",
                           method.name(), model.has_equations ? "has 'equations'" : "is opaque");
    }
    if (model.opaque.function == nullptr || !method.method().has_flag(EPISOLVE_NEEDS_GRAPH)) {
        return "";
    }
    const std::string others = installed_methods(registry, 0, EPISOLVE_NEEDS_GRAPH);
    return fmt::format("{} needs a model's equations, and {} is opaque: it gives only values; use "
                       "a method that needs no more{}{}",
                       method.name(), model.name, others.empty() ? "" : ": ", others);
}

} // namespace episolve
