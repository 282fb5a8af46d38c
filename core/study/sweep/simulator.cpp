#include "study/sweep/simulator.hpp"

#include "base/interrupt.hpp"
#include "base/progress.hpp"
#include "base/threads.hpp"
#include "solve/kinds.hpp"
#include "study/sweep/member_solver.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

/// A block's rows stay in the cache until they are copied out.
constexpr std::size_t simulated_block_values = 32'768;
/// The sample thins out to one member in so many.
constexpr std::size_t rarest_check = 2048;
/// A value is far from those checked if it lies beyond them by this share of their size.
constexpr double unchecked_margin = 0.25;

PreparedSweep prepare_bands_alone(SweepRequest& request, const Context& context) {
    if (is_random_run(*request.scenario->model, request.method)) {
        throw InputError({}, "a simulator gives the same rows for the same values, and " +
                                 request.method.name() +
                                 " draws random paths; use a sweep with 'replicates'");
    }
    request.measures.clear();
    request.keep_members = false;
    return prepare_sweep(request, 0, request.scenario->spec, context);
}

void add_troubled(TroubledMembers& all, TroubledMembers more) {
    const std::size_t count = all.count + more.count;
    if (more.count > 0 && (all.count == 0 || more.first < all.first)) {
        all = std::move(more);
    }
    all.count = count;
}

} // namespace

class Simulator::Worker {
public:
    explicit Worker(const Simulator& owner)
        : owner_(owner), solver_(owner.sweep_, owner.lanes_.get()), checked_(owner.inputs()) {}

    void solve(std::span<const double> values, std::span<double> out, std::size_t first,
               std::size_t count, Troubles& troubles) {
        load(block_, values, first, count);
        solver_.solve(block_);
        for (std::size_t i = 0; i < count; ++i) {
            copy_out(i, out, first + i);
        }
        check(values, first);
        for (std::size_t i = 0; i < count; ++i) {
            if (const MemberStatus status = block_.statuses[i]; status != MemberStatus::ok) {
                TroubledMembers& troubled = troubles[static_cast<std::size_t>(status)];
                if (troubled.count++ == 0) {
                    troubled.first = first + i;
                    troubled.why = checker().explain(block_, i);
                }
            }
        }
    }

private:
    struct Range {
        double low = std::numeric_limits<double>::max();
        double high = std::numeric_limits<double>::lowest();

        [[nodiscard]] bool is_near(double x) const {
            return x >= low - unchecked_margin * std::abs(low) &&
                   x <= high + unchecked_margin * std::abs(high);
        }
    };

