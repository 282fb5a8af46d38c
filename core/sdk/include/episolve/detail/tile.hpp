// Neighbouring doubles in vector registers, for the loops that run over many states.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace episolve::detail {

/// What every 64-bit processor has, and what AVX2 has.
using NarrowVector = double __attribute__((vector_size(16)));
using WideVector = double __attribute__((vector_size(32)));

/// `Size` doubles, held as `Vector`s. That may be `double` itself.
template <class Vector, std::size_t Size> class Tile {
public:
    /// All zero.
    Tile() = default;
    explicit Tile(const double* x) {
        each([&](Vector& part, std::size_t at) { std::memcpy(&part, x + at, sizeof part); });
    }
    void store(double* x) {
        each([&](Vector& part, std::size_t at) { std::memcpy(x + at, &part, sizeof part); });
    }

    /// Adds a b. Each is a number, a tile, or the first of `Size` numbers.
    template <class A, class B> void add_product(const A& a, const B& b) {
        each([&](Vector& part, std::size_t at) { part += Part(a, at).value * Part(b, at).value; });
    }
    /// Becomes itself times a, plus b: a step of Horner's rule.
    template <class A, class B> void multiply_add(const A& a, const B& b) {
        each([&](Vector& part, std::size_t at) {
            part = part * Part(a, at).value + Part(b, at).value;
        });
    }
    template <class A> void add(const A& a) {
        each([&](Vector& part, std::size_t at) { part += Part(a, at).value; });
    }
    template <class A> void multiply(const A& a) {
        each([&](Vector& part, std::size_t at) { part *= Part(a, at).value; });
    }
    template <class A> void divide(const A& a) {
        each([&](Vector& part, std::size_t at) { part /= Part(a, at).value; });
    }
    /// Each element becomes the larger of itself and a's, and stays itself if either is NaN.
    template <class A> void raise_to(const A& a) {
        each([&](Vector& part, std::size_t at) {
            const Part other(a, at);
            part = other.value > part ? other.value : part;
        });
    }
    template <class A> void lower_to(const A& a) {
        each([&](Vector& part, std::size_t at) {
            const Part other(a, at);
            part = other.value < part ? other.value : part;
        });
    }
    /// Each element that is smaller in size than a's becomes zero.
    template <class A> void drop_below(const A& a) {
        each([&](Vector& part, std::size_t at) {
            const Part least(a, at);
            part = (-part > part ? -part : part) < least.value ? Vector{} : part;
        });
    }
    /// Bit j is set if element j is less than a's.
    template <class A> [[nodiscard]] std::uint32_t below(const A& a) const {
        using Bits = decltype(parts_[0] < parts_[0]);
        Bits weights{};
        for (std::size_t j = 0; j < width; ++j) {
            weights[j] = 1 << j;
        }
        Bits bits{};
#pragma GCC unroll 16
        for (std::size_t j = 0; j < Size / width; ++j) {
            bits |= parts_[j] < Part(a, j * width).value ? weights << j * width : Bits{};
        }
        std::uint32_t all = 0;
        for (std::size_t j = 0; j < width; ++j) {
            all |= static_cast<std::uint32_t>(bits[j]);
        }
        return all;
    }
    void make_absolute() {
        each([&](Vector& part, std::size_t) { part = -part > part ? -part : part; });
    }

private:
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a vector may be one double.
    static constexpr std::size_t width = sizeof(Vector) / sizeof(double);

    /// One vector of an operand.
    struct Part {
        Part(double x, std::size_t /*at*/) : value(x - Vector{}) {}
        Part(const double* x, std::size_t at) { std::memcpy(&value, x + at, sizeof value); }
        Part(const Tile& x, std::size_t at) : value(x.parts_[at / width]) {}
        Vector value;
    };

    template <class Action> void each(Action action) {
#pragma GCC unroll 16
        for (std::size_t j = 0; j < Size / width; ++j) {
            action(parts_[j], j * width);
        }
    }

    Vector parts_[Size / width]{};
};

inline constexpr std::size_t longest_tile = 16;

template <class Vector, std::size_t Size, class Action>
std::size_t for_whole_tiles(std::size_t first, std::size_t count, Action& action) {
    for (; first + Size <= count; first += Size) {
        Tile<Vector, Size> zeros;
        action(zeros, first);
    }
    return first;
}

/// Calls `action(zeros, first)` with tiles that cover `count` elements: long ones first. It must
/// take the tile by reference, as the way in which one is passed by value depends on the
/// instruction set.
template <class Vector, class Action> void for_tiles_of(std::size_t count, Action action) {
    std::size_t first = for_whole_tiles<Vector, longest_tile>(0, count, action);
    first = for_whole_tiles<Vector, 4>(first, count, action);
    for_whole_tiles<double, 1>(first, count, action);
}

/// Names a vector type as an argument.
template <class Vector> struct VectorTag { using Type = Vector; };

template <class Work> __attribute__((flatten)) void on_narrow_vectors(Work& work) {
    work(VectorTag<NarrowVector>());
}

#if defined(__x86_64__)
/// `work`, and all that it calls, is compiled into this function for AVX2, which must be there.
/// No products and sums are fused, so the results are those of narrow vectors to the bit.
template <class Work> __attribute__((flatten, target("avx2"))) void on_wide_vectors(Work& work) {
    work(VectorTag<WideVector>());
}
inline bool has_wide_vectors() { return __builtin_cpu_supports("avx2"); }
#else
template <class Work> void on_wide_vectors(Work& work) { on_narrow_vectors(work); }
inline bool has_wide_vectors() { return false; }
#endif

/// The same as `for_tiles_of`, on the vectors that suit the processor and the count.
template <class Action> void for_tiles(std::size_t count, Action action) {
    auto work = [&]<class Vector>(VectorTag<Vector>) { for_tiles_of<Vector>(count, action); };
    count >= longest_tile&& has_wide_vectors() ? on_wide_vectors(work) : on_narrow_vectors(work);
}

} // namespace episolve::detail
