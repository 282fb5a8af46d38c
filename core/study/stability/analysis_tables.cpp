#include "study/stability/analysis_tables.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

namespace episolve {
namespace {

double verdict_of(std::optional<bool> stable) { return !stable ? missing : *stable ? 1 : 0; }

std::string_view part_between(const DiagramPoint& a, const DiagramPoint& b) {
    if (!a.stable || !b.stable) {
        return "not judged";
    }
    return *a.stable || *b.stable ? "stable" : "unstable";
}

} // namespace

std::string text_of_sum(const Model& model, const ConservedSum& sum) {
    std::string text;
    for (const auto& [state, weight] : sum.terms) {
        text += weight < 0 ? " - " : " + ";
        text += std::abs(weight) == 1 ? "" : fmt::format("{:.6g}*", std::abs(weight));
        text += model.states[state];
    }
    return text.starts_with(" + ") ? text.substr(3) : "-" + text.substr(3);
}

AnalysisTables::AnalysisTables(Study& study, Origin origin, const FrozenModel& model)
    : study_(study), origin_(std::move(origin)), model_(model),
      totals_(model.model().state_totals()) {}

Table& AnalysisTables::add(const std::string& suffix, TableKind kind, const std::string& title,
                           const std::vector<std::string>& columns) {
    return study_.add_table(origin_, suffix, kind, title, columns);
}

Table& AnalysisTables::add_with_states(const std::string& suffix, TableKind kind,
                                       const std::string& title, std::vector<std::string> before,
                                       const std::vector<std::string>& after) {
    std::set<std::string> own(before.begin(), before.end());
    own.insert(after.begin(), after.end());
    for (const StateTotal& total : totals_) {
        before.push_back(own.contains(total.name) ? total.name + " (state)" : total.name);
    }
    before.insert(before.end(), after.begin(), after.end());
    return add(suffix, kind, title, before);
}

void AnalysisTables::add_row(Table& table, std::vector<Cell> before, std::span<const double> state,
                             const std::vector<Cell>& after) const {
    for (const StateTotal& total : totals_) {
        before.emplace_back(total.of(state));
    }
    before.insert(before.end(), after.begin(), after.end());
    table.add_row(before);
}

void AnalysisTables::add_threshold(const Threshold& threshold) {
    const double growth = threshold.growth_rate;
    Table& summary = add("", TableKind::plain, "Threshold", {"name", "value"});
    summary.add_row({"R0", threshold.r0});
    summary.add_row({"growth_rate", growth});
    summary.add_row({"doubling_time", growth > 0 ? std::numbers::ln2 / growth : missing});
    if (std::isfinite(threshold.r0)) {
        const char* verdict = std::abs(threshold.r0 - 1) < 1e-9 ? "is on the threshold"
                              : threshold.r0 > 1                ? "spreads"
                                                                : "dies out";
        note(fmt::format(
            "R0 is {}, so a first infection {}{}.", readable_number(threshold.r0, 6), verdict,
            std::isnan(growth) ? "" : "; its growth rate is " + readable_number(growth, 6)));
    }
    if (threshold.strains.size() > 1) {
        add_strains(threshold.strains);
    }
    if (!threshold.disease_free.state.empty()) {
        Table& state = add(".disease_free", TableKind::plain, "The state at which R0 is taken",
                           {"state", "value"});
        for (const StateTotal& total : totals_) {
            state.add_row({total.name, total.of(threshold.disease_free.state)});
        }
        Table& infections = add(".infections", TableKind::detail, "What counts as new infections",
                                {"state", "rate"});
        for (const InfectionText& infection : threshold.infections) {
            infections.add_row({infection.into, infection.rate});
        }
    }
    if (!threshold.elasticities.empty()) {
        add_elasticities(threshold.elasticities);
    }
}

void AnalysisTables::add_strains(const std::vector<Strain>& strains) {
    std::vector<const std::string*> total_of(model_.size());
    for (const StateTotal& total : totals_) {
        for (std::size_t stage = 0; stage < total.stages; ++stage) {
            total_of[total.first + stage * total.stride] = &total.name;
        }
    }
    Table& table =
        add(".strains", TableKind::plain, "R0 of each strain or separate part", {"strain", "R0"});
    for (const Strain& strain : strains) {
        std::vector<std::string> names;
        std::set<const std::string*> seen;
        for (const std::size_t state : strain.states) {
            if (seen.insert(total_of[state]).second) {
                names.push_back(*total_of[state]);
            }
        }
        table.add_row({listed(names), strain.r0});
    }
}

void AnalysisTables::add_elasticities(const std::vector<Elasticity>& elasticities) {
    Table& table =
        add(".elasticities", TableKind::plain, "Elasticities of R0", {"parameter", "elasticity"});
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
             .layers = {
                 {.mark = Mark::bars, .table = table.name, .x = "parameter", .y = "elasticity"}}});
    }
}

void AnalysisTables::add_formulas(std::span<const NamedText> formulas) {
    Table& table = add(".formulas", TableKind::plain, "R0 and the disease-free state as formulas",
                       {"name", "formula"});
    for (const NamedText& formula : formulas) {
        table.add_row({formula.name, formula.text});
    }
}

