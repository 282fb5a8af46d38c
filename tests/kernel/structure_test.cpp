// The work of a kernel follows the couplings that a model has, however it was written.
#include "kernel/code.hpp"
#include "kernel/pack.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <random>
#include <vector>

using namespace episolve;
using namespace episolve::kernel;

namespace {

enum class Mixing { dense, seasonal, ring };

/// SIR in groups, with states S[0], S[1], ..., I[0], ..., or else S[0], I[0], R[0], S[1], ...
struct GroupedSir {
    GroupedSir(std::uint32_t group_count, Mixing mixing, bool ages = false, bool by_group = false)
        : groups(group_count), interleaved(by_group), rates(3 * groups, g.constant(0)),
          runs(by_group ? 0 : 3, groups) {
        for (std::uint32_t i = 0; i < groups; ++i) {
            flow(at(0, i), at(1, i), g.make(Op::multiply, g.state(at(0, i)), force(i, mixing)));
            flow(at(1, i), at(2, i), g.make(Op::multiply, g.parameter(0), g.state(at(1, i))));
        }
        for (std::uint32_t s = 0; ages && s < 3; ++s) {
            for (std::uint32_t i = 0; i + 1 < groups; ++i) {
                flow(at(s, i), at(s, i + 1),
                     g.make(Op::multiply, g.parameter(1 + i), g.state(at(s, i))));
            }
        }
    }

    [[nodiscard]] std::uint32_t at(std::uint32_t state, std::uint32_t group) const {
        return interleaved ? 3 * group + state : state * groups + group;
    }

    NodeId force(std::uint32_t i, Mixing mixing) {
        std::vector<NodeId> pairs;
        for (std::uint32_t j = 0; j < (mixing == Mixing::ring ? 3 : groups); ++j) {
            NodeId entry = g.parameter(parameters++);
            if (mixing == Mixing::seasonal) {
                const NodeId season = g.make(Op::cos, g.time());
                entry =
                    g.make(Op::add, entry, g.make(Op::multiply, season, g.parameter(parameters++)));
            }
            const std::uint32_t other = mixing == Mixing::ring ? (i + groups + j - 1) % groups : j;
            pairs.insert(pairs.end(), {entry, g.state(at(1, other))});
        }
        return g.make(Op::dot, pairs);
    }

    void flow(std::uint32_t from, std::uint32_t to, NodeId rate) {
        rates[from] = g.make(Op::subtract, rates[from], rate);
        rates[to] = g.make(Op::add, rates[to], rate);
    }

    Blocks blocks() { return find_blocks(lower(g, rates, rates.size(), true), runs); }
    double packed_length() {
        return static_cast<double>(generated_length(pack(g, blocks(), runs, runs, 4), 16));
    }

    Graph g;
    std::uint32_t groups;
    bool interleaved;
    std::uint32_t parameters = 1 + groups;
    std::vector<NodeId> rates;
    std::vector<std::size_t> runs;
};

/// How many terms are read through an index, and so one at a time.
std::size_t indexed_terms(const LoopPlan& plan) {
    std::size_t count = 0;
    for (const Loop& loop : plan.loops) {
        count += loop.indices.size();
    }
    return count;
}

} // namespace

TEST_CASE("Groups run side by side, also with ageing or a matrix that varies") {
    const bool generates = runnable(default_kernel_kind()) != KernelKind::portable;
    for (const Mixing mixing : {Mixing::dense, Mixing::seasonal}) {
        for (const bool ages : {false, true}) {
            const GroupedSir sir(16, mixing, ages);
            const auto kernel = compile_taylor({sir.g, sir.rates, 48, sir.runs}, 16);
            CHECK(kernel->path() == (generates ? KernelPath::packed : KernelPath::loops));
        }
    }
    for (const std::uint32_t groups : {7U, 16U}) {
        const double plain = GroupedSir(groups, Mixing::dense).packed_length();
        CHECK(GroupedSir(groups, Mixing::dense, true).packed_length() < 1.6 * plain);
        CHECK(GroupedSir(groups, Mixing::seasonal).packed_length() < 2.5 * plain);
    }
}

TEST_CASE("A ring takes the same few loops at any size") {
    for (const bool ages : {false, true}) {
        const LoopPlan small = plan_loops(GroupedSir(100, Mixing::ring, ages).blocks(), false);
        const LoopPlan large = plan_loops(GroupedSir(1000, Mixing::ring, ages).blocks(), false);
        CHECK(large.loops.size() == small.loops.size());
        CHECK(indexed_terms(large) == indexed_terms(small));
    }
}

TEST_CASE("A large model runs in loops, which give the graph's values on any vectors to the bit") {
    for (const GroupedSir& sir :
         {GroupedSir(1001, Mixing::ring, true), GroupedSir(1001, Mixing::ring, true, true),
          GroupedSir(150, Mixing::seasonal)}) {
        const std::size_t n = sir.rates.size();
        std::vector<double> y(n);
        std::vector<double> parameters(sir.parameters);
        std::mt19937 random(1);
        for (std::vector<double>* values : {&y, &parameters}) {
            std::ranges::generate(*values,
                                  [&] { return std::generate_canonical<double, 53>(random); });
        }
        const auto rates_on = [&](KernelKind kind) {
            const auto kernel = compile_function({sir.g, sir.rates, n, sir.runs, kind});
            CHECK(kernel->path() == KernelPath::loops);
            const auto evaluator = kernel->evaluator();
            std::vector<double> rates(n);
            evaluator->set_parameters(parameters);
            evaluator->evaluate(0.3, y.data(), rates.data());
            return rates;
        };
        // With AVX-512, packed code still beats the loops on a ring of this size.
        const std::vector<double> rates =
            rates_on(is_supported(KernelKind::avx2) ? KernelKind::avx2 : KernelKind::portable);
        CHECK(rates == rates_on(KernelKind::portable));
        const std::vector<double> plain = sir.g.evaluate(sir.rates, 0.3, y, parameters);
        for (std::size_t i = 0; i < n; ++i) {
            REQUIRE_THAT(rates[i], WithinAbs(plain[sir.rates[i]], 1e-12));
        }
    }
}

TEST_CASE("A ring that is written patch by patch takes the same loops") {
    GroupedSir by_state(100, Mixing::ring);
    GroupedSir by_patch(100, Mixing::ring, false, true);
    const Blocks blocks = find_blocks_by_pattern(lower(by_patch.g, by_patch.rates, 300, true));
    CHECK(indexed_terms(plan_loops(blocks, false)) ==
          indexed_terms(plan_loops(by_state.blocks(), false)));
}
