// A whole Taylor step as straight-line code: series, step size, new state, and the check on it.
#include "kernel/step_rule.hpp"
#include "kernel/unroll.hpp"

#include <algorithm>

namespace episolve::kernel {
namespace {

class StepWriter {
public:
    StepWriter(const Program& program, const Layout& layout, Unroller& unroller, Tape& tape)
        : program_(program), layout_(layout), unroller_(unroller), tape_(tape) {
        for (std::size_t state = 0; state < program.states; ++state) {
            parts_.push_back({state, unroller.first_scalar(state)});
        }
    }

    void write() {
        const ValueId from = unroller_.load_control(control::time);
        tape_.store(from, {control::from});
        for (const Part& part : parts_) {
            series(part, 0) = tape_.load({layout_.state(part.first)});
            tape_.store(series(part, 0), {layout_.series(0, part.first)});
        }
        unroller_.evaluate(from);
        unroller_.expand();

        const ValueId reach = unroller_.load_control(control::reach);
        const ValueId allowed = allowed_step(reach);
        const ValueId end = unroller_.load_control(control::end);
        const ValueId step =
            tape_.emit(Opcode::minimum, allowed, unroller_.load_control(control::longest));
        const ValueId to = tape_.emit(Opcode::minimum, tape_.emit(Opcode::add, from, step), end);
        const ValueId h = tape_.emit(Opcode::subtract, to, from);
        advance_states(h);

        tape_.flag(Predicate::equal, to, end, 0);
        tape_.flag(Predicate::not_less_equal, reach, allowed, rejected_shift);
        tape_.flag(Predicate::not_less, tape_.number(0), h, rejected_shift);
        tape_.store(to, {control::time});
        tape_.store(tape_.product(h, tape_.number(reach_fraction)), {control::reach});
        check_defect(to, h);
    }

private:
    /// A state of the program, and the scalar state with which it begins.
    struct Part {
        std::size_t state = 0;
        std::size_t first = 0;
        ValueId weight = no_value;
        ValueId slope = no_value;
    };

    ValueId& series(const Part& part, std::size_t k) { return unroller_.at(part.state, k); }

    ValueId over_all_states(Opcode opcode, ValueId value) {
        value = tape_.or_zero(value);
        return layout_.lanes == 1 ? tape_.reduce_elements(opcode, value) : value;
    }

    ValueId allowed_step(ValueId reach) {
        const ValueId floor = tape_.load({control::floor});
        for (Part& part : parts_) {
            ValueId scale = no_value;
            for (std::size_t k = std::min(layout_.order, scale_terms) + 1; k-- > 0;) {
                scale = tape_.multiply_add(scale, reach, tape_.magnitude(series(part, k)));
            }
            part.weight = tape_.emit(Opcode::integer_subtract, tape_.bits(reciprocal_bits),
                                     tape_.emit(Opcode::add, scale, floor));
        }
        const ValueId second_last = step_for_term(1);
        return tape_.emit(Opcode::minimum, step_for_term(0), second_last);
    }

    ValueId step_for_term(std::size_t back) {
        const std::size_t k = layout_.order - back;
        std::vector<ValueId> ratios;
        ratios.reserve(parts_.size());
        for (const Part& part : parts_) {
            ratios.push_back(tape_.product(tape_.magnitude(series(part, k)), part.weight));
        }
        const ValueId ratio =
            over_all_states(Opcode::maximum, tape_.reduce(Opcode::maximum, ratios));
        const ValueId logarithm =
            tape_.emit(Opcode::integer_multiply, tape_.emit(Opcode::upper_half, ratio),
                       tape_.bits(root_factor(std::max<std::size_t>(k, 1))));
        return tape_.emit(Opcode::integer_subtract,
                          tape_.load({control::root_bias + back * widest_vector}), logarithm);
    }

    /// Horner's rule for the values and slopes at h, on four parts at a time to fill the units.
    void advance_states(ValueId h) {
        constexpr std::size_t together = 4;
        for (std::size_t first = 0; first < parts_.size(); first += together) {
            const std::span<Part> some =
                std::span(parts_).subspan(first, std::min(together, parts_.size() - first));
            std::array<ValueId, together> values{no_value, no_value, no_value, no_value};
            for (std::size_t k = layout_.order + 1; k-- > 0;) {
                for (std::size_t j = 0; j < some.size(); ++j) {
                    some[j].slope = tape_.multiply_add(some[j].slope, h, values[j]);
                    values[j] = tape_.multiply_add(values[j], h, series(some[j], k));
                }
            }
            for (std::size_t j = 0; j < some.size(); ++j) {
                series(some[j], 0) = values[j];
                tape_.store(values[j], {layout_.state(some[j].first)});
            }
        }
    }

    /// A sum of squares, unlike a maximum, cannot lose a NaN.
    void check_defect(ValueId to, ValueId h) {
        unroller_.evaluate(to);
        std::vector<Addend> squares;
        for (const Part& part : parts_) {
            const ValueId rate = unroller_.at(program_.outputs[part.state], 0);
            const ValueId miss = tape_.emit(Opcode::subtract, rate, tape_.or_zero(part.slope));
            const ValueId defect = tape_.product(miss, tape_.product(part.weight, h));
            squares.push_back({defect, defect});
        }
        tape_.flag(Predicate::not_less_equal, over_all_states(Opcode::add, tape_.sum(squares)),
                   tape_.load({control::defect_limit}), rejected_shift);
    }

    const Program& program_;
    const Layout& layout_;
    Unroller& unroller_;
    Tape& tape_;
    std::vector<Part> parts_;
};

} // namespace

void write_step(const Program& program, const Layout& layout, Unroller& unroller, Tape& tape) {
    StepWriter(program, layout, unroller, tape).write();
}

} // namespace episolve::kernel
