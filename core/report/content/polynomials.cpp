// A run's first polynomials or quotients: as formulas, as a table, and as the decay of their
// coefficients.
#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/content/sections.hpp"
#include "report/numbers.hpp"
#include "report/plot/thin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace episolve::report {
namespace {

struct FirstPiece {
    double from = 0, to = 0;
    bool is_only = true;
    std::size_t most_terms = 0;
    /// For the first few states, each coefficient against its power.
    std::vector<std::pair<std::string, std::vector<Point>>> states{};
};

FirstPiece first_piece(const Table& table, std::string_view power = "power",
                       std::string_view value = "value") {
    FirstPiece piece{table.at("from").number(0), table.at("to").number(0)};
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (table.at("from").number(row) != piece.from) {
            piece.is_only = false;
            break;
        }
        const std::string_view name = table.at("state").text(row);
        auto state = std::find_if(piece.states.begin(), piece.states.end(),
                                  [&](const auto& each) { return each.first == name; });
        if (state == piece.states.end()) {
            if (piece.states.size() == most_curves) {
                continue;
            }
            state = piece.states.emplace(state, name, std::vector<Point>());
        }
        state->second.push_back({table.at(power).number(row), table.at(value).number(row)});
        piece.most_terms = std::max(piece.most_terms, state->second.size());
    }
    return piece;
}

/// A polynomial that was solved for has its coefficients only to the rounding of its largest term.
std::vector<Point> without_noise(std::vector<Point> terms, double length) {
    const auto size = [&](const Point& term) {
        return std::abs(term.y) * std::pow(length, term.x);
    };
    // The later terms of a long polynomial can be huge and cancel, so the first two give the scale.
    double scale = 0;
    for (const Point& term : terms) {
        scale = term.x <= 1 ? std::fmax(scale, size(term)) : scale;
    }
    std::erase_if(terms, [&](const Point& term) {
        return size(term) < 8 * std::numeric_limits<double>::epsilon() * scale;
    });
    return terms;
}

Equation polynomial_formula(const std::string& state, const std::vector<Point>& terms, double from,
                            int digits) {
    constexpr std::size_t most_terms = 16;
    const std::string variable =
        from == 0 ? "t"
                  : fmt::format("(t {} {})", from > 0 ? '-' : '+', rounded(std::abs(from), 15));
    Equation formula{.name = state, .left = Equation::Left::function_of_time};
    std::size_t written = 0;
    for (const auto& [power, value] : terms) {
        if (value == 0) {
            continue;
        }
        if (!std::isfinite(value) || ++written > most_terms) {
            formula.continues = true;
            break;
        }
        formula.value += written == 1 ? (value < 0 ? "-" : "") : (value < 0 ? " - " : " + ");
        const std::string size = rounded(std::abs(value), digits);
        formula.value += power == 0 ? size : size == "1" ? variable : size + "*" + variable;
        formula.value += power != 0 && power != 1 ? "^" + rounded(power, 8) : "";
    }
    formula.value = formula.value.empty() ? "0" : formula.value;
    return formula;
}

std::string first_piece_title(const FirstPiece& piece, const std::string& what, const Run& run) {
    return fmt::format("{} of {}, for t from {} to {}",
                       piece.is_only ? capitalised(what) : "The first " + what, run.label,
                       rounded(piece.from, 8), rounded(piece.to, 8));
}

/// The run's table ID.rational, if it has one with all that a quotient needs.
const Table* rational_table(const Context& context, const Run& run) {
    const Table* table = context.overview.table(run.name + ".rational");
    const auto has = [&](const char* column) { return table->find(column) != nullptr; };
    return table != nullptr && table->rows() > 0 &&
                   std::ranges::all_of(
                       std::array{"from", "to", "state", "power", "numerator", "denominator"}, has)
               ? table
               : nullptr;
}

/// A fraction cannot break across lines, so a long one has its parts named and written apart.
FormulaSet quotient_formulas(const Table& table, const Run& run, int digits) {
    constexpr std::size_t widest = 100;
    const FirstPiece above = first_piece(table, "power", "numerator");
    const FirstPiece below = first_piece(table, "power", "denominator");
    FormulaSet set{.name = run.name + ".quotients",
                   .title = first_piece_title(above, "quotients", run)};
    for (std::size_t i = 0; i < above.states.size(); ++i) {
        const std::string& state = above.states[i].first;
        Equation p = polynomial_formula("P_" + state, above.states[i].second, above.from, digits);
        Equation q = polynomial_formula("Q_" + state, below.states[i].second, above.from, digits);
        const bool fits =
            std::max(p.value.size(), q.value.size()) <= widest && !p.continues && !q.continues;
        set.formulas.push_back({state,
                                !fits            ? p.name + "/" + q.name
                                : q.value == "1" ? p.value
                                                 : fmt::format("({})/({})", p.value, q.value),
                                Equation::Left::function_of_time});
        if (!fits) {
            set.formulas.push_back(std::move(p));
            set.formulas.push_back(std::move(q));
        }
    }
    return set;
}