void AnalysisTables::add_equilibria(const EquilibriumSearch& search) {
    Table& points = add_with_states(".equilibria", TableKind::plain,
                                    "Equilibria (the search is numerical, and may miss some)", {},
                                    {"stable", "leading_real", "leading_imag", "kind", "type"});
    Table& spectra =
        add(".eigenvalues", TableKind::detail,
            model_.is_delayed()
                ? "Characteristic roots near the origin, without the zeros of conserved totals"
                : "Eigenvalues, without the zeros of conserved totals",
            {"equilibrium", "real", "imag"});
    std::vector<std::string> phrases;
    for (const Equilibrium& point : search.found) {
        const std::complex<double> leading =
            point.eigenvalues.empty() ? std::complex(missing, missing) : point.eigenvalues[0];
        add_row(points, {}, point.state,
                {verdict_of(point.stable), leading.real(), leading.imag(), point.kind, point.type});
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
                         ? " One is just a point of a continuum, and need not be where a run ends."
                         : ""));
    if (!search.sums.empty()) {
        Table& sums = add(".conserved", TableKind::detail, "Conserved totals", {"total", "value"});
        for (const ConservedSum& sum : search.sums) {
            sums.add_row({text_of_sum(model_.model(), sum), sum.of(model_.initial())});
        }
    }
}

void AnalysisTables::add_bifurcations(const BranchRange& range, const BifurcationDiagram& diagram) {
    const std::string& name = range.name.text;
    Table& branches =
        add_with_states(".branches", TableKind::detail, "Branches of equilibria along " + name,
                        {"branch", "value"}, {"stable", "R0"});
    for (std::size_t k = 0; k < diagram.branches.size(); ++k) {
        for (const DiagramPoint& point : diagram.branches[k]) {
            add_row(branches, {k + 1, point.value}, point.state,
                    {verdict_of(point.stable), point.r0});
        }
    }
    Table& table = add_with_states(".bifurcations", TableKind::plain, "Bifurcations along " + name,
                                   {"kind", "value"}, {});
    std::vector<std::string> phrases;
    for (const DiagramPoint& point : diagram.bifurcations) {
        const std::string_view kind = name_of(point.bifurcation.value_or(Bifurcation::fold));
        add_row(table, {kind, point.value}, point.state, {});
        phrases.push_back(fmt::format("{} at {}", kind, readable_number(point.value, 6)));
    }
    note(fmt::format("Bifurcations found for {} from {} to {}: {}.", name,
                     readable_number(range.from, 6), readable_number(range.to, 6),
                     phrases.empty() ? "none" : listed(phrases)));
    if (!diagram.branches.empty()) {
        add_diagram(range, diagram);
    }
}

void AnalysisTables::add_diagram(const BranchRange& range, const BifurcationDiagram& diagram) {
    const std::vector<std::uint32_t>& infected = model_.model().infected;
    const auto height_of = [&](const DiagramPoint& point) {
        double total = infected.empty() ? totals_.front().of(point.state) : 0;
        for (const std::uint32_t state : infected) {
            total += point.state[state];
        }
        return total;
    };
    Table& table = add(".diagram", TableKind::detail, "The lines and points of the diagram",
                       {"part", "value", "height"});
    // A missing height lifts the pen between one stretch and the next.
    for (const std::vector<DiagramPoint>& branch : diagram.branches) {
        std::string_view part;
        for (std::size_t i = 1; i < branch.size(); ++i) {
            const DiagramPoint& last = branch[i - 1];
            const std::string_view next = part_between(last, branch[i]);
            if (std::exchange(part, next) != next) {
                table.add_row({part, last.value, missing});
                table.add_row({part, last.value, height_of(last)});
            }
            table.add_row({part, branch[i].value, height_of(branch[i])});
        }
    }
    for (const DiagramPoint& point : diagram.bifurcations) {
        table.add_row({name_of(point.bifurcation.value_or(Bifurcation::fold)), point.value,
                       height_of(point)});
    }
    std::set<std::string_view> parts;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        parts.insert(table.at("part").text(row));
    }
    const bool is_judged = !parts.contains("not judged");
    Figure figure{
        .name = table.name,
        .step = origin_.step,
        .title = "Bifurcation diagram",
        .caption = is_judged ? "Equilibria are stable along solid lines, and not along dashed ones."
                             : "Stability is not judged along all of these branches.",
        .x = {"$" + range.name.text + "$", range.log},
        .y = {infected.empty()       ? "$" + totals_.front().name + "$"
              : infected.size() == 1 ? "$" + model_.model().states[infected[0]] + "$"
                                     : "total of the infected states"},
        .rank = Rank::leading};
    for (const std::string part :
         {"stable", "unstable", "not judged", "transcritical", "fold", "hopf"}) {
        if (parts.contains(part)) {
            figure.layers.push_back({.mark = part.ends_with("stable") || part == "not judged"
                                                 ? Mark::line
                                                 : Mark::points,
                                     .table = table.name,
                                     .x = "value",
                                     .y = "height",
                                     .where = {{"part", part}},
                                     .label = part,
                                     .look = part == "unstable" ? Look::dashed : Look::normal});
        }
    }
    study_.results.figures.push_back(std::move(figure));
}

} // namespace episolve
