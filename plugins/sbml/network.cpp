#include "network.hpp"

#include "refusal.hpp"

namespace episolve::sbml {

std::string unused_name(const std::string& wanted,
                        const std::function<bool(const std::string&)>& is_taken) {
    constexpr std::size_t longest_suffix = 8;
    const std::string stem = wanted.substr(0, longest_name - longest_suffix);
    std::string name = wanted.size() > longest_name ? stem : wanted;
    for (std::size_t attempt = 1; is_taken(name); ++attempt) {
        check_limit(attempt, 1000, "names that begin alike and must be told apart");
        name = stem + "_" + (attempt == 1 ? "" : std::to_string(attempt));
    }
    return name;
}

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
    quantity.name = unused_name(quantity.name,
                                [&](const std::string& name) { return by_name_.contains(name); });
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
