#include "table/results.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace episolve {

std::string ModelDescription::order_of(std::string_view state) const {
    const auto stem = [](std::string_view name) { return name.substr(0, name.find('[')); };
    std::string found;
    for (const NamedText& order : orders) {
        if (order.name.empty() || order.name == stem(state)) {
            found = order.text.starts_with('[') ? "order" : order.text;
        } else if (stem(order.name) == stem(state)) {
            found = "order";
        }
    }
    return found == "1" ? "" : found;
}
namespace {

template <class Tables> auto* table_named(Tables& tables, std::string_view name) {
    const auto found = std::find_if(tables.begin(), tables.end(),
                                    [&](const Table& table) { return table.name == name; });
    return found == tables.end() ? nullptr : &*found;
}

} // namespace

const Table* Results::find(std::string_view name) const { return table_named(tables, name); }
Table* Results::find(std::string_view name) { return table_named(tables, name); }

Table& Results::add(Table table) {
    // A run's id is unique and its tables come together, so thousands of runs need no long search.
    const std::string& run = table.origin.run;
    const auto rivals_end = std::find_if(tables.rbegin(), tables.rend(), [&](const Table& each) {
        return !run.empty() && each.origin.run != run;
    });
    if (std::any_of(tables.rbegin(), rivals_end,
                    [&](const Table& each) { return each.name == table.name; })) {
        throw std::logic_error("two tables are named '" + table.name + "'");
    }
    return tables.emplace_back(std::move(table));
}

} // namespace episolve