Grid coefficient_grid(const Table& table, const FirstPiece& piece, const GridStyle& style) {
    const bool is_whole = std::ranges::all_of(
        table.at("power").numbers(), [](double power) { return power == std::trunc(power); });
    if (!piece.is_only || piece.states.size() == most_curves || !is_whole) {
        return grid_of(table, style);
    }
    Table wide(table.name, TableKind::coefficients, {"power"});
    wide.origin = table.origin;
    for (std::size_t power = 0; power < piece.most_terms; ++power) {
        wide.add_row({power});
    }
    for (const auto& [state, terms] : piece.states) {
        std::vector<double> values(piece.most_terms, missing);
        for (const Point& term : terms) {
            if (term.x >= 0 && term.x < static_cast<double>(values.size())) {
                values[static_cast<std::size_t>(term.x)] = term.y;
            }
        }
        wide.add_column(state, std::move(values));
    }
    return grid_of(wide, style);
}

/// The line ln |c_k| = intercept + slope k and its radius, if the method states them for this
/// state's first piece.
struct StatedDecay {
    double intercept = missing, slope = missing, radius = missing;

    [[nodiscard]] Point at(double power) const {
        return {power, std::exp(intercept + slope * power)};
    }
};

StatedDecay stated_decay(const Run& run, const FirstPiece& piece, const std::string& state) {
    const Table* table = run.table(TableKind::intervals);
    if (table == nullptr || table->find("intercept") == nullptr ||
        table->find("slope") == nullptr) {
        return {};
    }
    for (std::size_t row = 0; row < table->rows() && table->at("from").number(row) == piece.from;
         ++row) {
        if (table->at("state").text(row) == state) {
            return {table->at("intercept").number(row), table->at("slope").number(row),
                    table->at("radius").number(row)};
        }
    }
    return {};
}

Plot decay_plot(const Run& run, const FirstPiece& piece) {
    Plot plot{.name = run.name + ".decay",
              .title = "Decay of the coefficients: " + run.label,
              .x = {"power"},
              .y = {"size of coefficient", true},
              .minor = piece.most_terms <= 10 && run.table(TableKind::intervals) == nullptr};
    std::vector<std::string> radii;
    for (const auto& [state, terms] : piece.states) {
        std::vector<Point> sizes = terms;
        for (Point& size : sizes) {
            size.y = std::abs(size.y);
        }
        plot.add({Mark::points, state, Role::normal, sizes});
        if (const StatedDecay decay = stated_decay(run, piece, state);
            std::isfinite(decay.radius)) {
            plot.add({Mark::line, state, Role::guide, {decay.at(1), decay.at(terms.back().x)}});
            radii.push_back(state + " " + rounded(decay.radius, 5));
        }
    }
    plot.caption = fmt::format("About t = {}.", rounded(piece.from, 8));
    if (!radii.empty()) {
        plot.add_to_caption("Lines are the method's fits, which give the radii " + join(radii) +
                            ".");
    }
    return plot;
}

} // namespace

void add_polynomials(const Context& context, const Runs& runs, Section& section) {
    constexpr std::size_t most_runs = 8;
    const int digits = context.style.digits > 0 ? context.style.digits : 10;
    std::optional<Plot> decay;
    std::size_t most_terms = 3;
    for (const std::size_t index : spread_indices(runs.size(), most_runs)) {
        const Run& run = *runs[index];
        if (const Table* rational = rational_table(context, run)) {
            section.formula_sets.push_back(quotient_formulas(*rational, run, digits));
            section.formula_sets.back().minor = runs.size() > 3;
            continue;
        }
        const Table* table = run.table(TableKind::coefficients);
        if (table == nullptr) {
            continue;
        }
        const FirstPiece piece = first_piece(*table);
        const bool is_fractional = table->find("exponent") != nullptr;
        FormulaSet set{.name = run.name + ".polynomials",
                       .title =
                           first_piece_title(piece, is_fractional ? "series" : "polynomials", run),
                       .minor = runs.size() > 3 || !piece.is_only};
        const bool is_series = run.table(TableKind::basis) == nullptr;
        const FirstPiece in_time = is_fractional ? first_piece(*table, "exponent") : piece;
        for (const auto& [state, terms] : in_time.states) {
            set.formulas.push_back(polynomial_formula(
                state, is_series ? terms : without_noise(terms, piece.to - piece.from), piece.from,
                digits));
        }
        section.formula_sets.push_back(std::move(set));
        section.grids.push_back(coefficient_grid(*table, piece, context.style));
        section.grids.back().minor = true;
        // A polynomial found in a basis of its own is no series, and its decay gives no radius.
        if (piece.most_terms > most_terms && is_series) {
            most_terms = piece.most_terms;
            decay = decay_plot(run, piece);
        }
    }
    if (decay) {
        section.add(std::move(*decay));
    }
}

} // namespace episolve::report
