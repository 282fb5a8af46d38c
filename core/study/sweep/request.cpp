#include "study/sweep/request.hpp"

#include "base/limits.hpp"
#include "expr/syntax.hpp"
#include "model/overrides.hpp"
#include "solve/kinds.hpp"
#include "solve/solver.hpp"
#include "study/sweep/increases.hpp"
#include "study/sweep/random/outbreak.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace episolve {
namespace {

/// The name of an element of one of the model's expressions. A lone one needs no labels.
std::string element_of(const Model& model, std::size_t expression, const std::string& name,
                       std::size_t element) {
    return model.expressions[expression].size() == 1
               ? name
               : model.dimensions.element_name(name, model.expression_shapes[expression], element);
}

bool sets_whole(const ScenarioChanges& changes, const Written& name) {
    return std::ranges::any_of(changes.values, [&](const NamedValue& value) {
        return covers_name(value.name.text, name.text);
    });
}

bool measures_outbreak(const Model& model, const MethodChoice& method) {
    return kind_of_run(model, method) == EPISOLVE_STOCHASTIC && !model.infected.empty();
}

Model model_to_sweep(const SweepRequest& request, const ScenarioChanges& changes, ModelSpec spec,
                     const Registry& registry) {
    for (const ScenarioChanges::Change& change : changes.values) {
        override_value(spec, change.name, change.value, change.kind);
    }
    if (changes.drops_events) {
        spec.events.clear();
    }
    spec.events.insert(spec.events.end(), changes.events.begin(), changes.events.end());

    CompileOptions options{
        .free = request.members.names, .read_by_row = request.bands.size(), .allows_r0 = true};
    std::erase_if(options.free, [&](const Written& name) { return sets_whole(changes, name); });
    for (const MeasureRequest& measure : request.measures) {
        options.expressions.push_back(measure.expression);
    }
    options.expressions.insert(options.expressions.end(), request.bands.begin(),
                               request.bands.end());
    Model model = compile_model(spec, options);
    // A measure can bring in a delay, and a varied value or a scenario a fractional order.
    if (model.has_memory()) {
        check_method_suits(model, request.method, &registry, spec.place);
    }
    if (measures_outbreak(model, request.method)) {
        count_infections(model);
    }
    return model;
}

void add_sweep_factors(const SweepRequest& request, const ScenarioChanges& changes, Sweep& sweep) {
    const Model& model = sweep.model->model();
    std::map<SlotId, std::string> owners;
    for (const Written& name : request.members.names) {
        SweepFactor& factor = sweep.factors.emplace_back(SweepFactor{name.text, {}});
        if (sets_whole(changes, name)) {
            continue;
        }
        factor.slots = model.slots_named(name.text);
        if (factor.slots.empty()) {
            throw InputError(name.place, fmt::format("'{}' cannot be varied", name.text));
        }
        for (const SlotId slot : factor.slots) {
            if (const auto [owner, fresh] = owners.emplace(slot, name.text); !fresh) {
                throw InputError(name.place,
                                 fmt::format("'{}' varies a value that '{}' already does",
                                             name.text, owner->second));
            }
        }
    }
    for (const NamedValue& value : changes.values) {
        for (const SlotId slot : model.slots_named(value.name.text)) {
            if (const auto owner = owners.find(slot); owner != owners.end()) {
                throw InputError(value.name.place,
                                 fmt::format("'{}' is a part of '{}', which the sweep varies; set "
                                             "all of it, or vary its other elements alone",
                                             value.name.text, owner->second));
            }
        }
    }
}

std::size_t add_constant(const MeasureRequest& measure, NodeId node, Sweep& sweep) {
    if (sweep.model->model().graph.varies(node)) {
        throw InputError(measure.expression.place,
                         fmt::format("'{0}' changes with time, so a measure is one of final, peak, "
                                     "peak_time, min, min_time, integral or at around it, such as "
                                     "peak({0})",
                                     measure.expression.text));
    }
    // The end is the cheapest place to read, and serves wherever no slot changes.
    return sweep.model->is_smooth() ? sweep.readings.add_final(node)
                                    : sweep.readings.add_probe({node}, {sweep.span.from});
}

std::size_t add_reading(const MeasureRequest& measure, NodeId node, Sweep& sweep) {
    using Kind = MeasureRequest::Kind;
    Readings& readings = sweep.readings;
    switch (measure.kind) {
    case Kind::peak: return readings.add_extreme(node, 1);
    case Kind::peak_time: return readings.add_extreme(node, 1) + 1;
    case Kind::min: return readings.add_extreme(node, -1);
    case Kind::min_time: return readings.add_extreme(node, -1) + 1;
    case Kind::integral: return readings.add_integral(node);
    case Kind::at: return readings.add_probe({node}, {measure.time});
    case Kind::constant: return add_constant(measure, node, sweep);
    case Kind::final: break;
    }
    return readings.add_final(node);
}

void add_sweep_measures(const SweepRequest& request, Sweep& sweep) {
    const Model& model = sweep.model->model();
    std::set<std::string> columns{"status"};
    if (!request.scenarios.empty()) {
        columns.insert("scenario");
    }
    for (const Written& name : request.members.names) {
        if (!columns.insert(name.text).second && request.keep_members) {
            throw InputError(name.place,
                             fmt::format("'{}' is a column of the table of members: rename it in "
                                         "the model, or set 'members: false'",
                                         name.text));
        }
    }
    for (std::size_t m = 0; m < request.measures.size(); ++m) {
        const MeasureRequest& measure = request.measures[m];
        const std::vector<NodeId>& nodes = model.expressions[m];
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            const std::string name = element_of(model, m, measure.name.text, i);
            if (!columns.insert(name).second) {
                throw InputError(measure.name.place,
                                 fmt::format("the sweep already has a column '{}'; give this "
                                             "measure another name",
                                             name));
            }
            sweep.measures.push_back({name, add_reading(measure, nodes[i], sweep)});
        }
    }
}

