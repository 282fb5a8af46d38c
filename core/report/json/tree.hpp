// A JSON tree that keeps its keys in order, and is parsed in linear time.
#pragma once

#include <nlohmann/json.hpp>

namespace episolve::report {

/// As nlohmann::ordered_map, but lets the parser add a key without searching the others: there may
/// be tens of thousands of tables or outputs. Look keys up through a const tree, or with `find`.
template <class Name, class Item, class... Rest>
struct AppendingMap : nlohmann::ordered_map<Name, Item, Rest...> {
    using nlohmann::ordered_map<Name, Item, Rest...>::ordered_map;
    Item& operator[](const Name& name) { return this->emplace_back(name, Item()).second; }
};

using Tree = nlohmann::basic_json<AppendingMap>;

} // namespace episolve::report
