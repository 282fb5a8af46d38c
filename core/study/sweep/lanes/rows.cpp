#include "study/sweep/lanes/rows.hpp"

#include "study/sweep/lanes/vector.hpp"

namespace episolve {
namespace {

template <std::size_t Width> struct LaneRowsOf {
    using V = LaneVector<Width>;
    using Real = typename V::Real;
    using Mask = typename V::Mask;

    [[gnu::always_inline]] static void put(double* to, Real x, std::uint32_t active) {
        V::store(to, V::select(V::mask_of(active), x, V::load(to)));
    }
    [[gnu::always_inline]] static Real slack(Real t, TimeSpan span) {
        return (V::abs(t) + std::abs(span.from)) * TimeSpan().slack(1);
    }

    [[gnu::always_inline]] static std::uint32_t below(const double* a, const double* b,
                                                      std::size_t count) {
        std::uint32_t bits = 0;
        for (std::size_t lane = 0; lane < count; lane += Width) {
            bits |= V::below(V::load(a + lane), V::load(b + lane)) << lane;
        }
        return bits;
    }

    [[gnu::always_inline]] static std::uint32_t at_most(const double* a, const double* b,
                                                        std::size_t count) {
        std::uint32_t bits = 0;
        for (std::size_t lane = 0; lane < count; lane += Width) {
            bits |= V::at_most(V::load(a + lane), V::load(b + lane)) << lane;
        }
        return bits;
    }

    [[gnu::always_inline]] static std::uint32_t nonzero(const double* row, std::size_t count) {
        std::uint32_t bits = 0;
        for (std::size_t lane = 0; lane < count; lane += Width) {
            bits |= (V::all ^ V::at_most(V::abs(V::load(row + lane)), Real{})) << lane;
        }
        return bits;
    }

    [[gnu::always_inline]] static std::uint32_t reached(const double* due, const double* time,
                                                        TimeSpan span, std::size_t count) {
        std::uint32_t bits = 0;
        for (std::size_t lane = 0; lane < count; lane += Width) {
            const Real t = V::load(time + lane);
            bits |= V::at_most(V::load(due + lane), t + slack(t, span)) << lane;
        }
        return bits;
    }

    [[gnu::always_inline]] static void fill(double* row, double value, std::uint32_t active,
                                            std::size_t count) {
        for (std::size_t lane = 0; lane < count; lane += Width) {
            put(row + lane, value - Real{}, active >> lane);
        }
    }

    [[gnu::always_inline]] static std::uint32_t copy(double* to, const double* from,
                                                     std::size_t rows, std::uint32_t active,
                                                     std::size_t count) {
        std::uint32_t finite = 0;
        for (std::size_t lane = 0; lane < count; lane += Width) {
            std::uint32_t all = V::all;
            for (std::size_t i = lane; i < rows * count; i += count) {
                const Real x = V::load(from + i);
                put(to + i, x, active >> lane);
                all &= V::below(V::abs(x), Real{} + HUGE_VAL);
            }
            finite |= all << lane;
        }
        return active & ~finite;
    }

    [[gnu::always_inline]] static void lower(double* row, const double* limit, std::uint32_t active,
                                             std::size_t count) {
        for (std::size_t lane = 0; lane < count; lane += Width) {
            put(row + lane, V::min(V::load(limit + lane), V::load(row + lane)), active >> lane);
        }
    }

    // Neighbours mostly reach a knot together, and then pass it together.
    [[gnu::always_inline]] static void pass_knots(LaneKnots& knots, double* slots,
                                                  const double* time, TimeSpan span,
                                                  std::uint32_t active, std::size_t count) {
        for (std::size_t lane = 0; lane < count; lane += Width) {
            const Real t = V::load(time + lane);
            const Real now = t + slack(t, span);
            while (const std::uint32_t due =
                       V::at_most(V::load(&knots.time[lane]), now) & active >> lane) {
                const double index = knots.index[lane + std::countr_zero(due)];
                const std::uint32_t together =
                    due & V::at_most(V::abs(V::load(&knots.index[lane]) - index), Real{});
                const TableChange* change = knots.changes + static_cast<std::ptrdiff_t>(index);
                for (const double knot = change->time; change->time == knot; ++change) {
                    put(slots + change->slot * count + lane, change->value - Real{}, together);
                }
                put(&knots.time[lane], change->time - Real{}, together);
                put(&knots.index[lane], static_cast<double>(change - knots.changes) - Real{},
                    together);
            }
        }
    }

    [[gnu::always_inline]] static void earliest_end(double* end, const double* a, const double* b,
                                                    TimeSpan span, std::uint32_t active,
                                                    std::size_t count) {
        const double last = span.to - span.slack(span.to);
        for (std::size_t lane = 0; lane < count; lane += Width) {
            const Real t = V::min(V::load(a + lane), V::load(b + lane));
            put(end + lane, V::select(V::negative(t - last), t, span.to - Real{}), active >> lane);
        }
    }

    [[gnu::always_inline]] static LineSides settle_line(const LaneLine& line, const double* time,
                                                        TimeSpan span, std::uint32_t active,
                                                        std::size_t count) {
        LineSides sides;
        for (std::size_t lane = 0; lane < count; lane += Width) {
            const std::uint32_t wanted = active >> lane & V::all;
            const Real t = V::load(time + lane);
            const Real offset = V::load(line.offset + lane);
            const Real slope = V::load(line.slope + lane);
            const Real root = -offset / slope;
            const std::uint32_t flat = V::at_most(V::abs(slope), Real{});
            const std::uint32_t rising = V::below(Real{}, slope);
            const std::uint32_t at_root =
                (flat & V::at_most(V::abs(offset), Real{})) |
                (~flat & V::at_most(V::abs(root - t), slack(t, span) * 0.5));
            const std::uint32_t was_on = V::below(Real{}, V::load(line.side + lane));
            const std::uint32_t held = line.held >> lane;
            const std::uint32_t on_at_root = (held & was_on) | (line.true_at_zero ? ~held : 0);
            const std::uint32_t on_elsewhere =
                (flat & V::below(Real{}, offset)) | (~flat & ~(V::below(root, t) ^ rising));
            const std::uint32_t on = (at_root & on_at_root) | (~at_root & on_elsewhere);
            put(line.side + lane, V::select(V::mask_of(on), Real{} + 1, Real{}), wanted);
            put(line.root + lane,
                V::select(V::mask_of(~flat & (on ^ rising)), V::max(t, root), Real{} + HUGE_VAL),
                wanted);
            const std::uint32_t defined =
                V::at_most(offset, offset) & V::below(V::abs(slope), Real{} + HUGE_VAL);
            sides.turned |= (wanted & (on ^ was_on)) << lane;
            sides.at_root |= (wanted & at_root) << lane;
            sides.undefined |= (wanted & ~defined) << lane;
        }
        return sides;
    }

    // `Alarms` allows twice as much for rounding, but of the largest size so far.
    [[gnu::always_inline]] static Sighting begin_watch(LaneWatch& watch, std::uint32_t active) {
        Sighting seen;
        for (std::size_t lane = 0; lane < watch.lanes; lane += Width) {
            Real largest{};
            Real lowest{};
            std::uint32_t sunk = 0;
            for (std::size_t i = lane; i < watch.states * watch.lanes; i += watch.lanes) {
                const Real y = V::load(watch.values + i);
                put(watch.marks + i, V::abs(y), active >> lane);
                largest = V::max(largest, V::abs(y));
                lowest = V::min(lowest, y - V::load(watch.floors + i));
                sunk |= V::below(Real{}, V::abs(y)) & V::below(V::abs(y), Real{} + watch.atol);
            }
            const Real noise = largest * -5e-13 - 10 * watch.atol;
            put(&watch.noise[lane], noise, active >> lane);
            seen.alarmed |= V::below(lowest, noise) << lane & active;
            seen.sunk |= sunk << lane & active;
        }
        return seen;
    }

    /// Of the values from `first` on and before `end`, a vector every `stride`.
    [[gnu::always_inline]] static std::uint32_t
    clear_among(const LaneWatch& watch, std::size_t first, std::size_t end, std::size_t stride) {
        Real lowest = Real{} + HUGE_VAL;
        for (std::size_t i = first; i < end; i += stride) {
            lowest = V::min(lowest, V::load(watch.values + i));
        }
        return V::at_most(Real{} + watch.atol, lowest);
    }

    [[gnu::always_inline]] static Sighting watch_among(const LaneWatch& watch, std::size_t first,
                                                       std::size_t end, std::size_t stride,
                                                       Real noise, std::uint32_t active,
                                                       std::uint32_t cleared) {
        const Real least_mark = V::select(V::mask_of(cleared), Real{} + HUGE_VAL, Real{});
        const Real grown = 90 * watch.atol - noise;
        Mask alarmed{};
        Mask sunk{};
        for (std::size_t i = first; i < end; i += stride) {
            const Real y = V::load(watch.values + i);
            const Real mark = V::max(least_mark, V::load(watch.marks + i));
            const Mask is_low = V::negative(V::abs(y) - watch.atol);
            const Mask was_zero = V::is_zero(mark);
            const Mask was_sunk = V::negative(mark - watch.atol) & ~was_zero;
            // Adding zero clears the sign of -0 - 0.
            alarmed |= V::bits(y - (V::load(watch.floors + i) + noise) + 0.0) |
                       (was_sunk & V::bits(grown - V::abs(y)));
            const Real size =
                V::select(was_sunk | (is_low & was_zero), V::min(mark, V::abs(y)), V::abs(y));
            sunk |= (is_low | was_sunk) & ~V::is_zero(size);
            put(watch.marks + i, size, active);
        }
        return {V::bits_of(alarmed) & active, V::bits_of(sunk) & active};
    }

    [[gnu::always_inline]] static std::uint32_t are_clear(const LaneWatch& watch) {
        std::uint32_t bits = 0;
        for (std::size_t lane = 0; lane < watch.lanes; lane += Width) {
            bits |= clear_among(watch, lane, watch.states * watch.lanes, watch.lanes) << lane;
        }
        return bits;
    }

    [[gnu::always_inline]] static Sighting watch(const LaneWatch& watch, std::uint32_t active,
                                                 std::uint32_t cleared) {
        Sighting seen;
        for (std::size_t lane = 0; lane < watch.lanes; lane += Width) {
            const auto [alarmed, sunk] =
                watch_among(watch, lane, watch.states * watch.lanes, watch.lanes,
                            V::load(&watch.noise[lane]), active >> lane, cleared >> lane);
            seen.alarmed |= alarmed << lane;
            seen.sunk |= sunk << lane;
        }
        return seen;
    }

    /// These two are for a single lane, whose vectors hold neighbouring states.
    [[gnu::always_inline]] static std::uint32_t is_clear_alone(const LaneWatch& watch) {
        const std::size_t whole = watch.states / Width * Width;
        return clear_among(watch, 0, whole, Width) == V::all
                   ? LaneRowsOf<1>::clear_among(watch, whole, watch.states, 1)
                   : 0;
    }

    [[gnu::always_inline]] static Sighting watch_alone(const LaneWatch& watch, std::uint32_t active,
                                                       std::uint32_t cleared) {
        const std::size_t whole = watch.states / Width * Width;
        const Sighting most = watch_among(watch, 0, whole, Width, Real{} + watch.noise[0],
                                          (active & 1U) * V::all, (cleared & 1U) * V::all);
        const Sighting rest =
            LaneRowsOf<1>::watch_among(watch, whole, watch.states, 1,
                                       LaneVector<1>::load(watch.noise.data()), active, cleared);
        return {(most.alarmed | rest.alarmed) != 0 ? 1U : 0, (most.sunk | rest.sunk) != 0 ? 1U : 0};
    }
};

template <template <auto> class For, std::size_t Width, std::size_t Widest> struct RowMathFor {
    using Rows = LaneRowsOf<Width>;
    static constexpr bool is_alone = Width == 1;
    static constexpr LaneRowMath table{
        For<&Rows::below>::call,
        For<&Rows::at_most>::call,
        For<&Rows::nonzero>::call,
        For<&Rows::reached>::call,
        For<&Rows::fill>::call,
        For<&Rows::copy>::call,
        For<&Rows::lower>::call,
        For<&Rows::pass_knots>::call,
        For<&Rows::earliest_end>::call,
        For<&Rows::settle_line>::call,
        For<&Rows::begin_watch>::call,
        For<(is_alone ? &LaneRowsOf<Widest>::is_clear_alone : &Rows::are_clear)>::call,
        For<(is_alone ? &LaneRowsOf<Widest>::watch_alone : &Rows::watch)>::call};
};

} // namespace

const LaneRowMath& lane_row_math(KernelKind kind, std::size_t count) {
    return table_for<RowMathFor>(kind, count);
}

} // namespace episolve
