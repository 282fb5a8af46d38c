// All that a method plugin includes. Describe the method in a `Method`, and export it:
//
//     EPISOLVE_METHOD({.about = {.name = "mine"}, .options = {...}, .solve = solve})
#pragma once

#include "about.hpp"
#include "options.hpp"
#include "paths.h"
#include "problem.hpp"

#include <cstring>
#include <exception>
#include <utility>
#include <vector>

namespace episolve {

struct Method {
    About about{};
    /// EPISOLVE_NEEDS_GRAPH, EPISOLVE_STIFF, EPISOLVE_ADAPTIVE and EPISOLVE_ONE_POLYNOMIAL; and
    /// the kinds of problem that it solves, such as EPISOLVE_STOCHASTIC, unless just ordinary ones.
    std::uint32_t flags = 0;
    /// Of convergence in the option `step`; 0 if none is claimed.
    std::uint32_t order = 0;
    std::vector<Option> options{};
    /// Emits pieces from `problem.from()` to `problem.to()`. Called from many threads at once.
    void (*solve)(const Problem& problem, const Options& options) = nullptr;
    /// Optional. Returns null, or a literal on why these values do not go together.
    const char* (*check_options)(const Options& options) = nullptr;
    /// Optional. Solves a sweep's members a lane each; see `episolve_members`.
    void (*solve_batch)(const episolve_members& members, const Options& options) = nullptr;
    /// What `solve_batch` does: EPISOLVE_BATCH_REVIEWS, and EPISOLVE_BATCH_ON_RATES.
    std::uint32_t batch_flags = 0;
    /// Optional. Draws a sweep's stochastic paths a lane each; see `episolve_paths`.
    void (*solve_paths)(const episolve_paths& paths, const Options& options) = nullptr;
};

namespace detail {

/// Presents the method that `Make` returns as the C table, and keeps exceptions on this side.
template <Method (*Make)()> class MethodExport {
public:
    static const episolve_plugin* plugin() noexcept { return &instance().plugin_; }

private:
    MethodExport() {
        for (const Option& option : method_.options) {
            options_.push_back(&option);
        }
        table_ = {sizeof(episolve_method), method_.flags,
                  method_.order,           static_cast<std::uint32_t>(options_.size()),
                  options_.data(),         &solve,
                  &check_options,          &ability};
    }

    static const MethodExport& instance() {
        static const MethodExport only;
        return only;
    }

    static void solve(const episolve_problem* raw, const double* values) noexcept {
        const Method& method = instance().method_;
        try {
            method.solve(Problem(*raw), Options(method.options, values));
        } catch (const Failure& failure) {
            raw->fail(raw->host, failure.time(), failure.what());
        } catch (const std::exception& error) {
            raw->fail(raw->host, unset, error.what());
        } catch (...) {
            raw->fail(raw->host, unset, "the method threw an exception");
        }
    }

    static const char* check_options(const double* values) noexcept {
        const Method& method = instance().method_;
        try {
            return method.check_options == nullptr
                       ? nullptr
                       : method.check_options(Options(method.options, values));
        } catch (...) {
            return "the method threw an exception while checking its options";
        }
    }

    template <auto Solve, class Members>
    static void solve_many(const Members* members, const double* values) noexcept {
        const Method& method = instance().method_;
        try {
            (method.*Solve)(*members, Options(method.options, values));
        } catch (...) {
            return; // The host solves unfinished members one by one, and learns the cause there.
        }
    }

    static const void* ability(const char* id) noexcept {
        const Method& method = instance().method_;
        static const episolve_batch batch{sizeof(episolve_batch), &solve_many<&Method::solve_batch>,
                                          method.batch_flags};
        static const episolve_path_batch paths{sizeof(episolve_path_batch),
                                               &solve_many<&Method::solve_paths>};
        if (method.solve_batch != nullptr && std::strcmp(id, EPISOLVE_BATCH_ID) == 0) {
            return &batch;
        }
        return method.solve_paths != nullptr && std::strcmp(id, EPISOLVE_PATH_BATCH_ID) == 0
                   ? &paths
                   : nullptr;
    }

    Method method_ = Make();
    std::vector<const Option*> options_;
    episolve_method table_{};
    episolve_plugin plugin_ = describe_plugin(method_.about, nullptr, &table_);
};

} // namespace detail
} // namespace episolve

/// Exports a `Method`. Use it once in a library, outside any namespace.
#define EPISOLVE_METHOD(...)                                                                       \
    static episolve::Method episolve_make_method() { return __VA_ARGS__; }                         \
    extern "C" const episolve_plugin* episolve_plugin_entry() {                                    \
        return episolve::detail::MethodExport<episolve_make_method>::plugin();                     \
    }
