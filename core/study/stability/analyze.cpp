#include "study/stability/analyze.hpp"

#include "base/text.hpp"
#include "study/stability/equilibria.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {
namespace {

std::string text_of_sum(const Model& model, const ConservedSum& sum) {
    std::string text;
    for (std::size_t state = 0; state < model.states.size(); ++state) {
        const double weight = sum.weights[state];
        if (weight != 0) {
            text += weight < 0 ? " - " : " + ";
            text += std::abs(weight) == 1 ? "" : fmt::format("{:.6g}*", std::abs(weight));
            text += model.states[state];
        }
    }
    return text.starts_with(" + ") ? text.substr(3) : "-" + text.substr(3);
}

class AnalysisTables {
public:
    AnalysisTables(Study& study, Origin origin, const FrozenModel& model)
        : study_(study), origin_(std::move(origin)), model_(model) {}

    void add_threshold(const Threshold& threshold) {
        const double growth = threshold.growth_rate;
        Table& summary = add("", TableKind::plain, "Threshold", {"name", "value"});
        summary.add_row({"R0", threshold.r0});
        summary.add_row({"growth_rate", growth});
        summary.add_row({"doubling_time", growth > 0 ? std::numbers::ln2 / growth : missing});
        if (std::isfinite(threshold.r0)) {
            const char* verdict = std::abs(threshold.r0 - 1) < 1e-9 ? "is on the threshold"
                                  : threshold.r0 > 1                ? "spreads"
                                                                    : "dies out";
            note(fmt::format("R0 is {:.6g}, so a first infection {}; its growth rate is {:.6g}.",
                             threshold.r0, verdict, growth));
        }
        if (!threshold.state.empty()) {
            Table& state = add(".disease_free", TableKind::plain, "The state at which R0 is taken",
                               {"state", "value"});
            for (std::size_t i = 0; i < model_.size(); ++i) {
                state.add_row({model_.model().states[i], threshold.state[i]});
            }
            Table& infections = add(".infections", TableKind::detail,
                                    "What counts as new infections", {"state", "rate"});
            for (const InfectionText& infection : threshold.infections) {
                infections.add_row({infection.into, infection.rate});
            }
        }
        if (!threshold.elasticities.empty()) {
            add_elasticities(threshold.elasticities);
        }
    }

    void add_equilibria(const EquilibriumSearch& search) {
        const std::vector<std::string> own{"stable", "leading_real", "leading_imag", "kind",
                                           "type"};
        std::vector<std::string> columns;
        for (const std::string& state : model_.model().states) {
            columns.push_back(std::ranges::count(own, state) > 0 ? state + " (state)" : state);
        }
        columns.insert(columns.end(), own.begin(), own.end());
        Table& points = add(".equilibria", TableKind::plain,
                            "Equilibria (the search is numerical, and may miss some)", columns);
        Table& spectra = add(".eigenvalues", TableKind::detail,
                             "Eigenvalues, without the zeros of conserved totals",
                             {"equilibrium", "real", "imag"});
        std::vector<std::string> phrases;
        for (const Equilibrium& point : search.found) {
            const std::complex<double> leading =
                point.eigenvalues.empty() ? std::complex(missing, missing) : point.eigenvalues[0];
            std::vector<Cell> cells(point.state.begin(), point.state.end());
            cells.insert(cells.end(), {point.stable ? 1 : 0, leading.real(), leading.imag(),
                                       point.kind, point.type});
            points.add_row(cells);
            for (const std::complex<double> value : point.eigenvalues) {
                spectra.add_row({points.rows(), value.real(), value.imag()});
            }
            phrases.push_back(model_.model().infected.empty()
                                  ? point.type
                                  : fmt::format("{} ({})", point.kind, point.type));
        }
        note(fmt::format("Equilibria found: {}.{} The search is numerical, and may miss some.",
                         phrases.empty() ? "none" : listed(phrases),
                         search.has_continuum
                             ? " One is just a point of a continuum, and need not be "
                               "where a run ends."
                             : ""));
        if (!search.sums.empty()) {
            Table& sums =
                add(".conserved", TableKind::detail, "Conserved totals", {"total", "value"});
            for (const ConservedSum& sum : search.sums) {
                sums.add_row({text_of_sum(model_.model(), sum),
                              as_vector(sum.weights).dot(as_vector(model_.initial()))});
            }
        }
    }

private:
    Table& add(const std::string& suffix, TableKind kind, const std::string& title,
               const std::vector<std::string>& columns) {
        return study_.add_table(origin_, suffix, kind, title, columns);
    }

    void note(const std::string& text) { study_.note(origin_.step, text); }

    void add_elasticities(const std::vector<Elasticity>& elasticities) {
        Table& table = add(".elasticities", TableKind::plain, "Elasticities of R0",
                           {"parameter", "elasticity"});
        constexpr std::size_t most_bars = 30;
        for (const Elasticity& elasticity : elasticities) {
            table.add_row({elasticity.parameter, elasticity.value});
        }
        if (elasticities.size() <= most_bars) {
            study_.results.figures.push_back(
                {.name = table.name,
                 .step = origin_.step,
                 .title = "What R0 depends on",
                 .caption = "The percentage by which R0 changes when a parameter rises by 1%.",
                 .x = {"parameter"},
                 .y = {"elasticity"},
                 .layers = {{.mark = Mark::bars,
                             .table = table.name,
                             .x = "parameter",
                             .y = "elasticity"}}});
        }
    }

    Study& study_;
    Origin origin_;
    const FrozenModel& model_;
};

} // namespace

void answer(const AnalyzeRequest& request, Study& study) {
    const ModelSpec spec = study.spec_of(*request.scenario);
    FrozenModel model(compile_model(spec), request.scenario->from, study.context.kernel);
    const auto warn = [&](const std::string& text) { study.warn(request.id + ": " + text); };
    if (model.varies_with_time()) {
        warn(fmt::format("the model varies with time, and is analysed as it stands at t = {}",
                         request.scenario->from));
    }
    if (!model.model().events.empty()) {
        warn("events are not applied; to analyse the model after one, give this step the "
             "`parameters` that it sets");
    }
    const Threshold threshold = find_threshold(model);
    std::ranges::for_each(threshold.warnings, warn);
    if (model.size() > most_states_searched) {
        warn(fmt::format("with more than {} states, only the disease-free equilibrium is sought",
                         most_states_searched));
    }
    AnalysisTables tables(study, study.origin_of(request.id, spec), model);
    tables.add_threshold(threshold);
    tables.add_equilibria(find_equilibria(model, threshold));
}

} // namespace episolve
