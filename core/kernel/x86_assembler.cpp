#include "kernel/x86_assembler.hpp"

#if defined(__x86_64__)

#include "kernel/x86_registers.hpp"

#include <algorithm>
#include <utility>

#if defined(__GLIBC__)
// glibc's functions on vectors, which come with its libm. Only their addresses are used here.
extern "C" {
void _ZGVdN4v_exp(), _ZGVdN4v_log(), _ZGVdN4v_sin(), _ZGVdN4v_cos(), _ZGVdN4vv_pow();
void _ZGVeN8v_exp(), _ZGVeN8v_log(), _ZGVeN8v_sin(), _ZGVeN8v_cos(), _ZGVeN8vv_pow();
}
#endif

namespace episolve::kernel {
namespace {

using namespace Xbyak::util;
using Xbyak::Xmm;

void apply_to_elements(double* out, const double* a, const double* b, unsigned count, Op op) {
    for (unsigned i = 0; i < count; ++i) {
        out[i] = operation_value(op, std::array{a[i], b[i]});
    }
}

using VectorFunction = void (*)();

/// Takes its operands in the first vector registers, and leaves its result in the first. Null if
/// there is none.
VectorFunction vector_function([[maybe_unused]] Op op, [[maybe_unused]] std::size_t width) {
#if defined(__GLIBC__)
    const auto pick = [&](VectorFunction four, VectorFunction eight) {
        return width == 4 ? four : width == 8 ? eight : nullptr;
    };
    switch (op) {
    case Op::exp: return pick(_ZGVdN4v_exp, _ZGVeN8v_exp);
    case Op::log: return pick(_ZGVdN4v_log, _ZGVeN8v_log);
    case Op::sin: return pick(_ZGVdN4v_sin, _ZGVeN8v_sin);
    case Op::cos: return pick(_ZGVdN4v_cos, _ZGVeN8v_cos);
    case Op::power: return pick(_ZGVdN4vv_pow, _ZGVeN8vv_pow);
    default: break;
    }
#endif
    return nullptr;
}

class Assembler {
public:
    Assembler(const Tape& tape, Target target, Arena& arena, Xbyak::CodeGenerator& code)
        : tape_(tape.instructions()), target_(target), vector_(arena.vector()), x_(code),
          calls_(std::ranges::find(tape_, Opcode::call, &Instruction::opcode) != tape_.end()),
          flags_(calls_ ? ebp : ecx),
          r_(tape_, target.avx512 ? 32 : 16,
             calls_ ? Registers::Bases{rbx, r13, r14} : Registers::Bases{rdi, rsi, rdx}, arena,
             code) {}

    void run() {
        // An odd number of pushes aligns the stack for calls.
        const std::array<Xbyak::Reg64, 5> saved{rbx, rbp, r12, r13, r14};
        const std::size_t saved_count = calls_ ? saved.size() : 0;
        for (std::size_t i = 0; i < saved_count; ++i) {
            x_.push(saved[i]);
        }
        if (calls_) {
            x_.mov(rbx, rdi);
            x_.mov(r13, rsi);
            x_.mov(r14, rdx);
        }
        x_.xor_(flags_, flags_);
        for (ValueId id = 0; id < tape_.size(); ++id) {
            if (r_.is_needed(id)) {
                r_.begin(id);
                translate(tape_[id]);
                r_.finish();
            }
        }
        x_.mov(eax, flags_);
        x_.vzeroupper();
        for (std::size_t i = saved_count; i-- > 0;) {
            x_.pop(saved[i]);
        }
        x_.ret();
    }

private:
    void translate(const Instruction& in) {
        const auto [a, b, c] = in.operands;
        switch (in.opcode) {
        case Opcode::load:
        case Opcode::broadcast: return r_.result_at(in.location, in.opcode == Opcode::broadcast);
        case Opcode::store: return r_.store(a, in.location);
        case Opcode::multiply_add:
        case Opcode::multiply_subtract: return fused(a, b, c, in.opcode == Opcode::multiply_add);
        case Opcode::square_root:
        case Opcode::upper_half:
        case Opcode::swap: return unary(in, r_.in_a_register(a));
        case Opcode::compare:
        case Opcode::flag: return compare(in, a, b);
        case Opcode::blend: return blend(a, b, c);
        case Opcode::call: return call(static_cast<Op>(in.detail), a, b);
        default: return binary(in.opcode, a, b);
        }
    }

    void binary(Opcode opcode, ValueId a, ValueId b) {
        const bool commutes = opcode == Opcode::add || opcode == Opcode::multiply;
        if (commutes && !r_.in_register(a)) {
            std::swap(a, b);
        }
        const Xmm left = r_.in_a_register(a);
        const Xbyak::Operand& right = opcode >= Opcode::bit_and ? r_.as_bits(b) : r_.anywhere(b);
        const Xmm out = r_.result();
        const bool one = r_.scalar();
        switch (opcode) {
        case Opcode::add: return one ? x_.vaddsd(out, left, right) : x_.vaddpd(out, left, right);
        case Opcode::subtract:
            return one ? x_.vsubsd(out, left, right) : x_.vsubpd(out, left, right);
        case Opcode::multiply:
            return one ? x_.vmulsd(out, left, right) : x_.vmulpd(out, left, right);
        case Opcode::divide: return one ? x_.vdivsd(out, left, right) : x_.vdivpd(out, left, right);
        case Opcode::minimum:
            return one ? x_.vminsd(out, left, right) : x_.vminpd(out, left, right);
        case Opcode::maximum:
            return one ? x_.vmaxsd(out, left, right) : x_.vmaxpd(out, left, right);
        case Opcode::bit_and: return x_.vandpd(out, left, right);
        case Opcode::bit_xor: return x_.vxorpd(out, left, right);
        case Opcode::integer_multiply: return x_.vpmuludq(out, left, right);
        case Opcode::permute:
            return vector_ == 8
                       ? x_.vpermps(Xbyak::Zmm(out.getIdx()), Xbyak::Zmm(left.getIdx()), right)
                       : x_.vpermps(Xbyak::Ymm(out.getIdx()), Xbyak::Ymm(left.getIdx()), right);
        default: return x_.vpsubq(out, left, right);
        }
    }

