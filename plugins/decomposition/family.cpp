#include "family.hpp"

#include "optimal_hbar.hpp"

#include <episolve/adomian.hpp>
#include <episolve/fractional_powers.hpp>

namespace episolve {
namespace {

using StateSeries = std::vector<CappedSeries>;

constexpr int highest_cap = 255;
/// The degree of the sixth iterate of a quadratic model.
constexpr int usual_cap = 63;

/// Keeps the iterates or terms of a run, and turns the last sum into a piece.
class Ledger {
public:
    /// `counter` names the table's column, and with an s the table.
    Ledger(const Problem& problem, const FractionalPowers& powers, const char* counter, int pieces)
        : problem_(problem), powers_(powers), counter_(counter), table_(std::string(counter) + "s"),
          pieces_(pieces) {}

    void record(const StateSeries& entry) {
        check_for_stop(problem_);
        if (tabulate_) {
            entries_.push_back(entry);
        }
    }

    Polynomials close(const Interval& interval, const StateSeries& result, std::size_t cap) {
        Polynomials piece = powers_.polynomials(result);
        if (std::ranges::any_of(result, &CappedSeries::truncated) &&
            !std::exchange(warned_, true)) {
            problem_.warn("the " + table_ + " are truncated at degree " +
                          std::to_string(cap / powers_.power_of_degree(1)) +
                          (cap < FractionalPowers::highest
                               ? ", the cap that the option `degree` sets"
                               : ", the highest that these orders allow"));
        }
        if (!all_finite(piece.coefficients)) {
            throw Failure(interval.from, "the " + table_ +
                                             " are not finite: the solution is not smooth here, or "
                                             "earlier polynomials have diverged");
        }
        // The first piece may be the sparsest, as when a state starts at zero, so ask at each.
        tabulate_ = tabulate_ && worth_tabulating(problem_, table_, pieces_ * count_rows());
        for (std::size_t index = 0; tabulate_ && index < entries_.size(); ++index) {
            write(interval, index);
        }
        entries_.clear();
        return piece;
    }

private:
    [[nodiscard]] double count_rows() const {
        double rows = 0;
        for (const StateSeries& entry : entries_) {
            for (const CappedSeries& series : entry) {
                const std::vector<double>& c = series.coefficients();
                rows += static_cast<double>(
                    std::count_if(c.begin(), c.end(), [](double value) { return value != 0; }));
            }
        }
        return rows;
    }

    void write(const Interval& interval, std::size_t index) const {
        for (std::size_t i = 0; i < problem_.dimension(); ++i) {
            const std::vector<double>& coefficients = entries_[index][i].coefficients();
            for (std::size_t k = 0; k < coefficients.size(); ++k) {
                if (coefficients[k] == 0) {
                    continue;
                }
                const auto power = static_cast<double>(k);
                std::vector row{cell("from", interval.from),
                                cell("to", interval.to),
                                cell(counter_, static_cast<double>(index)),
                                cell("state", problem_.state_name(i)),
                                cell("power", power / static_cast<double>(powers_.stride(i))),
                                cell("value", coefficients[k])};
                if (problem_.find<episolve_fractional>(EPISOLVE_FRACTIONAL_ID) != nullptr) {
                    row.push_back(cell("exponent", power * powers_.exponent()));
                }
                problem_.add_row(table_.c_str(), row);
            }
        }
    }

    const Problem& problem_;
    const FractionalPowers& powers_;
    const char* counter_;
    std::string table_;
    double pieces_;
    bool tabulate_ = problem_.wants_tables();
    bool warned_ = false;
    std::vector<StateSeries> entries_;
};

/// What the recursions share in one run: the powers of time, and the cap on them.
class Recursion {
public:
    Recursion(const Problem& problem, int pieces, int degree)
        : powers(problem, pieces),
          cap(std::min(powers.power_of_degree(static_cast<std::size_t>(degree)),
                       FractionalPowers::highest)),
          problem_(problem) {}

    /// Refuses a model whose intermediate series would not fit in memory.
    [[nodiscard]] AdomianPolynomials expansion(double from, std::size_t terms) const {
        constexpr std::size_t most_coefficients = 100'000'000;
        check_for_stop(problem_);
        AdomianPolynomials adomian(problem_.graph(), problem_.dimension(), powers.time(from, cap));
        if (adomian.operations() * terms * (cap + 1) > most_coefficients) {
            throw Failure(from, "this model's series could pass the limit of " +
                                    std::to_string(most_coefficients) +
                                    " coefficients; ask for fewer terms or a lower `degree`");
        }
        return adomian;
    }

