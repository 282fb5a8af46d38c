// Numbers that begin on a cache line, so that no vector of them straddles two.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace episolve {

template <class T> struct LineAllocator {
    using value_type = T; // NOLINT(readability-identifier-naming): the standard's name
    static constexpr std::align_val_t line{64};

    LineAllocator() = default;
    template <class Other> explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), line));
    }
    void deallocate(T* values, std::size_t /*count*/) { ::operator delete(values, line); }
    bool operator==(const LineAllocator&) const = default;
};

using AlignedValues = std::vector<double, LineAllocator<double>>;

} // namespace episolve