void add_sweep_bands(const SweepRequest& request, PreparedSweep& prepared) {
    Sweep& sweep = prepared.sweep;
    const Model& model = sweep.model->model();
    const std::vector<double>& times = request.band_times;
    std::set<std::string> names;
    std::vector<NodeId> levels;
    std::vector<NodeId> increases;
    for (std::size_t b = 0; b < request.bands.size(); ++b) {
        const Written& band = request.bands[b];
        const std::size_t expression = request.measures.size() + b;
        const std::vector<NodeId>& nodes = model.expressions[expression];
        const std::vector<bool> holds = model.hold_increases(nodes);
        const bool is_whole = nodes.size() == 1 || is_name(band.text) ||
                              (holds[0] && parse_expression(band).kind == Syntax::Kind::call);
        const std::string stem = is_whole ? band.text : "(" + band.text + ")";
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            if (std::string name = element_of(model, expression, stem, i);
                names.insert(name).second) {
                prepared.bands.push_back({std::move(name), holds[i]});
                (holds[i] ? increases : levels).push_back(nodes[i]);
            }
        }
        limits::check(static_cast<double>(prepared.bands.size() * times.size()),
                      limits::sweep_band_points,
                      "points in bands (output times by banded quantities)", band.place);
    }
    std::size_t level = levels.empty() ? 0 : sweep.readings.add_probe(std::move(levels), times);
    std::size_t increase =
        increases.empty() ? 0 : add_increases(model, increases, times, sweep.readings);
    for (const BandedQuantity& band : prepared.bands) {
        for (std::size_t j = 0; j < times.size(); ++j) {
            sweep.band_columns.push_back(band.holds_increase ? increase++ : level++);
        }
    }
}

void check_sweep_size(const SweepRequest& request, const Sweep& sweep) {
    const Place& place = request.scenario->place;
    const auto members = static_cast<double>(sweep.design->size());
    const auto scenarios = static_cast<double>(request.scenario_count());
    const auto factors = static_cast<double>(sweep.factors.size());
    const auto measures = static_cast<double>(sweep.measures.size());
    limits::check(members * scenarios * (sweep.sensitivity == Sensitivity::sobol ? factors + 2 : 1),
                  limits::sweep_members, "solves", place);
    limits::check(measures * (sweep.sensitivity != Sensitivity::none ? factors : 1),
                  limits::sweep_band_points, "measures or indices", place);
    if (request.keep_members) {
        limits::check(members * scenarios * (factors + measures + 1), limits::sweep_table_values,
                      "values in the table of members (which 'members: false' leaves out)", place);
    }
    if (sweep.sensitivity == Sensitivity::prcc) {
        limits::check(members * (factors + measures), exact_measure_values,
                      "values to rank (members by varied names and measures)", place);
    }
    if (scenarios > 1) {
        limits::check(members * measures, exact_measure_values,
                      "values to pair between scenarios (members by measures)", place);
    }
}

} // namespace

bool covers_name(const std::string& set, const std::string& name) {
    return name == set || name.starts_with(set + "[");
}

PreparedSweep prepare_sweep(const SweepRequest& request, std::size_t scenario, ModelSpec spec,
                            const Context& context) {
    const ScenarioChanges none{};
    const ScenarioChanges& changes =
        request.scenarios.empty() ? none : request.scenarios.at(scenario);
    PreparedSweep prepared{
        {.model = std::make_shared<CompiledModel>(
             model_to_sweep(request, changes, std::move(spec), context.registry), context.kernel),
         .method = request.method,
         .registry = &context.registry,
         .span = request.span,
         .design = request.members.design,
         .keep_members = request.keep_members,
         .sensitivity = request.members.sensitivity}};
    add_sweep_factors(request, changes, prepared.sweep);
    add_sweep_measures(request, prepared.sweep);
    add_sweep_bands(request, prepared);
    const Model& model = prepared.sweep.model->model();
    prepared.sweep.is_random = is_random_run(model, request.method);
    prepared.sweep.seed = request.members.seed;
    if (measures_outbreak(model, request.method)) {
        measure_outbreak(prepared.sweep);
    }
    check_sweep_size(request, prepared.sweep);
    return prepared;
}

} // namespace episolve
