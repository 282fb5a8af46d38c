// Members in lanes agree with single solves. EPISOLVE_TEST_MODELS asks for more models.
#include "numerics/random.hpp"
#include "pipeline/plan.hpp"
#include "pipeline/steps/catalog.hpp"
#include "registry/registry.hpp"
#include "support/catch.hpp"
#include "support/plugins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>

namespace episolve::test {
namespace {

/// More than the lanes, and no multiple of them.
constexpr std::size_t drawn_members = 37;

/// SEIRS with interventions, each present in some of the draws. Every member has its own `beta`,
/// its own time `t0`, and its own threshold `top`.
class DrawnStudy {
public:
    /// Only the lanes of a series follow quantities that are not linear in the states.
    DrawnStudy(std::uint64_t seed, bool has_series)
        : draws_(random_bits(2, seed)), nonlinear_(has_series ? 0.25 : 0) {
        draw_rates();
        draw_events();
        for (std::size_t i = 0; i < drawn_members; ++i) {
            betas.push_back(draws_.uniform(0.1, 0.7));
        }
    }

    /// Lanes take no event with a priority, so an idle one has each member solved on its own.
    [[nodiscard]] std::string step(const char* id, const std::string& method, bool alone) const {
        return fmt::format(R"yaml(
  - sweep:
      id: {}
      model:
        parameters: {{beta: 0.3, c: 1, idle: 0, t0: 5 + 90*beta, top: 0.01 + beta/10{}}}
        initial: {{S: 0.99, E: 0, I: 0.01, R: 0}}
        flows: {{S -> E: "{}*S*I", E -> I: E/4, I -> R: "{}", R -> S: R/50, S -> R: "{}"}}
        events: [{}{}]
      time: {{to: 120, step: 10}}
      over: {{beta: [{}]}}
      measure: [final(S), final(I), "at(c*I, 40)", "at(R, 60.5)"{}]
      bands: [I, c*S]
      {})yaml",
                           id, tables_, force_, recovery_, doses_, events_,
                           alone ? "{at: 0, priority: 1, set: {idle: 1}}" : "",
                           fmt::join(betas, ", "), measures_, method);
    }

    std::vector<double> betas;

private:
    void maybe(double chance, std::string& text, const std::string& more) {
        text += draws_.uniform() < chance ? more : "";
    }

    std::string table(const char* name, const char* interpolate) {
        const double gap = std::round(draws_.log_uniform(1, 40));
        std::vector<double> times, values;
        for (int k = -1; times.empty() || times.back() < 120; ++k) {
            times.push_back(k * gap);
            values.push_back(draws_.uniform(0.7, 1.2));
        }
        force_ += fmt::format("*{}", name);
        return fmt::format(", {}: {{times: [{}], values: [{}], interpolate: {}}}", name,
                           fmt::join(times, ", "), fmt::join(values, ", "), interpolate);
    }

    void draw_rates() {
        for (const char* kind : {"step", "linear", "spline"}) {
            tables_ += draws_.uniform() < 0.2 ? table(kind, kind) : "";
        }
        maybe(0.2, force_, "*if(t < t0, 1, 0.6)");
        maybe(0.1, force_, "*if(t >= 40 and t < 60, 0.5, 1)");
        maybe(0.1, force_, "*if(mod(t, 7) < 5, 1, 0.7)");
        maybe(0.2, force_, "*(1 + 0.3*cos(t/9))");
        maybe(0.1, force_, "*(0.6 + 0.4/(1 + exp(3*(t - t0))))");
        maybe(0.1, force_, "*if(R > 0.2, 0.8, 1)");
        recovery_ = draws_.uniform() < 0.2 ? "min(I/6, top/4 + I/20)" : "I/6";
        maybe(0.1, doses_, " + S*exp(-(t - t0)^2)/5");
        maybe(0.1, doses_, " + if(t > t0 and S > 0, 0.004, 0)");
        maybe(0.5, measures_, ", peak(I), min(S), integral(E + I)");
        maybe(nonlinear_, measures_, ", peak(S*I), integral(beta*c*S*I)");
    }

