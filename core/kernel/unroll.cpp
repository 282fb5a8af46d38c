#include "kernel/unroll.hpp"

#include <algorithm>
#include <bit>

namespace episolve::kernel {
namespace {

void add_if_nonzero(std::vector<Addend>& addends, ValueId a, ValueId b, bool negated = false) {
    if (a != no_value && b != no_value) {
        addends.push_back({a, b, negated});
    }
}

Predicate predicate_of(Op op) {
    return op == Op::less    ? Predicate::less
           : op == Op::equal ? Predicate::equal
                             : Predicate::less_equal;
}

} // namespace

Unroller::Unroller(const Program& program, const Layout& layout, Arena& arena, Tape& prepare,
                   Tape& main)
    : program_(program), layout_(layout), arena_(arena), prepare_(prepare), tape_(main),
      values_(program.variables.size() * (layout.order + 1), no_value), helpers_(values_) {}

ValueId Unroller::load_control(std::size_t offset) {
    return layout_.lanes == 1 ? tape_.broadcast({offset}) : tape_.load({offset});
}

void Unroller::evaluate(ValueId time) {
    time_ = time;
    compute_order(0);
}

void Unroller::expand() {
    for (std::size_t k = 1; k <= layout_.order; ++k) {
        for (std::size_t state = 0; state < program_.states; ++state) {
            // Where the rate is a linear combination, 1/k is folded into its coefficients.
            const VariableId rate = program_.outputs[state];
            const Variable& v = program_.variables[rate];
            const std::vector<Term> terms =
                v.rule == Rule::linear && v.terms.size() <= 6 ? v.terms : std::vector<Term>{{rate}};
            at(state, k) = linear(terms, k - 1, k);
            tape_.store(at(state, k), {layout_.series(k, first_scalar(state))});
        }
        if (k < layout_.order) {
            compute_order(k);
        }
    }
}

void Unroller::compute_order(std::size_t k) {
    for (auto id = static_cast<VariableId>(program_.states); id < program_.variables.size(); ++id) {
        at(id, k) = compute(id, k);
    }
}

ValueId Unroller::compute(VariableId id, std::size_t k) {
    const Variable& v = program_.variables[id];
    switch (v.rule) {
    case Rule::one: return k == 0 ? tape_.number(1) : no_value;
    case Rule::time: return k == 0 ? time_ : k == 1 ? tape_.number(1) : no_value;
    case Rule::linear: return linear(v.terms, k, 1);
    case Rule::product: return product(v, k);
    case Rule::quotient: return quotient(id, k);
    case Rule::function: return function(id, k);
    case Rule::select: {
        ValueId& chosen = helpers_[&at(id, 0) - values_.data()];
        if (k == 0) {
            chosen = tape_.compare(Predicate::not_equal, at(v.a, 0), tape_.number(0));
        }
        const ValueId b = at(v.b, k);
        const ValueId c = at(v.c, k);
        return b == c ? b : tape_.emit(Opcode::blend, chosen, tape_.or_zero(b), tape_.or_zero(c));
    }
    case Rule::compare: {
        if (k > 0) {
            return no_value;
        }
        const ValueId holds = tape_.compare(predicate_of(v.op), at(v.a, 0), at(v.b, 0));
        return tape_.emit(Opcode::bit_and, holds, tape_.number(1));
    }
    case Rule::shuffle: return shuffle(program_.packing.shuffles[v.a], k);
    default: return no_value;
    }
}

ValueId Unroller::product(const Variable& v, std::size_t k) {
    std::vector<Addend> addends;
    if (v.a != v.b) {
        for (std::size_t j = 0; j <= k; ++j) {
            add_if_nonzero(addends, at(v.a, j), at(v.b, k - j));
        }
        return tape_.sum(addends);
    }
    for (std::size_t j = 0; 2 * j < k; ++j) {
        add_if_nonzero(addends, at(v.a, j), at(v.a, k - j));
    }
    const ValueId middle = k % 2 == 0 ? at(v.a, k / 2) : no_value;
    const ValueId square = tape_.product(middle, middle);
    return tape_.multiply_add(tape_.sum(addends), tape_.number(2), square);
}

/// q_k = a_k / b_0 - (q_0 b_k + ... + q_(k-1) b_1) / b_0, arranged so that the newest coefficients,
/// a_k and b_k, each pass through one operation. That takes q_0 / b_0, which leaves the range of a
/// double long before b_0 does, so only a divisor that is linear in one state gets it.
ValueId Unroller::quotient(VariableId id, std::size_t k) {
    const Variable& v = program_.variables[id];
    if (layout_.order == 0) {
        return tape_.emit(Opcode::divide, at(v.a, 0), at(v.b, 0));
    }
    const Term b = varying_part(v.b);
    Divisor& d = divisors_[id];
    if (k == 0) {
        d.reciprocal = tape_.emit(Opcode::divide, tape_.number(1), at(v.b, 0));
        const Coefficient minus{b.coefficient.index, !b.coefficient.negated};
        d.weight = tape_.product(coefficient(minus, 1), d.reciprocal);
        const ValueId q = tape_.product(at(v.a, 0), d.reciprocal);
        d.newest_weight = tape_.product(q, d.weight);
        return q;
    }
    const bool is_in_state = b.variable < program_.states;
    std::vector<Addend> older;
    for (std::size_t j = is_in_state ? 1 : 0; j < k; ++j) {
        add_if_nonzero(older, at(id, j), at(b.variable, k - j));
    }
    std::vector<Addend> addends;
    add_if_nonzero(addends, tape_.sum(older), d.weight);
    add_if_nonzero(addends, is_in_state ? at(b.variable, k) : no_value, d.newest_weight);
    add_if_nonzero(addends, at(v.a, k), d.reciprocal);
    return tape_.sum(addends);
}

Term Unroller::varying_part(VariableId id) const {
    const std::vector<Term>& terms = program_.variables[id].terms;
    if (program_.variables[id].rule == Rule::linear && terms.size() == 2) {
        for (std::size_t j = 0; j < 2; ++j) {
            if (program_.variables[terms[j].variable].rule == Rule::one) {
                return terms[1 - j];
            }
        }
    }
    return {id};
}

ValueId Unroller::function(VariableId id, std::size_t k) {
    const Variable& v = program_.variables[id];
    if (k == 0) {
        return v.op == Op::sqrt ? tape_.emit(Opcode::square_root, at(v.a, 0))
                                : tape_.call(v.op, at(v.a, 0), at(v.b, 0));
    }
    const auto weighted = [&](std::size_t j) -> ValueId& {
        return helpers_[&at(id, j) - values_.data()];
    };
    weighted(k) = tape_.product(at(v.a, k), tape_.number(static_cast<double>(k)));
    std::vector<Addend> addends;
    for (std::size_t j = 1; j <= k; ++j) {
        add_if_nonzero(addends, weighted(j), at(v.c, k - j));
    }
    return tape_.product(tape_.sum(addends), tape_.number(1 / static_cast<double>(k)));
}

ValueId Unroller::shuffle(std::span<const Element> elements, std::size_t k) {
    const std::size_t width = elements.size();
    const auto source = [&](std::size_t j) {
        return elements[j].variable == Element::zero ? no_value : at(elements[j].variable, k);
    };
    bool has_zero = false;
    for (std::size_t j = 0; j < width; ++j) {
        has_zero = has_zero || source(j) == no_value;
    }
    ValueId result = no_value;
    unsigned done = 0;
    for (std::size_t first = 0; first < width; ++first) {
        if (source(first) == no_value || (done >> first & 1U) != 0) {
            continue;
        }
        // The elements that do not matter follow a rotation, which a neighbour may want too.
        std::vector<std::uint64_t> positions(width);
        unsigned taken = 0;
        bool moves = false;
        bool is_one_element = true;
        for (std::size_t j = 0; j < width; ++j) {
            positions[j] = (elements[first].position + width + j - first) % width;
            if (elements[j].variable == elements[first].variable) {
                positions[j] = elements[j].position;
                taken |= 1U << j;
                moves = moves || positions[j] != j;
                is_one_element = is_one_element && elements[j] == elements[first];
            }
        }
        const ValueId moved = !moves ? source(first)
                              : is_one_element && std::popcount(taken) > 1
                                  ? tape_.spread(source(first), elements[first].position)
                                  : tape_.permute(source(first), positions);
        result = done == 0 && !has_zero ? moved : tape_.merge(taken, moved, result);
        done |= taken;
    }
    return result;
}

ValueId Unroller::linear(std::span<const Term> terms, std::size_t k, std::size_t divisor) {
    std::vector<Addend> addends;
    for (const Term& term : terms) {
        const ValueId x = at(term.variable, k);
        if (x != no_value) {
            addends.push_back({x, coefficient(term.coefficient, divisor)});
        }
    }
    return tape_.sum(addends);
}

ValueId Unroller::coefficient(Coefficient c, std::size_t divisor) {
    const double factor = (c.negated ? -1 : 1) / static_cast<double>(divisor);
    if (c.index == Coefficient::one) {
        return tape_.number(factor);
    }
    const auto [entry, is_new] = coefficients_.try_emplace({c.index, c.negated, divisor});
    if (is_new) {
        Location location{layout_.coefficient(c.index * program_.packing.width)};
        if (factor != 1) {
            const ValueId scaled =
                prepare_.product(prepare_.load(location), prepare_.number(factor));
            location = arena_.allocate(arena_.vector());
            prepare_.store(scaled, location);
        }
        entry->second = tape_.load(location);
    }
    return entry->second;
}

void write_function(const Program& program, const Layout& layout, Unroller& unroller, Tape& tape) {
    for (std::size_t state = 0; state < program.states; ++state) {
        unroller.at(state, 0) =
            tape.load({unroller.first_scalar(state) * layout.stride, Base::input});
    }
    unroller.evaluate(unroller.load_control(control::time));
    const std::vector<std::size_t>& firsts = program.packing.outputs;
    for (std::size_t output = 0; output < program.outputs.size(); ++output) {
        tape.store(unroller.at(program.outputs[output], 0),
                   {firsts.empty() ? output * layout.stride : firsts[output], Base::output});
    }
}

std::size_t generated_length(const Program& program, std::size_t order) {
    std::size_t each_order = 4 * program.states + program.outputs.size();
    for (const Variable& v : program.variables) {
        if (v.rule == Rule::shuffle) {
            const std::vector<Element>& elements = program.packing.shuffles[v.a];
            each_order += 1;
            for (std::size_t j = 1; j < elements.size(); ++j) {
                each_order += elements[j].variable != elements[j - 1].variable ? 2 : 0;
            }
        }
        each_order += arity(v.rule) > 0 ? order / 2 + 2 : v.terms.size();
    }
    return each_order * (order + 1);
}

} // namespace episolve::kernel
