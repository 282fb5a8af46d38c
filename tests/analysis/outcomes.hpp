// Reading what `analyze` and `fit` gave.
#pragma once

#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <string>

namespace episolve::test {

/// The number in `column`, in the row whose `key` column holds `name`.
inline double looked_up(const Ran& ran, const std::string& table, const std::string& key,
                        const std::string& name, const std::string& column) {
    const std::vector<std::string>& names = ran.texts(table, key);
    const auto row = std::ranges::find(names, name);
    REQUIRE(row != names.end());
    return ran.numbers(table, column)[static_cast<std::size_t>(row - names.begin())];
}

inline double named_value(const Ran& ran, const std::string& table, const std::string& name) {
    return looked_up(ran, table, "name", name, "value");
}

} // namespace episolve::test
