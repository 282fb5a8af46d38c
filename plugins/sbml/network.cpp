#include "network.hpp"

#include "refusal.hpp"

namespace episolve::sbml {

Quantity& Network::add(Quantity quantity) {
    if (const Quantity* other = find_named(quantity.name)) {
        throw Refusal(quantity.line, "the id " + in_quotes(quantity.name) +
                                         " is used already, on line " +
                                         std::to_string(other->line));
    }
    Quantity& added = quantities.emplace_back(std::move(quantity));
    by_name_[added.name] = &added;
    return added;
}

Quantity& Network::add_helper(Quantity quantity) {
    while (by_name_.contains(quantity.name)) {
        quantity.name += '_';
    }
    return add(std::move(quantity));
}

Quantity* Network::find(const Expression& name) {
    return name.name() != nullptr ? find_named(*name.name()) : nullptr;
}

Quantity* Network::find_named(const std::string& name) {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? nullptr : found->second;
}

void Network::rewrite(const ModelFile& file,
                      const std::function<Expression(const Expression&)>& change, bool but_starts) {
    for (std::size_t k = 0, count = quantities.size(); k < count; ++k) {
        Quantity& quantity = quantities[k];
        file.at_line(quantity.line);
        if (quantity.role == Quantity::Role::let || !but_starts) {
            quantity.value = change(quantity.value);
        }
        for (Expression& term : quantity.terms) {
            term = change(term);
        }
    }
    for (Event& event : events) {
        file.at_line(event.line);
        event.trigger = change(event.trigger);
        for (std::optional<Expression>* part : {&event.delay, &event.priority}) {
            *part = *part ? std::optional(change(**part)) : std::nullopt;
        }
        for (Event::Assignment& assignment : event.assignments) {
            assignment.value = change(assignment.value);
        }
    }
}

} // namespace episolve::sbml