    /// Terms 0 to `order` of homotopy analysis.
    std::vector<StateSeries> terms(const Interval& interval, std::size_t order, double hbar) {
        AdomianPolynomials adomian = expansion(interval.from, order);
        std::vector<StateSeries> all{constant_series(interval.initial, cap)};
        for (std::size_t k = 0; k < order; ++k) {
            check_for_stop(problem_);
            StateSeries term = all.back();
            const StateSeries rates = adomian.next(term);
            for (std::size_t i = 0; i < term.size(); ++i) {
                term[i] = term[i] * (k == 0 ? 0 : 1 + hbar) + powers.integral(i, rates[i]) * -hbar;
            }
            all.push_back(std::move(term));
        }
        return all;
    }

    FractionalPowers powers;
    std::size_t cap;

private:
    const Problem& problem_;
};

enum class Update { jacobi, seidel };

void iterate_variationally(const Problem& problem, const Options& options) {
    const int iterations = options.integer("iterations");
    const int pieces = options.integer("pieces");
    const auto update = static_cast<Update>(options.integer("update"));
    Recursion recursion(problem, pieces, options.integer("degree"));
    Ledger ledger(problem, recursion.powers, "iterate", pieces);
    solve_in_pieces(problem, pieces, [&](const Interval& interval) {
        const StateSeries start = constant_series(interval.initial, recursion.cap);
        StateSeries iterate = start;
        StateSeries rates;
        ledger.record(iterate);
        for (int n = 0; n < iterations; ++n) {
            for (std::size_t i = 0; i < iterate.size(); ++i) {
                if (i == 0 || update == Update::seidel) {
                    rates = recursion.expansion(interval.from, 1).next(iterate);
                }
                iterate[i] = start[i] + recursion.powers.integral(i, rates[i]);
            }
            ledger.record(iterate);
        }
        return ledger.close(interval, iterate, recursion.cap);
    });
}

/// With `hbar` unset, each piece takes the one of least residual.
void decompose(const Problem& problem, const Options& options, double hbar) {
    const int order = options.integer("order");
    const int pieces = options.integer("pieces");
    Recursion recursion(problem, pieces,
                        options.has("degree") ? options.integer("degree")
                                              : std::max(order, usual_cap));
    Ledger ledger(problem, recursion.powers, "term", pieces);
    solve_in_pieces(problem, pieces, [&](const Interval& interval) {
        const auto terms_with = [&](double value) {
            return recursion.terms(interval, static_cast<std::size_t>(order), value);
        };
        OptimalHbar chosen{hbar};
        if (std::isnan(hbar)) {
            chosen = optimal_hbar(problem, recursion.powers, interval, terms_with(-1));
            problem.add_row("hbar", {cell("from", interval.from), cell("to", interval.to),
                                     cell("hbar", chosen.hbar),
                                     cell("squared_residual", chosen.squared_residual)});
        }
        StateSeries sum(problem.dimension());
        for (const StateSeries& term : terms_with(chosen.hbar)) {
            std::ranges::transform(sum, term, sum.begin(), std::plus());
            ledger.record(term);
        }
        return ledger.close(interval, sum, recursion.cap);
    });
}

constexpr std::uint32_t recursion_flags =
    EPISOLVE_NEEDS_GRAPH | EPISOLVE_ONE_POLYNOMIAL | EPISOLVE_ORDINARY | EPISOLVE_FRACTIONAL;

} // namespace

Method variational_method(const About& about) {
    return {
        .about = about,
        .flags = recursion_flags,
        .options =
            {integer_option("iterations", 3, 1, 200, "number of corrections to the constant start"),
             integer_option("degree", usual_cap, 1, highest_cap, "cap on the degree of an iterate"),
             pieces_option,
             choice_option("update", "jacobi|seidel", 0,
                           "with seidel, each state uses the new iterates of those before it")},
        .solve = iterate_variationally};
}

Method decomposition_method(const About& about) {
    return {.about = about,
            .flags = recursion_flags,
            .options = {integer_option("order", 5, 1, 200,
                                       "the solution is the sum of terms 0 to this"),
                        integer_option(
                            "degree", unset, 1, highest_cap,
                            "cap on the degree of a term; by default 63, or `order` if higher"),
                        pieces_option},
            .solve = [](const Problem& problem, const Options& options) {
                decompose(problem, options, -1);
            }};
}

Method homotopy_analysis_method(const About& about) {
    Method method = decomposition_method(about);
    method.options.push_back(real_option(
        "hbar", -1, -10, 10,
        "controls convergence, which needs -2 < hbar < 0; -1 gives homotopy perturbation"));
    method.options.push_back(boolean_option(
        "optimise", false, "picks the hbar of least squared residual, for each piece"));
    method.solve = [](const Problem& problem, const Options& options) {
        decompose(problem, options, options.boolean("optimise") ? unset : options.real("hbar"));
    };
    method.check_options = [](const Options& options) -> const char* {
        return options.boolean("optimise") && options.real("hbar") != -1
                   ? "give `hbar` or `optimise`, not both"
                   : nullptr;
    };
    return method;
}

} // namespace episolve
