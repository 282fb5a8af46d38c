// Generated machine code, in pages that are never writable and executable at once.
#include "kernel/code.hpp"

#if defined(__x86_64__)

#include "kernel/unroll.hpp"
#include "kernel/x86_assembler.hpp"

#include <xbyak/xbyak.h>

#include <algorithm>

namespace episolve::kernel {
namespace {

/// An instruction, with the loads and spills that it may cause.
constexpr std::size_t most_bytes_each = 96;

class GeneratedCode final : public Code {
public:
    GeneratedCode(const Tape& prepare, const Tape& main, Target target, Arena& arena)
        : code_((prepare.instructions().size() + main.instructions().size() + 16) * most_bytes_each,
                Xbyak::DontSetProtectRWE, &allocator_) {
        run_ = code_.getCurr<Entry>();
        assemble(main, target, arena, code_);
        code_.align(64);
        prepare_ = code_.getCurr<Entry>();
        assemble(prepare, target, arena, code_);
        workspace_ = arena.image();
    }

    /// False where the system forbids executable memory.
    bool seal() { return code_.setProtectModeRE(false); }

    [[nodiscard]] std::size_t workspace_size() const override { return workspace_.size(); }
    void initialise(double* workspace) const override { std::ranges::copy(workspace_, workspace); }
    void prepare(double* workspace) const override { prepare_(workspace, nullptr, nullptr); }
    std::uint32_t run(double* workspace, const double* y, double* out) const override {
        return run_(workspace, y, out);
    }

    [[nodiscard]] Entry entry() const override { return run_; }

private:
    Xbyak::MmapAllocator allocator_;
    Xbyak::CodeGenerator code_;
    Entry run_ = nullptr;
    Entry prepare_ = nullptr;
    std::vector<double> workspace_;
};

} // namespace

bool can_generate_code() {
    static const bool allowed = [] {
        Xbyak::MmapAllocator allocator;
        Xbyak::CodeGenerator page(1, Xbyak::DontSetProtectRWE, &allocator);
        return page.setProtectModeRE(false);
    }();
    return allowed;
}

std::unique_ptr<Code> generated_code(const Program& program, const Layout& layout,
                                     KernelKind kind) {
    const bool avx512 = kind == KernelKind::avx512;
    Arena arena(layout.size(), layout.lanes * program.packing.width);
    Tape prepare(arena);
    Tape main(arena);
    Unroller unroller(program, layout, arena, prepare, main);
    (layout.order == 0 ? write_function : write_step)(program, layout, unroller, main);
    auto code = std::make_unique<GeneratedCode>(prepare, main, Target{avx512, layout.lanes}, arena);
    return code->seal() ? std::move(code) : nullptr;
}

} // namespace episolve::kernel

#else

bool episolve::kernel::can_generate_code() { return false; }

std::unique_ptr<episolve::kernel::Code>
episolve::kernel::generated_code(const Program&, const Layout&, KernelKind) {
    return nullptr;
}

#endif
