#include "model/written_equations.hpp"

#include "base/text.hpp"
#include "expr/print.hpp"
#include "model/selection.hpp"
#include "model/sides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace episolve {
namespace {

Syntax name_syntax(std::string name) {
    return {.kind = Syntax::Kind::name, .text = std::move(name)};
}

Syntax call_syntax(std::string name, Syntax first, std::span<const std::string> others) {
    Syntax call{.kind = Syntax::Kind::call, .text = std::move(name)};
    call.operands.push_back(std::move(first));
    std::ranges::transform(others, std::back_inserter(call.operands), name_syntax);
    return call;
}

void append_term(std::string& sum, const Syntax& term, bool is_subtracted) {
    std::string text = to_text(term);
    const Precedence level = precedence_of(term);
    if (sum.empty() && !is_subtracted && level >= Precedence::sum) {
        sum = text;
        return;
    }
    if (level < Precedence::sum ||
        (is_subtracted && (level == Precedence::sum || text.starts_with('-')))) {
        text = "(" + text + ")";
    } else if (text.starts_with('-')) {
        is_subtracted = true;
        text.erase(0, 1);
    }
    sum += (sum.empty() ? (is_subtracted ? "-" : "") : (is_subtracted ? " - " : " + ")) + text;
}

class EquationWriter {
public:
    EquationWriter(const ModelSpec& spec, const Model& model) : spec_(spec), model_(model) {
        for (const NamedShape& named : model.shapes) {
            shapes_.emplace(named.name, &named.shape);
        }
        for (const StateArray& array : model.state_arrays) {
            sum_for({array.name});
        }
    }

    std::vector<NamedText> write() && {
        std::vector<Syntax> rates;
        for (const FlowSpec& flow : spec_.flows) {
            Syntax& rate = rates.emplace_back(indexed(flow.rate));
            if (flow.stages) {
                rate = call_syntax("staged", std::move(rate), {});
                rate.operands.push_back(parse_expression(*flow.stages));
            }
        }
        for (const bool is_source : {false, true}) {
            for (std::size_t k = 0; k < spec_.flows.size(); ++k) {
                add_side(k, rates[k], is_source);
            }
        }
        for (const MoveSpec& move : spec_.moves) {
            add_move(move);
        }
        for (const Definition& equation : spec_.equations) {
            append_term(sum_for(equation.name), indexed(equation.expression), false);
        }
        for (NamedText& equation : equations_) {
            equation.text = equation.text.empty() ? "0" : equation.text;
        }
        return std::move(equations_);
    }

private:
    void add_indices(Syntax& syntax) const {
        if (syntax.kind == Syntax::Kind::name && shapes_.contains(syntax.text)) {
            const std::vector<std::string> names =
                model_.dimensions.names(*shapes_.at(syntax.text));
            std::ranges::transform(names, std::back_inserter(syntax.operands), name_syntax);
            syntax.kind = names.empty() ? syntax.kind : Syntax::Kind::element;
        } else if (syntax.kind != Syntax::Kind::element) {
            for (Syntax& operand : syntax.operands) {
                add_indices(operand);
            }
        }
    }

    [[nodiscard]] Syntax indexed(const Written& written) const {
        Syntax syntax = parse_expression(written);
        if (model_.dimensions.are_named()) {
            add_indices(syntax);
        }
        return syntax;
    }

    std::string& sum_for(const Written& state) {
        const auto [entry, is_new] = positions_.emplace(state.text, equations_.size());
        if (is_new) {
            equations_.push_back(
                {model_.dimensions.are_named() ? to_text(indexed(state)) : state.text, ""});
        }
        return equations_[entry->second].text;
    }

    /// The dimensions of a flow that one of its ends lacks.
    [[nodiscard]] std::vector<std::string> summed_over(Shape flow, const Written& end) const {
        if (!flow.empty()) {
            const Syntax part = parse_expression(end);
            const Selection own(model_.dimensions, end, part, *shapes_.at(part.text), false);
            std::erase_if(flow, [&](DimensionId id) { return has_dimension(own.shape(), id); });
        }
        return model_.dimensions.names(flow);
    }

    void add_side(std::size_t index, const Syntax& rate, bool is_source) {
        const FlowSpec& flow = spec_.flows[index];
        std::vector<SideTerm> ends = terms_of_side(is_source ? flow.from : flow.to);
        if (flow.count && !is_source) {
            ends.push_back({*flow.count});
        }
        for (const SideTerm& end : ends) {
            Syntax term = rate;
            if (const auto over = summed_over(model_.flow_shapes[index], end.state);
                !over.empty()) {
                term = call_syntax("sum", std::move(term), over);
            }
            if (end.amount != 1) {
                term = {.kind = Syntax::Kind::chain,
                        .operands = {{.number = end.amount}, term},
                        .operators = {Operator::multiply}};
            }
            append_term(sum_for(end.state), term, is_source);
        }
    }

    void add_move(const MoveSpec& move) {
        const DimensionId along = model_.dimensions.find(move.along.text).value_or(0);
        std::vector<Written> states = move.states;
        for (const StateArray& array : model_.state_arrays) {
            if (move.states.empty() && !array.is_count && has_dimension(array.shape, along)) {
                states.push_back({array.name});
            }
        }
        for (const Written& state : states) {
            Syntax term = call_syntax("moves", indexed(state), model_.dimensions.names({along}));
            term.operands.push_back(indexed(move.rate));
            append_term(sum_for(state), term, false);
        }
    }

    const ModelSpec& spec_;
    const Model& model_;
    std::map<std::string_view, const Shape*> shapes_;
    std::vector<NamedText> equations_;
    std::map<std::string, std::size_t> positions_;
};

} // namespace

std::vector<NamedText> written_equations(const ModelSpec& spec, const Model& model) {
    return EquationWriter(spec, model).write();
}

} // namespace episolve
