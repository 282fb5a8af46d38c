// What ranks tell each other, as bytes. Every rank runs the same program, so numbers go as they
// are.
#pragma once

#include "study/sweep/cluster.hpp"

#include <cstddef>
#include <cstring>
#include <span>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <vector>

namespace episolve {

// A field that is added to one of these types stops its binding from compiling.
inline auto fields_of(ValueLists& lists) {
    auto& [values, ends] = lists;
    return std::tie(values, ends);
}

inline auto fields_of(ChunkResult& result) {
    auto& [counts, statuses, factors, factor_extremes, measures, thinned, moments, extremes,
           bands] = result;
    return std::tie(counts, statuses, factors, factor_extremes, measures, thinned, moments,
                    extremes, bands);
}

inline auto fields_of(SweepBrief& brief) {
    auto& [step_id, scenario, checks_all, estimates, draws, fingerprint] = brief;
    return std::tie(step_id, scenario, checks_all, estimates, draws, fingerprint);
}

/// Calls `copy(address, bytes)` for each part of a value in turn. A list's length comes before its
/// items, and the list is then resized to it, so the same walk serves to write and to read.
template <class Value, class Copy> void walk_bytes(Value& value, Copy& copy) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
        copy(&value, sizeof value);
    } else if constexpr (requires { value.resize(0); }) {
        std::size_t size = value.size();
        copy(&size, sizeof size);
        value.resize(size);
        if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
            if (size > 0) {
                copy(value.data(), size * sizeof value[0]);
            }
        } else {
            for (auto& item : value) {
                walk_bytes(item, copy);
            }
        }
    } else {
        std::apply([&](auto&... fields) { (walk_bytes(fields, copy), ...); }, fields_of(value));
    }
}

template <class... Values> std::vector<std::byte> to_bytes(Values... values) {
    std::vector<std::byte> bytes;
    auto write = [&](const void* from, std::size_t count) {
        bytes.resize(bytes.size() + count);
        std::memcpy(&bytes[bytes.size() - count], from, count);
    };
    (walk_bytes(values, write), ...);
    return bytes;
}

template <class... Values> std::tuple<Values...> from_bytes(std::span<const std::byte> bytes) {
    auto read = [&](void* to, std::size_t count) {
        if (count > bytes.size()) {
            throw std::runtime_error("a message from another rank is cut short");
        }
        std::memcpy(to, bytes.data(), count);
        bytes = bytes.subspan(count);
    };
    std::tuple<Values...> values;
    std::apply([&](Values&... each) { (walk_bytes(each, read), ...); }, values);
    return values;
}

} // namespace episolve
