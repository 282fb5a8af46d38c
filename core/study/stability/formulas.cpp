#include "study/stability/formulas.hpp"

#include "base/text.hpp"
#include "expr/print.hpp"
#include "model/infection/generation_blocks.hpp"
#include "study/stability/node_algebra.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace episolve {
namespace {

constexpr std::size_t most_formula_operations = 20'000;

bool agrees(double formula, double number, double scale) {
    return std::abs(formula - number) <= 1e-7 * std::abs(number) + 1e-12 * scale;
}

/// Solves the equations of rest one state at a time. The known numbers tell which factor of an
/// equation vanishes, and which root is meant.
class RestSolver {
public:
    RestSolver(NodeAlgebra& algebra, std::vector<Ratio> equations, std::vector<std::size_t> unknown,
               std::span<const double> y)
        : algebra_(algebra), equations_(std::move(equations)), unknown_(std::move(unknown)), y_(y) {
    }

    /// As far as it can. The rest stand for themselves.
    void solve() {
        while (solve_one(1) || solve_one(2)) {
        }
    }

private:
    bool hides_an_unknown(const Polynomial& factor) {
        return std::ranges::any_of(unknown_, [&](std::size_t state) {
            return algebra_.hides(factor, algebra_.variable_of_state(state));
        });
    }

    bool solve_one(std::size_t degree) {
        for (const Ratio& equation : equations_) {
            for (const auto& [factor, power] : equation.factors) {
                if (power < 0 || !algebra_.vanishes(factor) || hides_an_unknown(factor)) {
                    continue;
                }
                for (const std::size_t state : unknown_) {
                    if (const std::optional<Ratio> root = root_for(state, factor, degree)) {
                        settle_on(state, *root);
                        return true;
                    }
                }
            }
        }
        return false;
    }

    std::optional<Ratio> root_for(std::size_t state, const Polynomial& factor, std::size_t degree) {
        const std::vector<Polynomial> c = by_powers_of(factor, algebra_.variable_of_state(state));
        if (c.size() != degree + 1 || algebra_.vanishes(c.back())) {
            return std::nullopt;
        }
        const Ratio constant = algebra_.factored(c[0]);
        const Ratio linear = algebra_.factored(c[1]);
        if (degree == 1) {
            return -constant / linear;
        }
        // Nothing can be substituted under a root.
        if (std::ranges::any_of(unknown_, [&](std::size_t other) {
                return other != state && holds_variable(factor, algebra_.variable_of_state(other));
            })) {
            return std::nullopt;
        }
        const Ratio twice_leading = Ratio{2} * algebra_.factored(c[2]);
        const Ratio root = algebra_.square_root(
            algebra_.sum(linear * linear, Ratio{-2} * twice_leading * constant));
        const Ratio one = algebra_.sum(-linear, root) / twice_leading;
        return agrees(algebra_.value_of(one), y_[state], 0)
                   ? one
                   : algebra_.sum(-linear, -root) / twice_leading;
    }

    void settle_on(std::size_t state, const Ratio& root) {
        const std::size_t variable = algebra_.variable_of_state(state);
        for (Ratio& equation : equations_) {
            equation = algebra_.substituted(equation, variable, root);
        }
        for (auto& known : algebra_.solved) {
            known.second = algebra_.substituted(known.second, variable, root);
        }
        algebra_.solved[state] = root;
        std::erase(unknown_, state);
    }

    NodeAlgebra& algebra_;
    std::vector<Ratio> equations_;
    std::vector<std::size_t> unknown_;
    std::span<const double> y_;
};

class FormulaWriter {
public:
    FormulaWriter(FrozenModel& model, NextGeneration& generation, const Threshold& threshold)
        : frozen_(model), model_(model.model()), generation_(generation), threshold_(threshold),
          y_(threshold.disease_free.state), algebra_(model, generation.graph, y_) {}

    ThresholdFormulas write() && {
        std::vector<NamedText> states;
        try {
            solve_for_states();
            states = texts_of_states();
        } catch (const FormulaTooLong&) {
            algebra_.solved.clear();
        }
        warn_of_unsolved_states();
        if (!add_r0()) {
            add_matrices();
        }
        found_.formulas.insert(found_.formulas.end(), states.begin(), states.end());
        return std::move(found_);
    }

private:
    void add(std::string name, const std::string& formula) {
        found_.formulas.push_back({std::move(name), formula});
    }

