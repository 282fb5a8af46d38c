#include "moments.hpp"

#include "refusal.hpp"
#include "traits.hpp"

#include <limits>
#include <map>

namespace episolve::sbml {
namespace {

using Role = Quantity::Role;

class RateWriter {
public:
    RateWriter(Network& network, const ModelFile& file) : network_(network), file_(file) {}

    void write_all() {
        const auto change = [&](const Expression& whole) { return without_rates(whole); };
        network_.rewrite(file_, change);
        if (helpers_.empty()) {
            return;
        }
        std::map<std::string, std::vector<Expression>> terms;
        for (const Flow& flow : network_.flows) {
            for (const Participant& one : flow.from) {
                terms[one.state.text()].push_back(-(one.amount * flow.rate));
            }
            for (const Participant& one : flow.to) {
                terms[one.state.text()].push_back(one.amount * flow.rate);
            }
        }
        for (const auto& [name, helper] : helpers_) {
            std::vector<Expression>& own = terms[name];
            std::ranges::copy(network_.find_named(name)->terms, std::back_inserter(own));
            helper->value = chained("+", own, 0);
        }
    }

private:
    Expression without_rates(const Expression& whole) {
        return whole.is("rateOf") ? rate_of(whole[0])
                                  : whole.with_operands([&](const Expression& part) {
                                        return without_rates(part);
                                    });
    }

    /// Of what an id can mean: a name, or an amount over a volume.
    Expression rate_of(const Expression& symbol) {
        if (symbol.is("/")) {
            const Expression above = rate_of(symbol[0]);
            return (above - symbol * rate_of(symbol[1])) / symbol[1];
        }
        const Quantity* quantity = network_.find(symbol);
        if (symbol.number() ||
            (quantity != nullptr && (quantity->role == Role::parameter ||
                                     (quantity->role == Role::let && quantity->value.number())))) {
            return 0;
        }
        if (quantity == nullptr || quantity->role == Role::let) {
            throw Refusal(
                0,
                "rateOf takes an id that has no assignment rule, in a compartment that has none");
        }
        Quantity*& helper = helpers_[quantity->name];
        if (helper == nullptr) {
            helper = &network_.add_helper({quantity->name + "_rate", quantity->line, Role::let});
            helper->rate_of = quantity;
        }
        return Expression::named(helper->name);
    }

    Network& network_;
    const ModelFile& file_;
    /// By their states' names.
    std::map<std::string, Quantity*> helpers_;
};

class StartWriter {
public:
    StartWriter(Network& network, const ModelFile& file)
        : network_(network), file_(file), traits_(network) {
        for (const Quantity& quantity : network.quantities) {
            stated_.emplace(quantity.name, quantity.value);
        }
    }

    void write_all() {
        const std::size_t count = network_.quantities.size();
        network_.rewrite(
            file_, [&](const Expression& whole) { return running(whole); }, true);
        for (std::size_t k = 0; k < count; ++k) {
            Quantity& quantity = network_.quantities[k];
            file_.at_line(quantity.line);
            if (quantity.role != Role::let) {
                quantity.value = at_start(quantity.value, quantity.role == Role::state);
            }
        }
        // The list grows as these are defined.
        for (std::size_t k = 0; k < started_.size(); ++k) {
            Quantity& quantity = *started_[k];
            Quantity& helper = *helpers_[quantity.name];
            file_.at_line(quantity.line);
            helper.value = at_start(stated_.at(quantity.name), false);
            if (quantity.role != Role::let) {
                quantity.value = Expression::named(helper.name);
            }
        }
    }

private:
    Expression running(const Expression& whole) {
        Expression now = whole.with_operands([&](const Expression& part) { return running(part); });
        if (whole.is("factorial") && traits_.has(whole[0], reads_time | reads_state)) {
            return factorial_by_table(now[0]);
        }
        if (whole.is("^") && traits_.has(whole[1], reads_time | reads_state) &&
            whole[0].number().value_or(0) == 0) {
            // Such a power is taken as exp(y*log(x)), which has no value for 0^0.
            return {"if", {{">", {now[0] * now[0] + now[1] * now[1], 0}}, now, 1}};
        }
        if (!whole.is("delay")) {
            return now;
        }
        const Expression then = Expression::time() - now[1];
        if (!traits_.has(whole[0], reads_state | reads_event | has_history)) {
            return before_start(whole[0], then, 0);
        }
        if (traits_.has(whole[1], changes)) {
            throw Refusal(0, "a delay that changes in a run is not supported");
        }
        return traits_.has(whole[0], has_history)
                   ? Expression("if", {{"<", {Expression::time(), now[1]}},
                                       before_start(whole[0], then, 0),
                                       now})
                   : now;
    }

