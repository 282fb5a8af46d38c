#include "pipeline/steps/solve.hpp"

#include "pipeline/steps/chance_keys.hpp"
#include "pipeline/steps/solve_vary.hpp"
#include "registry/default_method.hpp"
#include "solve/random/whole_people.hpp"
#include "study/solve/solve.hpp"

namespace episolve {
namespace {

std::unique_ptr<Step> read_solve_step(StepReader& reader) {
    const YamlNode& node = reader.node();
    const std::shared_ptr<const Scenario> scenario = reader.scenario();
    const MethodChoice method = reader.unchecked_method();
    const std::string id =
        reader.claim_id(method.is_replaceable() ? default_method_name : method.name());
    const auto grid = std::make_shared<const TimeGrid>(scenario->grid());
    check_tables_cover(*scenario->model, {grid->from, grid->to});

    const YamlNode* options = node.find("options");
    if (node.find("vary") == nullptr && node.find("use") == nullptr) {
        check_whole_start(*scenario->model, method, grid->from, node.place());
    }
    const std::uint64_t seed = read_path_seed(reader, method);
    std::vector<std::shared_ptr<const PlannedRun>> runs;
    for (PlannedRun& run :
         varied_runs({id, id, scenario, grid, method}, node.part("vary"), reader.registry())) {
        run.method.check((options != nullptr ? *options : node).place());
        run.seed = seed;
        runs.push_back(std::make_shared<const PlannedRun>(std::move(run)));
        reader.add_run(runs.back());
    }
    const YamlNode* given = node.find("coefficients");
    const bool coefficients = given != nullptr && given->boolean();
    reader.fill_in("coefficients", coefficients ? "true" : "false");
    return std::make_unique<RequestStep<SolveRequest>>(SolveRequest{std::move(runs), coefficients});
}

} // namespace

StepKind solve_step() {
    return {.name = "solve",
            .summary = "Solves the model with one method.",
            .keys = {{"vary", Key::map,
                      "Lists or ranges of options, parameters or initial values: a run for each "
                      "combination."},
                     {"coefficients", Key::boolean,
                      "Tabulate every piece's coefficients, also where there are many pieces."},
                     {"seed", Key::number, "Decides the path of a stochastic or noisy run."}},
            .read = read_solve_step,
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