    void solve_for_states() {
        std::vector<Ratio> start = algebra_.formulas_of(model_.initial);
        const std::vector<std::optional<std::size_t>> origins = generation_.origins();
        for (const std::uint32_t state : model_.infected) {
            if (const std::optional<std::size_t> origin = origins[state]) {
                start[*origin] = algebra_.sum(start[*origin], start[state]);
            }
        }
        const Subsystem uninfected(frozen_, model_.infected);
        const bool settles = threshold_.disease_free.is_equilibrium;
        for (const std::size_t state : uninfected.counters()) {
            algebra_.solved[state] = start[state];
        }
        if (!settles) {
            for (const std::size_t state : uninfected.moving()) {
                algebra_.solved[state] = start[state];
            }
            return;
        }
        std::vector<NodeId> rates;
        for (const std::size_t state : uninfected.moving()) {
            rates.push_back(model_.rates[state]);
        }
        std::vector<Ratio> equations = algebra_.formulas_of(rates);
        for (const ConservedSum& sum : uninfected.sums()) {
            // The sum takes the place of its pivot's rate, which may cancel only for these values.
            const auto pivot = std::ranges::find(uninfected.moving(), sum.pivot);
            Ratio& excess =
                equations[static_cast<std::size_t>(pivot - uninfected.moving().begin())];
            excess = {};
            for (const ConservedSum::Term& term : sum.terms) {
                const Ratio state = algebra_.symbol(model_.states[term.state], y_[term.state]);
                excess = algebra_.sum(excess,
                                      Ratio{term.weight} * algebra_.sum(state, -start[term.state]));
            }
        }
        RestSolver(algebra_, std::move(equations), uninfected.moving(), y_).solve();
        if (!std::ranges::all_of(algebra_.solved, [&](const auto& known) {
                return agrees(algebra_.value_of(known.second), y_[known.first], frozen_.scale());
            })) {
            algebra_.solved.clear();
        }
    }

    std::vector<NamedText> texts_of_states() {
        std::vector<NamedText> texts;
        for (const StateTotal& total : model_.state_totals()) {
            Ratio sum;
            bool is_solved = true;
            for (std::size_t stage = 0; stage < total.stages; ++stage) {
                const std::size_t state = total.first + stage * total.stride;
                if (const auto known = algebra_.solved.find(state);
                    known != algebra_.solved.end()) {
                    sum = algebra_.sum(sum, known->second);
                } else {
                    is_solved = is_solved && frozen_.is_infected(state);
                }
            }
            if (is_solved) {
                texts.push_back({total.name, algebra_.text_of(sum)});
            }
        }
        return texts;
    }

    void warn_of_unsolved_states() {
        std::vector<std::string> names;
        for (std::size_t state = 0; state < y_.size(); ++state) {
            if (!frozen_.is_infected(state) && !algebra_.solved.contains(state)) {
                names.push_back(model_.states[state]);
            }
        }
        if (!names.empty()) {
            found_.warnings.push_back(fmt::format(
                "no short formula was found for {} without infection; in the other formulas, "
                "each stands for its disease-free value",
                listed(names)));
        }
    }

    /// The shorter of two forms: over one denominator, or with a term for each route of infection.
    Ratio readable(NodeId entry) {
        const Graph& graph = generation_.graph;
        std::vector<NodeId> routes;
        for (; graph.op(entry) == Op::add; entry = graph.operands(entry)[0]) {
            routes.insert(routes.begin(), graph.operands(entry)[1]);
        }
        routes.insert(routes.begin(), entry);
        const std::vector<Ratio> terms = algebra_.formulas_of(routes);
        Ratio apart = algebra_.sum_left_apart(terms);
        try {
            Ratio whole;
            for (const Ratio& term : terms) {
                whole = algebra_.sum(whole, term);
            }
            return algebra_.text_of(whole).size() <= algebra_.text_of(apart).size() ? whole : apart;
        } catch (const FormulaTooLong&) {
            return apart;
        }
    }

