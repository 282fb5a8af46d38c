#include "formula_table.hpp"

#include "formula.hpp"

#include <cctype>
#include <optional>
#include <set>

namespace symbolic {
namespace {

using episolve::cell;

/// Gives each symbol a name of its own that the model language accepts: I[child] becomes I_child.
class SymbolNames {
public:
    std::string claim(std::string_view wanted, const char* suffix) {
        std::string name;
        for (const char c : wanted) {
            const auto byte = static_cast<unsigned char>(c);
            if (c != ']') {
                name += byte >= 0x80 || std::isalnum(byte) != 0 ? c : '_';
            }
        }
        name += suffix;
        while (!taken_.insert(name).second) {
            name += '_';
        }
        return name;
    }

private:
    std::set<std::string> taken_;
};

/// The model's equations as formulas.
class Equations {
public:
    Equations(const episolve::Problem& problem, Algebra& algebra)
        : graph_(problem.graph()), algebra_(algebra), formulas_(graph_.node_count) {
        SymbolNames names;
        for (std::size_t id = 0; id < graph_.node_count; ++id) {
            const episolve_node& node = graph_.nodes[id];
            if (node.op == EPISOLVE_OP_PARAMETER && node.name != nullptr) {
                formulas_[id] = algebra.symbol(node.op, names.claim(node.name, ""));
            }
        }
        for (std::size_t i = 0; i < problem.dimension(); ++i) {
            states_.push_back(
                algebra.symbol(EPISOLVE_OP_STATE, names.claim(problem.state_name(i), "_0")));
        }
    }

    [[nodiscard]] const std::vector<SymbolicSum>& states() const { return states_; }

    const SymbolicSum& rate(std::size_t state) { return formula_of(graph_.rates[state], 0); }

private:
    /// On demand, so that a branch that is not taken is never read.
    const SymbolicSum& formula_of(std::size_t id, int depth) {
        constexpr int deepest = 1000;
        if (depth > deepest) {
            throw FormulaTooLong{};
        }
        std::optional<SymbolicSum>& known = formulas_[id];
        if (!known) {
            known = translate(graph_.nodes[id], depth + 1);
        }
        return *known;
    }

    SymbolicSum translate(const episolve_node& node, int depth) {
        const auto operand = [&](std::size_t j) -> const SymbolicSum& {
            return formula_of(node.operands[j], depth);
        };
        switch (node.op) {
        case EPISOLVE_OP_TIME: return algebra_.symbol(node.op, "t");
        case EPISOLVE_OP_STATE: return states_[node.index];
        case EPISOLVE_OP_ADD: return operand(0) + operand(1);
        case EPISOLVE_OP_SUBTRACT: return operand(0) + number(-1) * operand(1);
        case EPISOLVE_OP_NEGATE: return number(-1) * operand(0);
        case EPISOLVE_OP_MULTIPLY: return operand(0) * operand(1);
        case EPISOLVE_OP_DIVIDE: return operand(0) * algebra_.power(operand(1), number(-1));
        case EPISOLVE_OP_POWER: return algebra_.power(operand(0), operand(1));
        case EPISOLVE_OP_SELECT: return operand(graph_.nodes[node.operands[0]].value != 0 ? 1 : 2);
        case EPISOLVE_OP_DOT: {
            SymbolicSum sum;
            for (std::size_t j = 0; j < node.operand_count; j += 2) {
                sum = std::move(sum) + operand(j) * operand(j + 1);
            }
            return sum;
        }
        default:
            return node.op >= EPISOLVE_OP_EXP && node.op <= EPISOLVE_OP_TANH
                       ? algebra_.function(node.op, operand(0))
                       : number(node.value);
        }
    }

    const episolve_graph& graph_;
    Algebra& algebra_;
    std::vector<std::optional<SymbolicSum>> formulas_;
    std::vector<SymbolicSum> states_;
};

/// The derivatives of the states at the start, an order at a time, by the series' own variable x.
///
/// If x is the time, each is the derivative of the last along the equations. If it is t^alpha, the
/// equations give instead the derivatives of f(y(x)), from those of y that are already known; and
/// the next of y is one of these times a quotient of gamma functions.
class Derivatives {
public:
    Derivatives(const episolve::Problem& problem, episolve::FractionalPowers& powers,
                Algebra& algebra)
        : problem_(problem), powers_(powers), algebra_(algebra), equations_(problem, algebra),
          symbols_(equations_.states()), formulas_(symbols_), values_(symbols_) {}

    [[nodiscard]] const std::vector<SymbolicSum>& values() const { return values_; }

    /// False if the host asks the method to return.
    bool advance() {
        for (std::size_t i = 0; i < symbols_.size(); ++i) {
            if (order_ == 0 && !powers_.is_fractional()) {
                algebra_.set_rate(symbols_[i], equations_.rate(i));
            } else if (order_ > 0 && powers_.is_fractional()) {
                const SymbolicSum next = algebra_.symbol(
                    EPISOLVE_OP_STATE, std::to_string(i) + "'" + std::to_string(order_));
                algebra_.set_rate(std::exchange(symbols_[i], next), next);
                algebra_.set_value(next, problem_.from(), values_[i]);
            }
        }
        for (std::size_t i = 0; i < symbols_.size(); ++i) {
            if (problem_.stop_requested()) {
                return false;
            }
            formulas_[i] = order_ == 0 ? equations_.rate(i) : algebra_.derivative(formulas_[i]);
            values_[i] = number(static_cast<double>(order_ + 1) / powers_.divisor(i, order_)) *
                         algebra_.at_time(formulas_[i], problem_.from());
        }
        ++order_;
        return true;
    }

private:
    const episolve::Problem& problem_;
    episolve::FractionalPowers& powers_;
    Algebra& algebra_;
    Equations equations_;
    std::size_t order_ = 0;
    std::vector<SymbolicSum> symbols_, formulas_, values_;
};

} // namespace

void write_formulas(const episolve::Problem& problem, episolve::FractionalPowers& powers,
                    int degree) {
    if (!powers.is_simple()) {
        problem.warn("no formulas are given: in a fractional model they need one order for all "
                     "states, and equations without t");
        return;
    }
    Algebra algebra;
    Derivatives derivatives(problem, powers, algebra);
    std::vector<std::vector<std::string>> texts; // By power, then by state.
    try {
        double factorial = 1;
        for (int power = 0; power <= degree; factorial *= ++power) {
            if (!std::isfinite(factorial)) {
                throw FormulaTooLong{};
            }
            if (power > 0 && !derivatives.advance()) {
                return;
            }
            std::vector<std::string> row;
            for (const SymbolicSum& value : derivatives.values()) {
                row.push_back(powers.is_fractional()
                                  ? formula_text(algebra, number(1 / factorial) * value)
                                  : formula_text(algebra, value, factorial));
            }
            texts.push_back(std::move(row));
        }
    } catch (const FormulaTooLong&) {
        problem.warn("formulas are given up to power " + std::to_string(texts.size() - 1) +
                     " only: the next are not finite, or too long (the limit is " +
                     std::to_string(most_formula_terms) + " terms)");
    }
    for (std::size_t i = 0; i < problem.dimension(); ++i) {
        for (std::size_t power = 0; power < texts.size(); ++power) {
            problem.add_row("formulas", {cell("state", problem.state_name(i)),
                                         cell("power", static_cast<double>(power)),
                                         cell("formula", texts[power][i].c_str())});
        }
    }
}

} // namespace symbolic
