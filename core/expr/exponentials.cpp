#include "expr/exponentials.hpp"

#include <optional>

namespace episolve {
namespace {

/// As good as zero, and tells a choice of form from any comparison that a user writes.
constexpr double form_threshold = 0x1.23456789abcdep-1000;
/// How many operations deep an exponential is looked for.
constexpr int deepest_exponential = 6;

/// factor*exp(exponent).
struct Exponential {
    Scalar factor;
    Scalar exponent;
};

/// a - b, which is exactly 0 on a branch where they are the same.
Scalar exponent_difference(Scalar a, Scalar b) {
    if (a.node() == b.node()) {
        return a.number(0);
    }
    if (b.op() == Op::select && is_choice_of_form(b.graph(), b.operand(0).node())) {
        const bool same_choice = a.op() == Op::select && a.operand(0).node() == b.operand(0).node();
        const Scalar first = exponent_difference(same_choice ? a.operand(1) : a, b.operand(1));
        return select(b.operand(0), first,
                      exponent_difference(same_choice ? a.operand(2) : a, b.operand(2)));
    }
    return a - b;
}

/// Of two exponents: which is the larger, and exp(smaller - larger).
struct Dominance {
    Scalar second_is_larger;
    Scalar larger;
    Scalar ratio;
};

Dominance dominance(Scalar a, Scalar b) {
    const Scalar gap = a - b;
    const Scalar choice = choice_of_form(gap);
    return {choice, select(choice, b, a), exp(select(choice, gap, -gap))};
}

Exponential exponential_sum(Op op, const Exponential& a, const Exponential& b) {
    if (a.exponent.node() == b.exponent.node()) {
        return {a.factor.apply(op, b.factor), a.exponent};
    }
    const Dominance d = dominance(a.exponent, b.exponent);
    const Scalar one = d.ratio.number(1);
    const Scalar first = a.factor * select(d.second_is_larger, d.ratio, one);
    return {first.apply(op, b.factor * select(d.second_is_larger, one, d.ratio)), d.larger};
}

/// Nothing if x holds no exponential. A vast number counts as one, as it may be a folded exp(500).
std::optional<Exponential> split_any_exponential(Scalar x, int depth) {
    constexpr double vast = 1e50;
    const Op op = x.op();
    if (op == Op::exp) {
        return Exponential{x.number(1), x.operand(0)};
    }
    if (x.graph().constant_value(x.node()) > vast) {
        return Exponential{x.number(1), log(x)};
    }
    if (depth >= deepest_exponential) {
        return std::nullopt;
    }
    if (op == Op::negate || op == Op::power || op == Op::sqrt) {
        const std::optional<Exponential> a = split_any_exponential(x.operand(0), depth + 1);
        if (!a) {
            return std::nullopt;
        }
        if (op == Op::power) {
            return Exponential{a->factor.apply(op, x.operand(1)), x.operand(1) * a->exponent};
        }
        return Exponential{a->factor.apply(op), op == Op::sqrt ? 0.5 * a->exponent : a->exponent};
    }
    if (op != Op::add && op != Op::subtract && op != Op::multiply && op != Op::divide) {
        return std::nullopt;
    }
    const std::optional<Exponential> left = split_any_exponential(x.operand(0), depth + 1);
    const std::optional<Exponential> right = split_any_exponential(x.operand(1), depth + 1);
    if (!left && !right) {
        return std::nullopt;
    }
    const Exponential a = left.value_or(Exponential{x.operand(0), x.number(0)});
    const Exponential b = right.value_or(Exponential{x.operand(1), x.number(0)});
    if (op == Op::add || op == Op::subtract) {
        return exponential_sum(op, a, b);
    }
    return Exponential{a.factor.apply(op, b.factor),
                       op == Op::multiply ? a.exponent + b.exponent
                                          : exponent_difference(a.exponent, b.exponent)};
}

/// Nothing unless x holds an exponential that varies.
std::optional<Exponential> split_exponential(Scalar x) {
    const std::optional<Exponential> split =
        x.varies() ? split_any_exponential(x, 0) : std::nullopt;
    return split && split->exponent.varies() ? split : std::nullopt;
}

/// The exponent of a term that is 1 or a bare exponential.
std::optional<Scalar> bare_exponent(Scalar term) {
    if (term.is(1)) {
        return term.number(0);
    }
    return term.op() == Op::exp ? std::optional(term.operand(0)) : std::nullopt;
}

} // namespace

Scalar stable_quotient(Scalar dividend, Scalar divisor) {
    const std::optional<Exponential> below = split_exponential(divisor);
    if (!below) {
        return dividend / divisor;
    }
    const Exponential above =
        split_any_exponential(dividend, 0).value_or(Exponential{dividend, dividend.number(0)});
    return above.factor / below->factor * exp(exponent_difference(above.exponent, below->exponent));
}

Scalar stable_log(Scalar x) {
    if (x.op() == Op::add) {
        const std::optional<Scalar> a = bare_exponent(x.operand(0));
        const std::optional<Scalar> b = bare_exponent(x.operand(1));
        if (a && b) {
            const Dominance d = dominance(*a, *b);
            return d.larger + log_one_plus(d.ratio);
        }
    }
    const std::optional<Exponential> split = split_exponential(x);
    return split ? log(split->factor) + split->exponent : log(x);
}

Scalar stable_power(Scalar base, Scalar exponent) {
    if (exponent.varies()) {
        return exp(exponent * stable_log(base));
    }
    // A positive power is as large as its base, and a quotient can still split it.
    const bool is_positive = base.graph().constant_value(exponent.node()).value_or(0) > 0;
    const std::optional<Exponential> split = is_positive ? std::nullopt : split_exponential(base);
    return split ? split->factor.apply(Op::power, exponent) * exp(exponent * split->exponent)
                 : base.apply(Op::power, exponent);
}

// With h = log(1 + x)/2, tanh(h) is x/(2 + x). So this is 2h, but the rounding of 1 + x, which
// spoils a small h, cancels from h - tanh(h).
Scalar log_one_plus(Scalar x) {
    const Scalar half = 0.5 * log(1 + x);
    return 2 * (x / (2 + x)) + 2 * (half - tanh(half));
}

Scalar choice_of_form(Scalar x) { return less(x, form_threshold); }

bool is_choice_of_form(const Graph& graph, NodeId node) {
    return graph.op(node) == Op::less &&
           graph.constant_value(graph.operands(node)[1]) == form_threshold;
}

} // namespace episolve
