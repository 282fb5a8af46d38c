#include "kernel/program.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

namespace episolve::kernel {
namespace {

/// A variable times a node that does not vary.
struct Scaled {
    VariableId variable = 0;
    NodeId factor = 0;
};

/// A linear combination that has not been given a variable yet, so that its user can absorb it.
using Form = std::vector<Scaled>;

class Lowering {
public:
    Lowering(Graph& graph, std::size_t states, bool series)
        : g_(graph), series_(series), unit_(g_.constant(1)), minus_(g_.constant(-1)) {
        program_.states = states;
        program_.variables.resize(states);
        one_ = shared({.rule = Rule::one});
    }

    Program run(std::span<const NodeId> outputs) && {
        const std::vector<NodeId> nodes = g_.reachable(outputs);
        forms_.resize(g_.size());
        uses_.resize(g_.size());
        known_.reserve(nodes.size() / 4);
        for (const NodeId node : nodes) {
            for (const NodeId operand : g_.operands(node)) {
                ++uses_[operand];
            }
        }
        for (const NodeId output : outputs) {
            ++uses_[output];
        }
        for (const NodeId node : nodes) {
            if (g_.varies(node)) {
                Form form = lower_node(node);
                forms_[node] = uses_[node] > 1 ? Form{single(std::move(form))} : std::move(form);
            }
        }
        for (const NodeId output : outputs) {
            program_.outputs.push_back(variable_of(output));
        }
        return std::move(program_);
    }

private:
    Form take(NodeId node) {
        if (!g_.varies(node)) {
            return {{one_, node}};
        }
        return uses_[node] > 1 ? forms_[node] : std::move(forms_[node]);
    }

    /// A factor is never spread over a sum, where it would worsen cancellation.
    Scaled single(Form form) { return form.size() == 1 ? form[0] : whole(linear(std::move(form))); }
    Scaled scaled_of(NodeId node) { return single(take(node)); }
    VariableId variable_of(NodeId node) { return linear(take(node)); }
    [[nodiscard]] Scaled whole(VariableId variable) const { return {variable, unit_}; }

    Form lower_node(NodeId node) {
        const Op op = g_.op(node);
        // A copy, as the graph grows meanwhile.
        std::vector<NodeId>& x = operands_;
        x.assign(g_.operands(node).begin(), g_.operands(node).end());
        switch (op) {
        case Op::state: return {whole(g_.index(node))};
        case Op::time: return {whole(shared({.rule = Rule::time}))};
        case Op::add: return joined(take(x[0]), take(x[1]));
        case Op::subtract: return joined(take(x[0]), negated(take(x[1])));
        case Op::negate: return negated(take(x[0]));
        case Op::multiply: return {multiplied(x[0], x[1])};
        case Op::divide: return {divided(x[0], x[1])};
        case Op::power: return {whole(power(variable_of(x[0]), x[1]))};
        case Op::dot: return dot(x);
        case Op::select:
            return {whole(shared(
                {Rule::select, op, variable_of(x[0]), variable_of(x[1]), variable_of(x[2])}))};
        case Op::less:
        case Op::less_equal:
        case Op::equal:
            return {whole(shared({Rule::compare, op, variable_of(x[0]), variable_of(x[1])}))};
        default: return {whole(function(op, variable_of(x[0]), unit_))};
        }
    }

    static Form joined(Form a, Form b) {
        if (a.size() < b.size()) {
            a.swap(b);
        }
        a.insert(a.end(), b.begin(), b.end());
        return a;
    }

    Form negated(Form form) {
        for (Scaled& term : form) {
            term.factor = opposite(term.factor);
        }
        return form;
    }

    NodeId opposite(NodeId node) {
        return node == unit_ ? minus_ : node == minus_ ? unit_ : g_.make(Op::negate, node);
    }

    /// Keeps a minus sign outermost, so that x and -x share one coefficient.
    NodeId combined(Op op, NodeId a, NodeId b) {
        if (b == unit_) {
            return a;
        }
        const bool negative = strip_sign(a) != strip_sign(b);
        const NodeId result = g_.make(op, a, b);
        return negative ? opposite(result) : result;
    }

    bool strip_sign(NodeId& node) {
        const bool negative = g_.op(node) == Op::negate || g_.constant_value(node).value_or(0) < 0;
        node = negative ? opposite(node) : node;
        return negative;
    }

