#include "pipeline/steps/chance_keys.hpp"

#include "base/limits.hpp"
#include "solve/diagnosis.hpp"
#include "solve/kinds.hpp"
#include "study/sweep/random/replicates.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

[[noreturn]] void refuse_without_chance(const char* key, StepReader& reader,
                                        const MethodChoice& method) {
    const std::string others = installed_methods(&reader.registry(), 0, 0, EPISOLVE_STOCHASTIC);
    reader.node().require(key).fail(
        fmt::format("'{}' needs chance, and {} gives the same result every time; name a "
                    "stochastic method{}{}",
                    key, method.name(), others.empty() ? "" : ": ", others));
}

} // namespace

std::uint64_t read_seed(StepReader& reader) {
    if (const YamlNode* given = reader.node().find("seed")) {
        return static_cast<std::uint64_t>(given->integer(0, (std::int64_t{1} << 53U) - 1));
    }
    reader.fill_in("seed", "1");
    return 1;
}

std::uint64_t read_path_seed(StepReader& reader, const MethodChoice& method) {
    if (is_random_run(*reader.scenario()->model, method)) {
        return read_seed(reader);
    }
    if (reader.node().find("seed") != nullptr) {
        refuse_without_chance("seed", reader, method);
    }
    return 1;
}

void read_replicates(StepReader& reader, const MethodChoice& method, SweepMembers& members) {
    const YamlNode* given = reader.node().find("replicates");
    if (!is_random_run(*reader.scenario()->model, method)) {
        if (given != nullptr) {
            refuse_without_chance("replicates", reader, method);
        }
        return;
    }
    members.seed = read_seed(reader);
    if (given == nullptr) {
        reader.fill_in("replicates", "1");
        return;
    }
    limits::check(given->number() * static_cast<double>(members.design->size()),
                  limits::sweep_members, "members", given->place());
    members.replicates = static_cast<std::size_t>(given->integer(1, limits::sweep_members));
    if (members.replicates > 1 && members.sensitivity != Sensitivity::none) {
        given->fail("the intervals of 'sensitivity' need independent members, and replicates share "
                    "their values; raise 'samples' instead, as each has a path of its own");
    }
    members.design = replicated_design(members.design, members.replicates);
}

MethodChoice deterministic_method(StepReader& reader, const char* step) {
    MethodChoice method = reader.method();
    const Model& model = *reader.scenario()->model;
    if (is_random_run(model, method)) {
        const YamlNode* named = reader.node().find("method");
        (named != nullptr ? *named : reader.node())
            .fail(fmt::format("'{}' needs the same curve from each solve, and {} draws random "
                              "paths; {}, and then draw paths in a sweep with 'draws'",
                              step, method.name(),
                              problem_kind(model) == EPISOLVE_NOISY ? "fit a model without 'noise'"
                                                                    : "leave 'method' out"));
    }
    return method;
}

} // namespace episolve
