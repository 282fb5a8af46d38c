#include "pipeline/steps/sweep.hpp"

#include "base/text.hpp"
#include "expr/syntax.hpp"
#include "pipeline/steps/sweep_members.hpp"
#include "pipeline/time_grid.hpp"
#include "pipeline/values.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

MeasureRequest read_measure(const Written& name, const Written& text, const SweepRequest& request) {
    // In the order of MeasureRequest::Kind.
    static const std::vector<std::string> kinds{"final",    "peak",     "peak_time", "min",
                                                "min_time", "integral", "at"};
    const Syntax syntax = parse_expression(text);
    const auto kind = std::ranges::find(kinds, syntax.text);
    if (syntax.kind != Syntax::Kind::call || kind == kinds.end()) {
        throw InputError(text.place,
                         fmt::format("a measure is one of {} around an expression, such as "
                                     "peak(E + I){}",
                                     join(kinds),
                                     syntax.kind == Syntax::Kind::call
                                         ? suggestion(syntax.text, kinds)
                                         : std::string()));
    }
    const bool timed = *kind == "at";
    if (syntax.operands.size() != (timed ? 2 : 1)) {
        throw InputError(text.place,
                         timed ? "'at' takes an expression and a time: at(I, 30)"
                               : fmt::format("'{0}' takes one expression: {0}(I)", *kind));
    }
    MeasureRequest measure{name, static_cast<MeasureRequest::Kind>(kind - kinds.begin()),
                           written_part(text, syntax.operands[0])};
    if (timed) {
        const YamlNode time(written_part(text, syntax.operands[1]));
        const TimeSpan span = request.span;
        const double asked = day_in(*request.scenario, time.written());
        measure.time = std::clamp(asked, span.from, span.to);
        if (std::abs(measure.time - asked) > span.slack(asked)) {
            time.fail(fmt::format("the time {} is outside the run, which is from {} to {}", asked,
                                  span.from, span.to));
        }
    }
    return measure;
}

void read_measures(StepReader& reader, SweepRequest& request) {
    const YamlNode* node = reader.node().find("measure");
    if (node == nullptr) {
        std::vector<YamlNode> defaults;
        for (const NamedValue& state : request.scenario->spec.initial) {
            const Written name{fmt::format("final({})", state.name.text), reader.node().place()};
            request.measures.push_back({name, MeasureRequest::Kind::final, state.name});
            defaults.emplace_back(name);
        }
        reader.fill_in("measure", YamlNode({}, std::move(defaults)));
    } else if (node->is_map()) {
        for (const YamlEntry& entry : node->entries()) {
            request.measures.push_back(read_measure(entry.key, entry.value.written(), request));
        }
    } else {
        for (const YamlNode& item : node->items()) {
            request.measures.push_back(read_measure(item.written(), item.written(), request));
        }
    }
    if (node != nullptr && request.measures.empty()) {
        node->fail("give at least one measure, or leave the key out for the final states");
    }
}

std::unique_ptr<Step> read_sweep(StepReader& reader) {
    const YamlNode& node = reader.node();
    SweepRequest request{reader.claim_id("sweep"), reader.scenario(), reader.method()};
    TimeGrid grid = request.scenario->grid();
    request.span = {grid.from, grid.to};
    request.members = read_sweep_members(reader);
    if (const YamlNode* keep = node.find("members")) {
        request.keep_members = keep->boolean();
    } else {
        reader.fill_in("members", "true");
    }
    read_measures(reader, request);
    if (const YamlNode* bands = node.find("bands")) {
        for (const YamlNode& item : bands->items()) {
            request.bands.push_back(item.written());
        }
        request.band_times = std::move(grid.times);
    }
    const PreparedSweep trial = prepare_sweep(request, request.scenario->spec, {reader.registry()});
    check_tables_cover(trial.sweep.model->model(), request.span);
    return std::make_unique<RequestStep<SweepRequest>>(std::move(request));
}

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
            .read = read_sweep,
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