    void load(MemberBlock& block, std::span<const double> values, std::size_t first,
              std::size_t count) const {
        const std::size_t inputs = owner_.inputs();
        block.size = count;
        block.values.resize(inputs * count);
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t f = 0; f < inputs; ++f) {
                block.values[f * count + i] = values[(first + i) * inputs + f];
            }
        }
    }

    void copy_out(std::size_t i, std::span<double> out, std::size_t member) const {
        const Sweep& sweep = owner_.sweep_;
        const std::size_t times = owner_.times_.size();
        const std::size_t columns = owner_.columns_.size();
        double* to = &out[member * times * columns];
        for (std::size_t c = 0; c < columns; ++c) {
            const double* from =
                &block_.rows[i * sweep.readings.width + sweep.band_columns[c * times]];
            for (std::size_t j = 0; j < times; ++j) {
                to[j * columns + c] = from[j];
            }
        }
    }

    MemberSolver& checker() { return checker_ ? *checker_ : checker_.emplace(owner_.careful_); }

    bool is_sampled(std::size_t i) {
        ++served_;
        bool sampled = std::has_single_bit(served_) || served_ % rarest_check == 0;
        for (std::size_t f = 0; f < checked_.size(); ++f) {
            sampled = sampled || !checked_[f].is_near(block_.factor(f)[i]);
        }
        return sampled;
    }

    bool proves_unreliable(std::span<const double> values, std::size_t member) {
        load(one_, values, member, 1);
        checker().solve(one_);
        for (std::size_t f = 0; f < checked_.size(); ++f) {
            checked_[f] = {std::min(checked_[f].low, one_.values[f]),
                           std::max(checked_[f].high, one_.values[f])};
        }
        return one_.statuses[0] == MemberStatus::unreliable;
    }

    void check(std::span<const double> values, std::size_t first) {
        if (block_.checked == block_.size) {
            return;
        }
        const auto is_solved = [&](std::size_t i) {
            return block_.statuses[i] != MemberStatus::failed;
        };
        for (std::size_t i = 0; i < block_.size && !checks_all_; ++i) {
            checks_all_ = is_solved(i) && is_sampled(i) && proves_unreliable(values, first + i);
        }
        for (std::size_t i = 0; i < block_.size && checks_all_; ++i) {
            if (is_solved(i) && proves_unreliable(values, first + i)) {
                block_.statuses[i] = MemberStatus::unreliable;
            }
        }
    }

    const Simulator& owner_;
    MemberSolver solver_;
    std::optional<MemberSolver> checker_;
    MemberBlock block_, one_;
    /// Of each input, over the members checked.
    std::vector<Range> checked_;
    std::size_t served_ = 0;
    bool checks_all_ = false;
};

Simulator::Simulator(SweepRequest request, const Context& context)
    : Simulator(prepare_bands_alone(request, context), request.band_times) {}

Simulator::Simulator(PreparedSweep prepared, std::vector<double> times)
    : sweep_(std::move(prepared.sweep)), careful_(sweep_),
      lanes_(std::make_unique<const LaneModel>(sweep_)), times_(std::move(times)) {
    careful_.checks_all = true;
    for (const BandedQuantity& band : prepared.bands) {
        columns_.push_back(band.name);
    }
}

Simulator::~Simulator() = default;

// Neither waits for the lock, which in a forked process may be held by a thread that is gone.
std::unique_ptr<Simulator::Worker> Simulator::take_worker() {
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock && !idle_.empty()) {
        std::unique_ptr<Worker> worker = std::move(idle_.back());
        idle_.pop_back();
        return worker;
    }
    return std::make_unique<Worker>(*this);
}

void Simulator::give_back(std::unique_ptr<Worker> worker) {
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) {
        idle_.push_back(std::move(worker));
    }
}

Simulator::Troubles Simulator::solve(std::span<const double> values, std::span<double> out,
                                     std::size_t threads) {
    const std::size_t members = values.size() / inputs();
    Troubles troubles;
    if (members == 1) {
        std::unique_ptr<Worker> worker = take_worker();
        worker->solve(values, out, 0, 1, troubles);
        give_back(std::move(worker));
        return troubles;
    }
    // Members in lanes are too quick to be worth a thread each.
    const std::size_t least = lanes_->model ? 32 : 1;
    const std::size_t size = std::max(
        least, std::min(members / (4 * threads), simulated_block_values / sweep_.readings.width));
    std::atomic<std::size_t> next = 0;
    std::mutex merging;
    Progress progress("simulate");
    run_on_threads(std::min(threads, (members + size - 1) / size), [&] {
        std::unique_ptr<Worker> worker = take_worker();
        Troubles own;
        for (std::size_t first = 0; (first = next.fetch_add(size)) < members;) {
            throw_if_interrupted();
            worker->solve(values, out, first, std::min(size, members - first), own);
            progress.update(static_cast<double>(first + size) / static_cast<double>(members));
        }
        give_back(std::move(worker));
        const std::scoped_lock lock(merging);
        for (std::size_t status = 0; status < own.size(); ++status) {
            add_troubled(troubles[status], std::move(own[status]));
        }
    });
    return troubles;
}

} // namespace episolve
