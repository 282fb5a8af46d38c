#include "study/sweep/random/replicates.hpp"

#include "numerics/intervals.hpp"
#include "solve/reference.hpp"

#include <algorithm>

namespace episolve {
namespace {

constexpr std::size_t most_sample_paths = 10;
constexpr std::size_t most_rows_of_means = 1'000'000;
constexpr std::size_t most_means_shown = 40;

class ReplicatedDesign final : public Design {
public:
    ReplicatedDesign(std::shared_ptr<const Design> points, std::size_t replicates)
        : points_(std::move(points)), replicates_(replicates) {}

    [[nodiscard]] std::size_t size() const override { return points_->size() * replicates_; }

    void fill(std::size_t factor, std::size_t first, std::span<double> values) const override {
        const std::size_t first_point = first / replicates_;
        std::vector<double> distinct((first + values.size() - 1) / replicates_ + 1 - first_point);
        points_->fill(factor, first_point, distinct);
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = distinct[(first + i) / replicates_ - first_point];
        }
    }

private:
    std::shared_ptr<const Design> points_;
    std::size_t replicates_;
};

/// Calls `visit(t, name, point)` for each point of each band.
template <class Visit>
void for_band_points(const SweepRequest& request, const PreparedSweep& prepared, Visit visit) {
    const std::vector<double>& times = request.band_times;
    for (std::size_t point = 0; point < prepared.sweep.band_columns.size(); ++point) {
        visit(times[point % times.size()], prepared.bands[point / times.size()].name, point);
    }
}

} // namespace

std::shared_ptr<const Design> replicated_design(std::shared_ptr<const Design> design,
                                                std::size_t replicates) {
    return replicates == 1 ? design
                           : std::make_shared<ReplicatedDesign>(std::move(design), replicates);
}

void add_replicate_means(const SweepRequest& request, const Sweep& sweep,
                         const SweepOutcome& outcome, SweepTables& tables) {
    const std::size_t replicates = request.members.replicates;
    const std::size_t points = sweep.design->size() / replicates;
    const std::size_t rows = points * sweep.measures.size() * request.scenario_count();
    if (replicates == 1 || points == 1 || rows > most_rows_of_means ||
        outcome.measures[0].values.sketch) {
        return;
    }
    const std::vector<std::string> own{"measure", "mean", "sd", "lower", "upper"};
    std::vector<std::string> columns;
    for (const SweepFactor& factor : sweep.factors) {
        const bool is_taken = std::ranges::count(own, factor.name) > 0 || factor.name == "scenario";
        columns.push_back(is_taken ? factor.name + " (varied)" : factor.name);
    }
    columns.insert(columns.end(), own.begin(), own.end());
    Table& means =
        tables.table(".means", rows > most_means_shown ? TableKind::detail : TableKind::plain,
                     "Means of the replicates, with 95% intervals", columns);
    for (std::size_t m = 0; m < sweep.measures.size(); ++m) {
        const std::vector<double>& values = outcome.measures[m].values.kept;
        const bool is_yes_or_no =
            outcome.measures[m].moments.min < outcome.measures[m].moments.max &&
            std::ranges::all_of(values, [](double x) { return x == 0 || x == 1 || std::isnan(x); });
        for (std::size_t point = 0; point < points; ++point) {
            const Moments moments =
                Moments::of(std::span(values).subspan(point * replicates, replicates));
            const Estimated mean = is_yes_or_no ? share_with_interval(moments.mean, moments.count)
                                                : mean_with_interval(moments, moments.count);
            std::vector<Cell> row;
            for (std::size_t f = 0; f < sweep.factors.size(); ++f) {
                double value = 0;
                sweep.design->fill(f, point * replicates, {&value, 1});
                row.emplace_back(value);
            }
            row.insert(row.end(),
                       {sweep.measures[m].name, mean.value, moments.sd(), mean.lower, mean.upper});
            tables.add_row(means, std::move(row));
        }
    }
}

void add_sample_paths(const SweepRequest& request, const PreparedSweep& prepared,
                      const SweepOutcome& outcome, SweepTables& tables) {
    const Sweep& sweep = prepared.sweep;
    Table& paths = tables.table(".paths", TableKind::detail, "Sample paths",
                                {"member", "t", "state", "value"});
    const std::size_t members = sweep.design->size();
    const std::size_t count = std::min(members, most_sample_paths);
    std::optional<MemberSolver> solver;
    if (outcome.bands[0].sketch) {
        solver.emplace(sweep);
    }
    MemberBlock block;
    for (std::size_t k = 0; k < count; ++k) {
        const std::size_t member = k * members / count;
        if (solver) {
            fill_block(sweep, member, 1, block);
            solver->solve(block);
        }
        for_band_points(request, prepared,
                        [&](double t, const std::string& name, std::size_t point) {
                            tables.add_row(paths, {member + 1, t, name,
                                                   solver ? block.rows[sweep.band_columns[point]]
                                                          : outcome.bands[point].kept[member]});
                        });
    }
}

void add_deterministic_curves(const SweepRequest& request, const PreparedSweep& prepared,
                              SweepTables& tables) {
    if (!prepared.sweep.factors.empty() || prepared.sweep.registry == nullptr) {
        return;
    }
    Sweep smooth = prepared.sweep;
    Model model = smooth.model->model();
    model.noises.clear();
    try {
        smooth.method = automatic_method(*smooth.registry, model, {});
    } catch (const InputError&) {
        return; // The default method has been removed.
    }
    smooth.model = std::make_shared<CompiledModel>(std::move(model), smooth.model->kind());
    smooth.is_random = false;
    smooth.readings.finals.clear();
    smooth.readings.integrals.clear();
    smooth.readings.extremes.clear();
    MemberBlock block;
    fill_block(smooth, 0, 1, block);
    MemberSolver(smooth).solve(block);
    if (block.statuses[0] > MemberStatus::warned) {
        return;
    }
    Table& curves = tables.table(".deterministic", TableKind::detail, "The model without chance",
                                 {"t", "state", "value"});
    for_band_points(request, prepared, [&](double t, const std::string& name, std::size_t point) {
        tables.add_row(curves, {t, name, block.rows[smooth.band_columns[point]]});
    });
}

} // namespace episolve