    /// The block is at most 2 by 2.
    Ratio radius_of(const GenerationBlock& block) {
        if (block.matrix.size() == 1) {
            return readable(block.matrix[0][0]);
        }
        const std::vector<Ratio> top = algebra_.formulas_of(block.matrix.front());
        const std::vector<Ratio> bottom = algebra_.formulas_of(block.matrix.back());
        Ratio trace = algebra_.sum(top[0], bottom[1]);
        const Ratio across = top[1] * bottom[0];
        if (trace.number == 0) {
            return algebra_.square_root(readable(block.matrix[0][1]) *
                                        readable(block.matrix[1][0]));
        }
        if (algebra_.sum(top[0] * bottom[1], -across).number == 0) {
            return trace;
        }
        // Its parts are left apart, as a common denominator would hide them.
        const Ratio gap = top[0].number == 0 ? bottom[1] : algebra_.sum(top[0], -bottom[1]);
        const std::string a = algebra_.text_of(top[0].number == 0 ? bottom[1] : top[0]);
        const std::string d = algebra_.text_of(bottom[1]);
        const bool has_both = top[0].number != 0 && bottom[1].number != 0;
        const double root = std::sqrt(algebra_.value_of(gap * gap) + 4 * algebra_.value_of(across));
        return algebra_.symbol(
            fmt::format("({} + sqrt(({})^2 + {}))/2", has_both ? a + " + " + d : a,
                        has_both ? a + " - (" + d + ")" : a, algebra_.text_of(Ratio{4} * across)),
            (algebra_.value_of(trace) + root) / 2);
    }

    std::string plain_text(const Ratio& formula) {
        return to_text(parse_expression({algebra_.text_of(formula), {}}));
    }

    bool add_r0() try {
        std::vector<NamedText> strains;
        double largest = 0;
        for (const GenerationBlock& block :
             generation_blocks(model_, generation_.graph, generation_.infections,
                               most_formula_operations)
                 .blocks) {
            if (block.matrix.size() > 2) {
                return false;
            }
            const Ratio radius = radius_of(block);
            if (radius.number != 0) {
                strains.push_back({"R0[" + model_.states[block.entry] + "]", plain_text(radius)});
                largest = std::max(largest, algebra_.value_of(radius));
            }
        }
        if (!agrees(largest, threshold_.r0, 1)) {
            return false;
        }
        std::string whole = strains.empty() ? "0" : strains[0].text;
        if (strains.size() > 1) {
            std::vector<std::string> texts(strains.size());
            std::ranges::transform(strains, texts.begin(), &NamedText::text);
            whole = "max(" + join(texts) + ")";
            found_.formulas = std::move(strains);
        }
        found_.formulas.insert(found_.formulas.begin(), {"R0", whole});
        return true;
    } catch (const FormulaTooLong&) {
        return false;
    } catch (const NoThreshold&) {
        return false;
    }

    void add_matrices() try {
        const std::size_t m = model_.infected.size();
        std::vector<NodeId> nodes(generation_.slopes.size());
        std::ranges::transform(generation_.slopes, nodes.begin(), &JacobianEntry::node);
        const std::vector<Ratio> entries = algebra_.formulas_of(nodes);
        for (std::size_t k = 0; k < entries.size(); ++k) {
            const JacobianEntry& place = generation_.slopes[k];
            if (entries[k].number != 0) {
                add(fmt::format("{}[{},{}]", place.row < m ? "F" : "V",
                                model_.states[model_.infected[place.row % m]],
                                model_.states[model_.infected[place.column]]),
                    plain_text(place.row < m ? entries[k] : -entries[k]));
            }
        }
    } catch (const FormulaTooLong&) {
        found_.formulas.clear();
        found_.warnings.emplace_back(
            "the formulas of R0, and even of F and V, are too long to read");
    }

    FrozenModel& frozen_;
    const Model& model_;
    NextGeneration& generation_;
    const Threshold& threshold_;
    std::span<const double> y_;
    NodeAlgebra algebra_;
    ThresholdFormulas found_;
};

} // namespace

ThresholdFormulas threshold_formulas(FrozenModel& model, NextGeneration& generation,
                                     const Threshold& threshold) {
    return FormulaWriter(model, generation, threshold).write();
}

} // namespace episolve
