#include "model/models.hpp"
#include "registry/registry.hpp"
#include "solve/equations.hpp"
#include "study/inference/predictor.hpp"
#include "support/plugins.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

const Registry& bundled() {
    static const Registry registry(bundled_plugins());
    return registry;
}

MethodChoice tight_method(const char* name) {
    MethodChoice method(bundled().method({name}));
    method.set({"rtol"}, 1e-12);
    return method;
}

/// The values themselves do not pass through the sensitivities, so their differences check them.
void check_against_differences(const ModelSpec& spec, const std::vector<std::string>& names,
                               const std::vector<Written>& observations,
                               const MethodChoice& method) {
    std::vector<Written> estimated;
    estimated.reserve(names.size());
    for (const std::string& name : names) {
        estimated.push_back({name});
    }
    ObservedModel observed = compile_observed(spec, estimated, observations);
    std::vector<SlotId> slots;
    Numbers at;
    for (const std::string& name : names) {
        slots.push_back(observed.model.slots_named(name).at(0));
        at.push_back(observed.model.slots[slots.back()].value);
    }
    std::vector<Query> queries;
    for (std::size_t c = 0; c < observations.size(); ++c) {
        for (const Interval interval : {Interval{0, 3}, {3, 11}, {11, 19}, {16, 33}, {40, 60}}) {
            queries.push_back({c, interval});
        }
    }
    const ResponseModel model(std::move(observed), slots, slots.size(), method, 0, {bundled()});
    Predictor predictor(model, queries);
    const auto predict = [&](const Numbers& where) {
        const Prediction* prediction = predictor.predict(where);
        INFO(predictor.failure());
        REQUIRE(prediction != nullptr);
        return *prediction;
    };
    const Prediction exact = predict(at);
    for (std::size_t j = 0; j < at.size(); ++j) {
        Numbers above = at;
        Numbers below = at;
        above[j] *= 1 + 1e-5;
        below[j] *= 1 - 1e-5;
        const Numbers high = predict(above).means;
        const Numbers low = predict(below).means;
        const double size = max_norm(as_span(exact.slopes.col(j)));
        INFO(names[j]);
        CHECK(size > 0);
        for (std::size_t row = 0; row < high.size(); ++row) {
            CHECK_THAT(exact.slopes(row, j),
                       WithinAbs((high[row] - low[row]) / (above[j] - below[j]), 1e-6 * size));
        }
    }
}

ModelSpec sir_with(const std::string& force, const std::string& doses = "0") {
    return system_of(
        {{"beta", "0.5"}, {"gamma", "0.2"}, {"day", "14.3"}, {"cap", "60"}, {"cut", "0.4"}},
        {{"S", "1000 - I"}, {"I", "3"}, {"C", "0"}},
        {{"S", "-(" + force + ")*S*I/1000 - " + doses},
         {"I", "(" + force + ")*S*I/1000 - gamma*I"},
         {"C", "(" + force + ")*S*I/1000"}});
}

TEST_CASE("Sensitivities are exact across switches, tables and events") {
    const MethodChoice method = tight_method(GENERATE("taylor", "dop853"));
    const auto check = [&](const ModelSpec& spec, const std::vector<std::string>& names) {
        check_against_differences(spec, names, {{"I"}, {"gamma*log(1 + increase(C)) + beta"}},
                                  method);
    };
    SECTION("a smooth model, and an initial value that another follows") {
        check(sir_with("beta*(1 + cut*sin(t))"), {"beta", "gamma", "cut", "I"});
    }
    SECTION("a switch at an estimated time") {
        check(sir_with("beta*if(t < day, 1, cut)"), {"beta", "day", "cut"});
    }
    SECTION("a switch on the state, on and off again") {
        check(sir_with("beta*if(I < cap, 1, 2*cut)"), {"beta", "gamma", "cap", "I"});
    }
    SECTION("doses until none are left") {
        check(sir_with("beta", "if(S > 0, cap, 0)"), {"beta", "cap"});
    }
    SECTION("a table") {
        ModelSpec spec = sir_with("beta*mobility");
        spec.parameters.push_back(
            {{"mobility"}, TimeTable{{0, 10, 25, 60}, {1, 0.6, 0.9, 1}, Interpolation::step, {}}});
        check(spec, {"beta", "gamma"});
    }
    SECTION("events at a fixed and an estimated time, which set a parameter and states") {
        ModelSpec spec = sir_with("beta");
        spec.events = {{.at = {{"day"}, {"2*day"}},
                        .set = values({{"beta", "beta*2*cut"}, {"I", "I + S*t/1000"}})},
                       {.at = {{"0"}, {"7"}}, .set = values({{"S", "S - cap"}})}};
        check(spec, {"beta", "day", "cut", "cap", "I"});
    }
    SECTION("events on the state, of which one sets off another") {
        ModelSpec spec = sir_with("beta");
        spec.events = {{.when = Written{"I > cap"},
                        .set = values({{"beta", "cut*I/100 + t/1000"}, {"S", "S/2"}})},
                       {.when = Written{"S < 500"}, .set = values({{"I", "I*cut"}})}};
        check(spec, {"beta", "gamma", "cap", "cut", "I"});
    }
    SECTION("a delayed event with values from its trigger") {
        ModelSpec spec = sir_with("beta");
        spec.events = {{.when = Written{"I > cap"},
                        .delay = Written{"day/4"},
                        .set = values({{"beta", "beta*cut"}, {"S", "S - at_trigger(cut*C + t)"}})}};
        check(spec, {"beta", "day", "cap", "cut"});
    }
    SECTION("an event that sets a parameter which others define") {
        ModelSpec spec = sir_with("rate");
        spec.parameters.push_back({{"rate"}, Written{"2.5*gamma"}});
        spec.events = {{.at = {{"day"}}, .set = values({{"rate", "rate*cut"}})}};
        check(spec, {"gamma", "day", "cut"});
    }
}

std::int32_t opaque_decay(void* /*data*/, double /*t*/, const double* y, const double* parameters,
                          double* dydt) {
    dydt[0] = -parameters[0] * y[0];
    return 0;
}

TEST_CASE("An opaque model falls back on differences, and says so") {
    ModelSpec spec = system_of({{"k", "0.3"}}, {{"y", "5"}}, {});
    spec.opaque.function = opaque_decay;
    ObservedModel observed = compile_observed(spec, {{"k"}}, std::vector<Written>{{"increase(y)"}});
    const std::vector<SlotId> slots = observed.model.slots_named("k");
    const ResponseModel model(std::move(observed), slots, 1, tight_method("dop853"), 0,
                              {bundled()});
    Predictor predictor(model, std::vector<Query>{{0, {0, 2}}});
    REQUIRE(predictor.predict(Numbers{0.3}) != nullptr);
    const Prediction prediction = *predictor.predict(Numbers{0.3});
    CHECK_FALSE(model.is_exact());
    CHECK_THAT(prediction.means.at(0), WithinRel(5 * std::expm1(-0.6), 1e-9));
    CHECK_THAT(prediction.slopes(0, 0), WithinRel(-10 * std::exp(-0.6), 1e-6));
}

} // namespace
} // namespace episolve::test
