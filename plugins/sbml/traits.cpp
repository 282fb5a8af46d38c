#include "traits.hpp"

namespace episolve::sbml {

// From each quantity to those that use it, without recursion: a chain of rules may be long.
Traits::Traits(Network& network) {
    std::unordered_map<std::string, std::vector<const Quantity*>> users;
    std::vector<std::string> pending{"t"};
    traits_["t"] = reads_time;
    for (const Quantity& quantity : network.quantities) {
        quantity.value.visit([&](const Expression& part) {
            if (part.name() != nullptr) {
                users[*part.name()].push_back(&quantity);
            }
        });
        const unsigned own = (quantity.role == Quantity::Role::state ? reads_state : 0U) |
                             (quantity.is_set_by_events ? reads_event : 0U) |
                             (quantity.rate_of != nullptr ? has_history : 0U);
        if (own != 0) {
            traits_[quantity.name] = own;

            pending.push_back(quantity.name);
        }
    }
    while (!pending.empty()) {
        const std::string name = std::move(pending.back());
        pending.pop_back();
        const unsigned own = traits_[name];
        const unsigned for_a_start = (own & (reads_time | has_history)) != 0 ? has_history : 0U;
        for (const Quantity* user : users[name]) {
            unsigned& known = traits_[user->name];
            const unsigned passed = user->role == Quantity::Role::let ? own : for_a_start;
            if ((passed & ~known) != 0) {
                known |= passed;
                pending.push_back(user->name);
            }
        }
    }
}

unsigned Traits::of(const Expression& expression) const {
    unsigned all = 0;
    expression.visit([&](const Expression& part) {
        const auto found = part.name() != nullptr ? traits_.find(*part.name()) : traits_.end();
        all |= found != traits_.end() ? found->second : 0;
    });
    return all;
}

} // namespace episolve::sbml
