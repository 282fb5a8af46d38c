#include "study/sweep/request.hpp"

#include "base/limits.hpp"
#include "expr/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace episolve {
namespace {

std::size_t add_reading(const MeasureRequest& measure, NodeId node, Readings& readings) {
    using Kind = MeasureRequest::Kind;
    switch (measure.kind) {
    case Kind::peak: return readings.add_extreme(node, 1);
    case Kind::peak_time: return readings.add_extreme(node, 1) + 1;
    case Kind::min: return readings.add_extreme(node, -1);
    case Kind::min_time: return readings.add_extreme(node, -1) + 1;
    case Kind::integral: return readings.add_integral(node);
    case Kind::at: return readings.add_probe({node}, {measure.time});
    case Kind::final: break;
    }
    return readings.add_final(node);
}

/// The name of one node of an expression: the name itself, or with a group's label.
std::string element_name(const std::string& name, const Model& model, std::size_t nodes,
                         std::size_t index) {
    return nodes == 1 ? name : fmt::format("{}[{}]", name, model.groups.at(index));
}

void add_sweep_factors(const SweepRequest& request, Sweep& sweep) {
    std::map<SlotId, std::string> owners;
    for (const Written& name : request.members.names) {
        sweep.factors.push_back({name.text, sweep.model->model().slots_named(name.text)});
        if (sweep.factors.back().slots.empty()) {
            throw InputError(name.place, fmt::format("'{}' cannot be varied", name.text));
        }
        for (const SlotId slot : sweep.factors.back().slots) {
            if (const auto [owner, fresh] = owners.emplace(slot, name.text); !fresh) {
                throw InputError(name.place,
                                 fmt::format("'{}' varies a value that '{}' already does",
                                             name.text, owner->second));
            }
        }
    }
}

void add_sweep_measures(const SweepRequest& request, Sweep& sweep) {
    const Model& model = sweep.model->model();
    std::set<std::string> columns{"status"};
    for (const Written& name : request.members.names) {
        if (!columns.insert(name.text).second && request.keep_members) {
            throw InputError(name.place, "'status' is a column of the table of members: rename it "
                                         "in the model, or set 'members: false'");
        }
    }
    for (std::size_t m = 0; m < request.measures.size(); ++m) {
        const MeasureRequest& measure = request.measures[m];
        const std::vector<NodeId>& nodes = model.expressions[m];
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            const std::string name = element_name(measure.name.text, model, nodes.size(), i);
            if (!columns.insert(name).second) {
                throw InputError(measure.name.place,
                                 fmt::format("the sweep already has a column '{}'; give this "
                                             "measure another name",
                                             name));
            }
            sweep.measures.push_back({name, add_reading(measure, nodes[i], sweep.readings)});
        }
    }
    limits::check(
        static_cast<double>(sweep.measures.size() * (sweep.sensitivity ? sweep.factors.size() : 1)),
        limits::sweep_band_points, "measures or indices", request.scenario->place);
    if (request.keep_members) {
        limits::check(static_cast<double>(sweep.design->size()) *
                          static_cast<double>(columns.size()),
                      limits::sweep_table_values,
                      "values in the table of members (which 'members: false' leaves out)",
                      request.scenario->place);
    }
}

void add_sweep_bands(const SweepRequest& request, PreparedSweep& prepared) {
    Sweep& sweep = prepared.sweep;
    const Model& model = sweep.model->model();
    std::vector<NodeId> banded;
    for (std::size_t b = 0; b < request.bands.size(); ++b) {
        const Written& band = request.bands[b];
        const std::vector<NodeId>& nodes = model.expressions[request.measures.size() + b];
        const std::string stem =
            nodes.size() == 1 || is_name(band.text) ? band.text : "(" + band.text + ")";
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            const std::string name = element_name(stem, model, nodes.size(), i);
            if (std::ranges::count(prepared.band_names, name) == 0) {
                prepared.band_names.push_back(name);
                banded.push_back(nodes[i]);
            }
        }
        sweep.band_count = banded.size() * request.band_times.size();
        limits::check(static_cast<double>(sweep.band_count), limits::sweep_band_points,
                      "points in bands (output times by banded quantities)", band.place);
    }
    if (!banded.empty()) {
        sweep.first_band = sweep.readings.add_probe(std::move(banded), request.band_times);
    }
}

} // namespace

PreparedSweep prepare_sweep(const SweepRequest& request, const ModelSpec& spec,
                            const Context& context) {
    CompileOptions options{.free = request.members.names};
    for (const MeasureRequest& measure : request.measures) {
        options.expressions.push_back(measure.expression);
    }
    options.expressions.insert(options.expressions.end(), request.bands.begin(),
                               request.bands.end());
    PreparedSweep prepared{
        {.model = std::make_shared<CompiledModel>(compile_model(spec, options), context.kernel),
         .method = request.method,
         .registry = &context.registry,
         .span = request.span,
         .design = request.members.design,
         .keep_members = request.keep_members,
         .sensitivity = request.members.sensitivity}};
    add_sweep_factors(request, prepared.sweep);
    add_sweep_measures(request, prepared.sweep);
    add_sweep_bands(request, prepared);
    return prepared;
}

} // namespace episolve