    Scaled multiplied(NodeId left, NodeId right) {
        const Scaled a = scaled_of(left);
        const Scaled b = scaled_of(right);
        return {product(a.variable, b.variable), combined(Op::multiply, a.factor, b.factor)};
    }

    Scaled divided(NodeId left, NodeId right) {
        const Scaled a = scaled_of(left);
        const Scaled b = scaled_of(right);
        return {quotient(a.variable, b.variable), combined(Op::divide, a.factor, b.factor)};
    }

    /// A matrix that varies with time alone, such as A + w(t) B, is multiplied as A x + w (B x),
    /// which takes one product of series a row and not one an entry.
    Form dot(std::span<const NodeId> pairs) {
        Form form;
        std::map<VariableId, Form> by_weight;
        for (std::size_t j = 0; j < pairs.size(); j += 2) {
            if (!g_.uses_time(pairs[j]) || g_.uses_state(pairs[j])) {
                form.push_back(multiplied(pairs[j], pairs[j + 1]));
                continue;
            }
            const Scaled x = scaled_of(pairs[j + 1]);
            for (const Scaled& part : parts_of(take(pairs[j]))) {
                (part.variable == one_ ? form : by_weight[part.variable])
                    .push_back({x.variable, combined(Op::multiply, part.factor, x.factor)});
            }
        }
        for (auto& [weight, terms] : by_weight) {
            const Scaled sum = single(std::move(terms));
            form.push_back({product(weight, sum.variable), sum.factor});
        }
        return form;
    }

    /// Undoes `single` for a matrix's entry that is used twice. An entry such as (1 - w) A stays a
    /// multiple of its one variable.
    Form parts_of(Form entry) {
        const Variable& v = program_.variables[entry[0].variable];
        const auto is_weighted = [](const Term& term) {
            return term.coefficient.index != Coefficient::one;
        };
        if (entry.size() > 1 || entry[0].factor != unit_ ||
            std::ranges::none_of(v.terms, is_weighted)) {
            return entry;
        }
        Form parts;
        for (const Term& term : v.terms) {
            parts.push_back({term.variable, node_of(g_, program_, term.coefficient)});
        }
        return parts;
    }

    VariableId product(VariableId a, VariableId b) {
        if (a == one_ || b == one_) {
            return a == one_ ? b : a;
        }
        return shared({Rule::product, Op::multiply, std::min(a, b), std::max(a, b)});
    }

    VariableId quotient(VariableId a, VariableId b) {
        return b == one_ ? a : shared({Rule::quotient, Op::divide, a, b});
    }

    /// The general recurrence divides by the base, so whole powers are built from products.
    VariableId power(VariableId base, NodeId exponent) {
        const std::optional<double> fixed = g_.constant_value(exponent);
        if (!fixed) {
            return series_ ? power_by_parameter(base, exponent)
                           : function(Op::power, base, exponent);
        }
        if (*fixed != std::floor(*fixed) || std::abs(*fixed) > 1e6) {
            return *fixed == 0.5 ? function(Op::sqrt, base, unit_)
                                 : function(Op::power, base, exponent);
        }
        VariableId result = one_;
        for (auto n = static_cast<unsigned>(std::abs(*fixed)); n != 0; n >>= 1U) {
            result = (n & 1U) != 0 ? product(result, base) : result;
            base = n > 1 ? product(base, base) : base;
        }
        return *fixed < 0 ? quotient(one_, result) : result;
    }

    /// Whether a parameter is whole is known only at run time: below 16, its bits pick squares.
    VariableId power_by_parameter(VariableId base, NodeId exponent) {
        std::array<VariableId, 4> squares{base};
        for (std::size_t bit = 1; bit < squares.size(); ++bit) {
            squares[bit] = product(squares[bit - 1], squares[bit - 1]);
        }
        VariableId by_products = one_;
        NodeId rest = exponent;
        for (std::size_t bit = squares.size(); bit-- > 0;) {
            const NodeId weight = g_.constant(1U << bit);
            const NodeId is_set = g_.make(Op::less_equal, weight, rest);
            rest = g_.make(Op::subtract, rest, g_.make(Op::multiply, weight, is_set));
            const VariableId factor =
                shared({Rule::select, Op::select, variable_of(is_set), squares[bit], one_});
            by_products = product(by_products, factor);
        }
        return shared({Rule::select, Op::select, variable_of(rest),
                       function(Op::power, base, exponent), by_products});
    }

