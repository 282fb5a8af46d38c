// A model plugin on the SDK of release 1.1. Kept as it is.
#include <episolve/model.hpp>

static void declare(episolve::ModelBuilder& model) {
    model.dimension("age", {"young", "old"});
    const auto k = model.parameter("k", 0.2);
    const auto dose = model.table("dose", {{0.0, k}, {4.0, 5 * k}, {6.0, k}}, "step");
    const auto A = model.state("A", 30);
    const auto B = model.state("B", 0);
    const auto C = model.state("C", 0);
    model.shape(C, {});
    model.flow({.from = {A}, .to = {B}, .rate = k * A, .count = "left", .stages = 3.0});
    model.move({B}, "age", 1.0);
    model.event({.at = 1.0, .set = {{C, C + 5 * dose}}, .every = 2.0, .delay = 0.5});
    model.span(0, 6);
}

EPISOLVE_MODEL({.about = {.name = "kept-model", .summary = "Stages, counts and repeating events"},
                .declare = declare})
