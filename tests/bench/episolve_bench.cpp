// episolve's default method, loaded as a plugin and run by the driver. A trial's model is a file
// in the folder named by the second argument; the first names the folder of plugins.
#include "trial.hpp"

#include "pipeline/model_file.hpp"
#include "process/folders.hpp"
#include "registry/registry.hpp"
#include "solve/alarms.hpp"
#include "solve/peaks.hpp"
#include "solve/record.hpp"

#include <array>
#include <cstdlib>
#include <filesystem>
#include <optional>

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
          method_(method), solver_(model_, method), span_{0, spec_.to.value_or(0)},
          slots_(model_.model().default_slots()), beta_(model_.model().slots_named("beta").at(0)),
          gamma_(model_.model().slots_named("gamma").at(0)) {}

    [[nodiscard]] std::size_t dimension() const { return model_.dimension(); }

    void solve(const Member& member, double* final_state) {
        std::ranges::copy(solver_.solve(slots_of(member), span_).state, final_state);
    }

    /// With the output rows, the alarms and the search for peaks.
    void watch(const Member& member, double* final_state) {
        if (!watchers_) {
            watchers_.emplace(model_, times());
        }
        watchers_->slots.assign(slots_of(member));
        Alarms alarms(model_.model(), watchers_->slots, method_);
        PeakFinder peaks(model_.model(), watchers_->residuals, method_);
        const std::array<Observer*, 3> observers{&watchers_->rows, &alarms, &peaks};
        solver_.solve(slots_, span_, observers);
        std::ranges::copy(std::span(watchers_->rows.values).last(dimension()), final_state);
    }

    /// All that a solve step does for a run: its residuals, its tables and its second solve too.
    void record(const Member& member, const Registry& registry, double* final_state) {
        const RecordedRun run = record_run({.model = model_,
                                            .method = method_,
                                            .slots = slots_of(member),
                                            .span = span_,
                                            .times = times(),
                                            .registry = &registry});
        for (std::size_t i = 0; i < dimension(); ++i) {
            final_state[i] = run.tables[0].columns[i + 1].number(output_rows - 1);
        }
    }

private:
    static constexpr std::size_t output_rows = 100;

    struct Rows : Sampler {
        using Sampler::Sampler;
        void sample(std::size_t index, std::span<const double> y, const Piece* /*piece*/) override {
            values.resize(output_rows * y.size());
            std::ranges::copy(y, &values[index * y.size()]);
        }
        std::vector<double> values;
    };
    struct Watchers {
        Watchers(const CompiledModel& model, std::vector<double> times)
            : residuals(model, slots), rows(std::move(times)) {}
        SlotValues slots;
        Residuals residuals;
        Rows rows;
    };

    const std::vector<double>& slots_of(const Member& member) {
        slots_[beta_] = member.beta;
        slots_[gamma_] = member.gamma;
        return slots_;
    }
    [[nodiscard]] std::vector<double> times() const {
        std::vector<double> times(output_rows);
        for (std::size_t j = 0; j < output_rows; ++j) {
            times[j] = span_.to * static_cast<double>(j) / (output_rows - 1);
        }
        return times;
    }

    ModelSpec spec_;
    CompiledModel model_;
    MethodChoice method_;
    Solver solver_;
    TimeSpan span_;
    std::optional<Watchers> watchers_;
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
        const bool is_fractional = trial.variant == "fractional-radau";
        MethodChoice method(registry.method({is_fractional ? trial.variant : "taylor"}));
        method.set({"rtol"}, trial.rtol);
        bench::Prepared prepared(file, method);
        trial.answer(prepared.dimension(), [&](const bench::Member& member, double* final_state) {
            if (trial.variant == "from-text") {
                bench::Prepared(file, method).solve(member, final_state);
            } else if (trial.variant == "watched") {
                prepared.watch(member, final_state);
            } else if (trial.variant == "step") {
                prepared.record(member, registry, final_state);
            } else {
                prepared.solve(member, final_state);
            }
        });
    });
}