    VariableId function(Op op, VariableId a, NodeId exponent) {
        const VariableId b = variable_of(exponent);
        const std::size_t known = program_.variables.size();
        const VariableId u = shared({Rule::function, op, a, b});
        if (u >= known) {
            const VariableId slope = series_ ? slope_of(op, a, u, exponent) : a;
            program_.variables[u].c = slope;
        }
        return u;
    }

    /// du/da for u = op(a).
    VariableId slope_of(Op op, VariableId a, VariableId u, NodeId exponent) {
        switch (op) {
        case Op::log: return quotient(one_, a);
        case Op::sqrt: return linear({{quotient(one_, u), g_.constant(0.5)}});
        case Op::power: return linear({{quotient(u, a), exponent}});
        case Op::sin: return function(Op::cos, a, unit_);
        case Op::cos: return linear({{function(Op::sin, a, unit_), minus_}});
        case Op::tan: return linear({whole(one_), whole(product(u, u))});
        case Op::tanh: return linear({whole(one_), {product(u, u), minus_}});
        default: return u;
        }
    }

    VariableId linear(Form form) {
        if (!std::ranges::is_sorted(form, {}, &Scaled::variable)) {
            std::ranges::stable_sort(form, {}, &Scaled::variable);
        }
        std::size_t count = 0;
        for (const Scaled& term : form) {
            if (count > 0 && form[count - 1].variable == term.variable) {
                form[count - 1].factor = g_.make(Op::add, form[count - 1].factor, term.factor);
            } else {
                form[count++] = term;
            }
        }
        const std::span<const Scaled> merged(form.data(), count);
        if (merged.size() == 1 && merged[0].factor == unit_) {
            return merged[0].variable;
        }
        Variable variable{.rule = Rule::linear};
        variable.terms.reserve(count);
        for (const Scaled& term : merged) {
            variable.terms.push_back({term.variable, coefficient(term.factor)});
        }
        return merged.size() == 1
                   ? once({0xFFU, merged[0].variable, merged[0].factor, 0}, std::move(variable))
                   : append(std::move(variable));
    }

    Coefficient coefficient(NodeId node) {
        const bool negative = strip_sign(node);
        if (node == unit_) {
            return {Coefficient::one, negative};
        }
        coefficient_of_.resize(g_.size(), Coefficient::one);
        if (coefficient_of_[node] == Coefficient::one) {
            coefficient_of_[node] = static_cast<std::uint32_t>(program_.coefficients.size());
            program_.coefficients.push_back(node);
        }
        return {coefficient_of_[node], negative};
    }

    using Key = std::array<std::uint32_t, 4>;
    struct KeyHash {
        std::size_t operator()(const Key& key) const noexcept {
            // Neighbours in the model stay neighbours in the table.
            return key[0] * std::size_t{7919} + key[1] * std::size_t{3} +
                   key[2] * std::size_t{1021} + key[3];
        }
    };

    VariableId shared(const Variable& v) {
        const auto kind = static_cast<unsigned>(v.rule) << 8U | static_cast<unsigned>(v.op);
        return once({kind, v.a, v.b, v.c}, v);
    }

    VariableId once(const Key& key, Variable variable) {
        const auto [entry, is_new] = known_.try_emplace(key);
        if (is_new) {
            entry->second = append(std::move(variable));
        }
        return entry->second;
    }

    VariableId append(Variable variable) {
        program_.variables.push_back(std::move(variable));
        return static_cast<VariableId>(program_.variables.size() - 1);
    }

    Graph& g_;
    bool series_;
    NodeId unit_, minus_;
    VariableId one_ = 0;
    Program program_;
    std::vector<Form> forms_;
    std::vector<std::uint32_t> uses_;
    std::vector<std::uint32_t> coefficient_of_;
    std::vector<NodeId> operands_;
    std::unordered_map<Key, VariableId, KeyHash> known_;
};

} // namespace

Program lower(Graph& graph, std::span<const NodeId> outputs, std::size_t states, bool series) {
    return Lowering(graph, states, series).run(outputs);
}

NodeId node_of(Graph& graph, const Program& program, Coefficient coefficient) {
    const NodeId size = coefficient.index == Coefficient::one
                            ? graph.constant(1)
                            : program.coefficients[coefficient.index];
    return coefficient.negated ? graph.make(Op::negate, size) : size;
}

} // namespace episolve::kernel