    void draw_events() {
        maybe(0.3, events_, "{at: t0, set: {c: c/2}}, ");
        maybe(0.2, events_, "{at: 40, set: {beta: 0.9*beta}}, ");
        maybe(0.2, events_, "{at: [0, 60, 120], set: {S: 0.9*S, R: R + 0.1*S}}, ");
        maybe(0.2, events_, "{at: t0, every: 11, until: 100, set: {I: I + 0.002}}, ");
        maybe(0.3, events_, "{when: I > top, set: {c: 0.3}}, {when: I < top/2, set: {c: 1}}, ");
        maybe(0.2, events_, "{when: E + I > top, delay: 6.3, once: true, set: {S: S/2}}, ");
        maybe(nonlinear_, events_, "{when: S*I > top/2 and t > 15, set: {E: E/2}}, ");
        maybe(0.1, events_, "{when: R > 0.45, stop: true}, ");
    }

    RandomStream draws_;
    double nonlinear_;
    std::string tables_, force_ = "beta*c", recovery_, doses_ = "0", events_, measures_;
};

/// Row r of `a` is compared with row r of `b`, or with the r-th from its end.
template <class Compare>
void compare_numbers(const Table& a, const Table& b, bool reversed, Compare compare) {
    REQUIRE(a.rows() == b.rows());
    for (const Column& column : a.columns) {
        for (std::size_t row = 0; row < a.rows(); ++row) {
            const std::size_t other = reversed ? a.rows() - 1 - row : row;
            INFO(a.name << ", " << column.name() << ", row " << row);
            if (column.name() == "status" || column.name() == "state") {
                REQUIRE(column.text(row) == b.at(column.name()).text(other));
            } else {
                const double x = column.number(row);
                const double y = b.at(column.name()).number(other);
                REQUIRE(std::isnan(x) == std::isnan(y));
                if (!std::isnan(x)) {
                    compare(x, y);
                }
            }
        }
    }
}

TEST_CASE("Members in lanes agree with single solves, whoever their neighbours are") {
    const char* wanted = std::getenv("EPISOLVE_TEST_MODELS");
    const std::uint64_t models = wanted != nullptr ? std::strtoull(wanted, nullptr, 10) : 60;
    const std::array<std::string, 5> methods{
        "method: taylor", "method: taylor",
        "method: dopri5\n      options: {rtol: 1e-10, atol: 1e-14}",
        "method: dop853\n      options: {rtol: 1e-11, atol: 1e-14}",
        "method: rk4\n      options: {step: 0.2}"};
    const std::array kinds{KernelKind::avx512, KernelKind::avx2, KernelKind::portable};
    const Registry registry(bundled_plugins());
    double in_lanes = 0;
    for (std::uint64_t seed = 0; seed < models; ++seed) {
        const std::string& method = methods[seed % methods.size()];
        DrawnStudy study(seed, method == methods[0]);
        std::string text = "steps:" + study.step("lanes", method, false);
        text += study.step("alone", method, true);
        std::ranges::reverse(study.betas);
        text += study.step("reversed", method, false);
        INFO("seed " << seed << "\n" << text);
        const KernelKind kind = kinds[seed % kinds.size()];
        Session session(
            {.registry = registry, .kernel = is_supported(kind) ? kind : default_kernel_kind()});
        run_plan(read_plan(parse_yaml(std::make_shared<const Source>(Source{"drawn", text})),
                           step_kinds(), registry),
                 session);

        const auto table = [&](const std::string& name) -> const Table& {
            return *session.results.find(name);
        };
        REQUIRE(table("alone.solves").at("in_lanes").number(0) == 0);
        in_lanes += table("lanes.solves").at("in_lanes").number(0);
        const auto agree = [](double x, double y) {
            REQUIRE_THAT(x, WithinAbs(y, 1e-6 * std::abs(y) + 1e-10));
        };
        compare_numbers(table("lanes"), table("alone"), false, agree);
        compare_numbers(table("lanes.bands"), table("alone.bands"), false, agree);
        compare_numbers(table("lanes"), table("reversed"), true, [](double x, double y) {
            REQUIRE(std::bit_cast<std::uint64_t>(x) == std::bit_cast<std::uint64_t>(y));
        });
    }
    const double share = in_lanes / static_cast<double>(models * drawn_members);
    WARN(fmt::format("{:.1f}% of the members were solved in lanes", 100 * share));
    // Most of the others have an event that moves t0, by setting beta.
    CHECK(share > 0.75);
}

} // namespace
} // namespace episolve::test
