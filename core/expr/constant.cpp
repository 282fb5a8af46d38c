// `evaluate_constant`. The graph folds constants, so a model and a plain number agree to the bit.
#include "base/text.hpp"
#include "expr/builtins.hpp"
#include "expr/syntax.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

class ConstantFolder {
public:
    ConstantFolder(const Written& written, const NamedNumbers& names)
        : written_(written), names_(names) {}

    double value() { return graph_.constant_value(fold(parse_expression(written_))).value_or(0); }

private:
    NodeId fold(const Syntax& syntax) {
        const NodeId node = unchecked(syntax);
        if (open_branches_ == 0) {
            check_finite(graph_, node, written_, syntax);
        }
        return node;
    }

    NodeId unchecked(const Syntax& syntax) {
        const std::vector<Syntax>& operands = syntax.operands;
        switch (syntax.kind) {
        case Syntax::Kind::number: return graph_.constant(syntax.number);
        case Syntax::Kind::name: return graph_.constant(named(syntax));
        case Syntax::Kind::negate: return graph_.make(Op::negate, fold(operands[0]));
        case Syntax::Kind::logical_not: return make_not(graph_, fold(operands[0]));
        case Syntax::Kind::power: return graph_.make(Op::power, fold_operands(syntax));
        case Syntax::Kind::chain: return chain(syntax);
        case Syntax::Kind::call:
            check_call(written_, syntax, names_.contains(syntax.text));
            if (syntax.text == "sum" && operands.size() == 1) {
                return fold(operands[0]);
            }
            if (syntax.text != "sum" && syntax.text != "transpose" && syntax.text != "increase" &&
                syntax.text != "delay") {
                return make_call(graph_, syntax.text, fold_operands(syntax));
            }
            [[fallthrough]];
        default:
            const Written part = written_part(written_, syntax);
            throw InputError(part.place, fmt::format("expected a single number, not '{}'",
                                                     shortened(part.text)));
        }
    }

    std::vector<NodeId> fold_operands(const Syntax& syntax) {
        std::vector<NodeId> nodes;
        nodes.reserve(syntax.operands.size());
        for (const Syntax& operand : syntax.operands) {
            const int branches = is_branch(syntax, nodes.size()) ? 1 : 0;
            open_branches_ += branches;
            nodes.push_back(fold(operand));
            open_branches_ -= branches;
        }
        return nodes;
    }

    NodeId chain(const Syntax& syntax) {
        const std::vector<NodeId> x = fold_operands(syntax);
        const bool compares = precedence_of(syntax) == Precedence::comparison;
        NodeId result = compares ? graph_.constant(1) : x[0];
        for (std::size_t i = 1; i < x.size(); ++i) {
            const NodeId next =
                make_binary(graph_, syntax.operators[i - 1], compares ? x[i - 1] : result, x[i]);
            result = compares ? make_binary(graph_, Operator::logical_and, result, next) : next;
        }
        return result;
    }

    [[nodiscard]] double named(const Syntax& name) const {
        if (const auto found = names_.find(name.text); found != names_.end()) {
            return found->second;
        }
        if (const std::optional<double> builtin = builtin_constant(name.text)) {
            return *builtin;
        }
        std::vector<std::string> known;
        known.reserve(names_.size());
        for (const auto& entry : names_) {
            known.push_back(entry.first);
        }
        throw InputError(place_within(written_, name.begin),
                         "expected a number: " + undefined_name(name.text, known));
    }

    const Written& written_;
    const NamedNumbers& names_;
    Graph graph_;
    int open_branches_ = 0;
};

} // namespace

double evaluate_constant(const Written& written, const NamedNumbers& names) {
    if (const std::optional<double> number = parse_number(written.text)) {
        return *number;
    }
    return ConstantFolder(written, names).value();
}

} // namespace episolve
