#include "pipeline/steps/sweep.hpp"

#include "pipeline/steps/sweep_results.hpp"
#include "pipeline/values.hpp"
#include "study/sweep/run.hpp"
#include "table/results.hpp"

#include <algorithm>
#include <stdexcept>

namespace episolve {
namespace {

class SweepStep final : public Step, public SharedWork {
public:
    explicit SweepStep(StepReader& reader)
        : request_(read_sweep_request(reader)),
          planned_(prepare_sweep(request_, request_.scenario->spec)) {
        check_tables_cover(planned_.sweep.model->model(), request_.span);
    }

    void run(Session& session) const override {
        const PreparedSweep prepared = prepared_for(session);
        SweepWorkers workers{session.threads, session.cluster, {request_.id, {}}};
        if (session.cluster != nullptr) {
            workers.brief.numbers = brief_numbers(session, prepared.sweep);
        }
        add_sweep_results(request_, prepared, run_sweep(prepared.sweep, workers), session);
        add_sweep_figures(request_, prepared, session.results);
    }

    void help(const SweepBrief& brief, ChunkSource& source, std::size_t threads) const override {
        const Scenario& scenario = *request_.scenario;
        Results results;
        Session session{results, *request_.registry};
        for (std::size_t i = 0; i < std::min(scenario.used_names.size(), brief.numbers.size());
             ++i) {
            session.estimates[scenario.use].emplace_back(scenario.used_names[i], brief.numbers[i]);
        }
        session.estimates.try_emplace(scenario.use);
        const PreparedSweep prepared = prepared_for(session);
        if (brief_numbers(session, prepared.sweep) != brief.numbers) {
            throw std::runtime_error("this process reads another sweep than the first one does; "
                                     "do all of them see the same files?");
        }
        help_with_sweep(prepared.sweep, source, threads);
    }

private:
    [[nodiscard]] PreparedSweep prepared_for(const Session& session) const {
        return request_.scenario->use.empty()
                   ? planned_
                   : prepare_sweep(request_, session.spec_of(*request_.scenario));
    }

    /// The estimates that the sweep uses, and then numbers that tell one sweep from another.
    [[nodiscard]] std::vector<double> brief_numbers(const Session& session,
                                                    const Sweep& sweep) const {
        const Scenario& scenario = *request_.scenario;
        std::vector<double> numbers;
        for (const std::string& name : scenario.used_names) {
            for (const auto& [estimated, value] : session.estimates.at(scenario.use)) {
                if (estimated == name) {
                    numbers.push_back(value);
                }
            }
        }
        const Model& model = sweep.model->model();
        const std::vector<double> slots = model.default_slots();
        numbers.insert(numbers.end(), slots.begin(), slots.end());
        const std::size_t text =
            scenario.place.source ? std::hash<std::string>()(scenario.place.source->text) : 0;
        for (const std::size_t count : {text, model.graph.size(), sweep.design->size()}) {
            numbers.push_back(static_cast<double>(count));
        }
        return numbers;
    }

    SweepRequest request_;
    PreparedSweep planned_;
};

} // namespace

StepKind sweep_step() {
    std::vector<Key> keys{
        {"over", Key::map,
         "Parameters and initial values to vary. On a grid, each takes a list or {from, to, "
         "points}; "
         "with samples, a distribution such as {uniform: [low, high]}"},
        {"samples", Key::number, "How many members to draw"},
        {"seed", Key::number, "Decides the draw; 1 by default"},
        {.name = "sampler",
         .help = "How to draw: random by default, and sobol with sensitivity",
         .choices = {"random", "sobol"}},
        {"columns", Key::list, "The columns of the file to use; by default, all"},
        {"measure", Key::map | Key::list,
         "What to take from each member: final, peak, peak_time, min, min_time or integral of an "
         "expression, or at(expression, time)"},
        {"members", Key::boolean, "False leaves out the table with a row for each member"},
        {"bands", Key::list, "Quantities whose quantiles to take at each output time"},
        {"sensitivity", Key::boolean, "Estimate Sobol indices; needs samples"}};
    return {.name = "sweep",
            .summary = "Solve for many values of parameters and initial values",
            .keys = with_data_file_keys(std::move(keys), false),
            .read = [](StepReader& reader) -> std::unique_ptr<Step> {
                return std::make_unique<SweepStep>(reader);
            },
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