    /// The language has it only of constants, and SBML only of whole numbers.
    static Expression factorial_by_table(const Expression& whole) {
        constexpr int largest_finite = 170;
        constexpr double none = std::numeric_limits<double>::quiet_NaN();
        std::vector<Piece> pieces{{{"<", {whole, -0.5}}, none}};
        double product = 1;
        for (int n = 0; n <= largest_finite; product *= ++n) {
            pieces.push_back({{"<", {whole, n + 0.5}}, product});
        }
        if (!whole.is("floor") && !whole.is("ceil")) {
            throw Refusal(
                0, "the factorial of what changes in a run needs floor or ceiling within it");
        }
        return piecewise(pieces, std::numeric_limits<double>::infinity());
    }

    /// In a state's initial value, a name means its own initial value anyway.
    Expression at_start(const Expression& whole, bool is_for_state) {
        if (whole.is_time()) {
            return 0;
        }
        if (whole.is("delay")) {
            return before_start(whole[0], -at_start(whole[1], false), 0);
        }
        if (const std::optional<Expression> concentration = stated_concentration(whole)) {
            check_limit(++depth_, deepest_expression,
                        "initial concentrations that define each other");
            Expression value = at_start(*concentration, is_for_state);
            --depth_;
            return value;
        }
        Quantity* quantity = network_.find(whole);
        if (quantity == nullptr) {
            return whole.with_operands(
                [&](const Expression& part) { return at_start(part, is_for_state); });
        }
        const bool is_let = quantity->role == Role::let;
        if (is_for_state ? !is_let : !traits_.has(whole, changes | (is_let ? has_history : 0U))) {
            return whole;
        }
        if (is_let &&
            !traits_.has(whole, is_for_state ? reads_time | has_history : changes | has_history)) {
            return whole;
        }
        Quantity*& helper = helpers_[quantity->name];
        if (helper == nullptr) {
            helper = &network_.add_helper({quantity->name + "_initial", quantity->line,
                                           is_let ? Role::let : Role::parameter});
            started_.push_back(quantity);
        }
        return Expression::named(helper->name);
    }

    /// A compartment's formula may use the concentration from which an amount is to be found.
    std::optional<Expression> stated_concentration(const Expression& whole) {
        const Quantity* amount = whole.is("/") ? network_.find(whole[0]) : nullptr;
        const Quantity* volume =
            amount != nullptr && amount->is_species ? network_.find(whole[1]) : nullptr;
        if (volume == nullptr || (volume->role != Role::let && stated_.at(volume->name).number())) {
            return std::nullopt;
        }
        const Expression& value = stated_.at(amount->name);
        if (network_.find(value) == volume) {
            return 1;
        }
        return value.is("*") && value.operands().size() == 2 && network_.find(value[1]) == volume
                   ? std::optional(value[0])
                   : std::nullopt;
    }

    /// The value at `time`, if that is before the start, or if only time can change it.
    Expression before_start(const Expression& whole, const Expression& time, std::size_t depth) {
        check_limit(depth, deepest_expression, "levels in a delayed formula");
        check_limit(++operations_, most_operations, "operations in delayed formulas");
        if (whole.is_time()) {
            return time;
        }
        if (whole.is("delay")) {
            return before_start(whole[0], time - before_start(whole[1], time, depth + 1),
                                depth + 1);
        }
        if (whole.name() == nullptr) {
            return whole.with_operands(
                [&](const Expression& part) { return before_start(part, time, depth + 1); });
        }
        if (const Quantity* state = network_.find(whole)->rate_of) {
            if (traits_.has(stated_.at(state->name), reads_time)) {
                throw Refusal(
                    0,
                    "the rate of " + in_quotes(state->name) +
                        " before the start is not supported, as its initial assignment uses time");
            }
            return 0;
        }
        return traits_.has(whole, reads_time | has_history)
                   ? before_start(stated_.at(*whole.name()), time, depth + 1)
                   : at_start(whole, false);
    }

    Network& network_;
    const ModelFile& file_;
    const Traits traits_;
    std::unordered_map<std::string, Expression> stated_;
    /// By the names of the quantities in `started_`.
    std::unordered_map<std::string, Quantity*> helpers_;
    std::vector<Quantity*> started_;
    std::size_t depth_ = 0, operations_ = 0;
};

} // namespace

void write_out_rates(Network& network, const ModelFile& file) {
    RateWriter(network, file).write_all();
}
void write_out_starts(Network& network, const ModelFile& file) {
    StartWriter(network, file).write_all();
}

} // namespace episolve::sbml
