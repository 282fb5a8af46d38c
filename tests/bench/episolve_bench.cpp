// episolve's default method, loaded as a plugin and run by the driver. A trial's model is a file
// in the folder named by the second argument; the first names the folder of plugins.
#include "trial.hpp"

#include "pipeline/model_file.hpp"
#include "process/folders.hpp"
#include "registry/registry.hpp"
#include "solve/solver.hpp"

#include <cstdlib>
#include <filesystem>

namespace episolve::bench {
namespace {

KernelKind wanted_kind() {
    const char* name = std::getenv("EPISOLVE_KERNEL");
    for (const KernelKind kind : {KernelKind::portable, KernelKind::avx2, KernelKind::avx512}) {
        if (name != nullptr && name == name_of(kind)) {
            return kind;
        }
    }
    return default_kernel_kind();
}

/// All that lies between a model's text and a solve.
class Prepared {
public:
    Prepared(const std::filesystem::path& file, const MethodChoice& method)
        : spec_(read_model_file(file)),
          model_(compile_model(spec_, {.free = {{"beta"}, {"gamma"}}}), wanted_kind()),
          solver_(model_, method), slots_(model_.model().default_slots()),
          beta_(model_.model().slots_named("beta").at(0)),
          gamma_(model_.model().slots_named("gamma").at(0)) {}

    [[nodiscard]] std::size_t dimension() const { return model_.dimension(); }

    void solve(const Member& member, double* final_state) {
        slots_[beta_] = member.beta;
        slots_[gamma_] = member.gamma;
        std::ranges::copy(solver_.solve(slots_, {0, spec_.to.value_or(0)}).state, final_state);
    }

private:
    ModelSpec spec_;
    CompiledModel model_;
    Solver solver_;
    std::vector<double> slots_;
    SlotId beta_, gamma_;
};

} // namespace
} // namespace episolve::bench

int main(int argc, char** argv) {
    using namespace episolve;
    if (argc != 3) {
        std::fputs("usage: bench_episolve PLUGINS MODELS\n", stderr);
        return 2;
    }
    const Registry registry(plugin_settings(EPISOLVE_PROGRAM, {argv[1]}));
    bench::serve_trials([&](const bench::Trial& trial) {
        const std::filesystem::path file = std::filesystem::path(argv[2]) / (trial.model + ".yaml");
        MethodChoice method(registry.method({"taylor"}));
        method.set({"rtol"}, trial.rtol);
        bench::Prepared prepared(file, method);
        trial.answer(prepared.dimension(), [&](const bench::Member& member, double* final_state) {
            if (trial.variant == "from-text") {
                bench::Prepared(file, method).solve(member, final_state);
            } else {
                prepared.solve(member, final_state);
            }
        });
    });
}