    void fused(ValueId a, ValueId b, ValueId c, bool add) {
        if (!r_.in_register(a) || (r_.dies_in_register(b) && !r_.dies_in_register(a))) {
            std::swap(a, b);
        }
        const bool one = r_.scalar();
        if (r_.dies_in_register(a) && !r_.dies_in_register(c)) {
            const Xmm factor = r_.in_a_register(b);
            const Xbyak::Operand& term = r_.anywhere(c);
            const Xmm out = r_.result_over(a);
            if (add) {
                return one ? x_.vfmadd213sd(out, factor, term) : x_.vfmadd213pd(out, factor, term);
            }
            return one ? x_.vfnmadd213sd(out, factor, term) : x_.vfnmadd213pd(out, factor, term);
        }
        const Xmm left = r_.in_a_register(a);
        const Xbyak::Operand& right = r_.anywhere(b);
        const Xmm out = r_.result_over(c);
        if (add) {
            return one ? x_.vfmadd231sd(out, left, right) : x_.vfmadd231pd(out, left, right);
        }
        return one ? x_.vfnmadd231sd(out, left, right) : x_.vfnmadd231pd(out, left, right);
    }

    void unary(const Instruction& in, const Xmm& source) {
        const Xmm out = r_.result();
        const int to = out.getIdx();
        const int from = source.getIdx();
        if (in.opcode == Opcode::square_root) {
            r_.scalar() ? x_.vsqrtsd(out, source, source) : x_.vsqrtpd(out, source);
        } else if (in.opcode == Opcode::upper_half) {
            x_.vpsrlq(out, source, 32);
        } else if (in.detail == 1) {
            x_.vpermilpd(out, source, 0x55);
        } else if (in.detail == 4) {
            x_.vshuff64x2(Xbyak::Zmm(to), Xbyak::Zmm(from), Xbyak::Zmm(from), 0x4E);
        } else if (vector_ == 8) {
            x_.vpermpd(Xbyak::Zmm(to), Xbyak::Zmm(from), 0x4E);
        } else {
            x_.vpermpd(Xbyak::Ymm(to), Xbyak::Ymm(from), 0x4E);
        }
    }

    void compare(const Instruction& in, ValueId a, ValueId b) {
        const Xmm left = r_.in_a_register(a);
        const Xbyak::Operand& right = r_.anywhere(b);
        const bool is_flag = in.opcode == Opcode::flag;
        if (target_.avx512) {
            r_.scalar() ? x_.vcmpsd(k1, left, right, in.detail)
                        : x_.vcmppd(k1, left, right, in.detail);
            is_flag ? x_.kmovw(eax, k1) : x_.vpmovm2q(r_.result(), k1);
        } else {
            const Xmm out = is_flag ? r_.vector_register(r_.free_register()) : r_.result();
            r_.scalar() ? x_.vcmpsd(out, left, right, in.detail)
                        : x_.vcmppd(out, left, right, in.detail);
            if (is_flag) {
                x_.vmovmskpd(eax, out);
            }
        }
        if (is_flag) {
            x_.and_(eax, (1U << target_.lanes) - 1);
            x_.shl(eax, in.shift);
            x_.or_(flags_, eax);
        }
    }

    void blend(ValueId mask, ValueId if_set, ValueId if_clear) {
        const Xmm set = r_.in_a_register(if_set);
        const Xmm clear = r_.in_a_register(if_clear);
        if (target_.avx512) {
            constexpr std::uint8_t first_picks_second_or_third = 0xCA;
            x_.vpternlogq(r_.result_over(mask), set, clear, first_picks_second_or_third);
        } else {
            const Xmm chooser = r_.in_a_register(mask);
            x_.vblendvpd(r_.result(), clear, set, chooser);
        }
    }

    void call(Op op, ValueId a, ValueId b) {
        const auto [out, left, right] = r_.spill_for_call(a, b);
        if (const VectorFunction function = vector_function(op, vector_)) {
            x_.vmovupd(r_.vector_register(0), left);
            x_.vmovupd(r_.vector_register(1), right);
            x_.mov(rax, reinterpret_cast<std::uintptr_t>(function));
            x_.call(rax);
            x_.vmovupd(out, r_.vector_register(0));
            return;
        }
        x_.lea(rdi, out);
        x_.lea(rsi, left);
        x_.lea(rdx, right);
        x_.mov(ecx, vector_);
        x_.mov(r8d, static_cast<std::uint32_t>(op));
        x_.mov(rax, reinterpret_cast<std::uintptr_t>(&apply_to_elements));
        x_.vzeroupper();
        x_.call(rax);
    }

    std::span<const Instruction> tape_;
    Target target_;
    std::size_t vector_;
    Xbyak::CodeGenerator& x_;
    bool calls_;
    Xbyak::Reg32 flags_;
    Registers r_;
};

} // namespace

void assemble(const Tape& tape, Target target, Arena& arena, Xbyak::CodeGenerator& code) {
    Assembler(tape, target, arena, code).run();
}

} // namespace episolve::kernel

#endif
