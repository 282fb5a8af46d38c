// A sweep's members, one a lane. Whatever a few shorter tries do not cure goes back to the host.
#include "taylor.hpp"

#include <array>
#include <bit>

namespace taylor {
namespace {

template <class Action> void for_each_lane(std::uint32_t lanes, Action action) {
    for (; lanes != 0; lanes &= lanes - 1) {
        action(static_cast<std::size_t>(std::countr_zero(lanes)));
    }
}

class Batch {
public:
    Batch(const episolve_members& members, const episolve::Options& options)
        : members_(members), settings_(options, members.to - members.from, members.restarts),
          stepper_(*members.stepper(members.host, settings_.order)) {}

    void run() {
        stepper_.set_tolerance(stepper_.host, settings_.rtol, settings_.floor);
        refill((1U << stepper_.lanes) - 1);
        while (busy_ != 0) {
            const std::uint32_t flags = stepper_.advance(stepper_.host);
            const std::uint32_t rejected = (flags >> rejected_shift) & busy_;
            const std::uint32_t good = busy_ & ~rejected;
            ++round_;
            const std::uint32_t news = members_.review(members_.host, good, flags & good);
            restart(news >> EPISOLVE_RESTART_SHIFT);
            const std::uint32_t over = news & busy_;
            if ((over | rejected | retrying_) != 0 || round_ >= next_deadline_) {
                attend(over, rejected & ~over);
            }
        }
    }

private:
    /// A member that needs more is likely stiff, which the host can tell and say.
    static constexpr std::uint64_t most_steps = 20'000;
    static constexpr int most_retries = 4;

    /// A step that ends a segment does not count against its member.
    void restart(std::uint32_t lanes) {
        double* reach = stepper_.reach;
        const double* end = stepper_.end;
        const double* time = stepper_.time;
        for_each_lane(lanes, [&](std::size_t lane) {
            if (const double most = (end[lane] - time[lane]) / 8; most < reach[lane]) {
                reach[lane] = most;
            }
            ++deadlines_[lane];
        });
    }

    void attend(std::uint32_t finished, std::uint32_t rejected) {
        for_each_lane(retrying_ & ~rejected, [&](std::size_t lane) {
            stepper_.longest[lane] = settings_.longest;
            retries_[lane] = 0;
        });
        std::uint32_t hopeless = 0;
        for_each_lane(rejected, [&](std::size_t lane) {
            take_back(stepper_, members_.dimension, lane);
            hopeless |= ++retries_[lane] > most_retries ? 1U << lane : 0;
        });
        if (round_ >= next_deadline_) {
            hopeless |= overdue() & ~finished;
        }
        retrying_ = rejected & ~hopeless;

        if (hopeless != 0) {
            members_.give_back(members_.host, hopeless);
        }
        if ((finished | hopeless) != 0) {
            refill(finished | hopeless);
        }
    }

    std::uint32_t overdue() {
        std::uint32_t lanes = 0;
        next_deadline_ = round_ + most_steps;
        for_each_lane(busy_, [&](std::size_t lane) {
            if (round_ >= deadlines_[lane]) {
                lanes |= 1U << lane;
            } else {
                next_deadline_ = std::min(next_deadline_, deadlines_[lane]);
            }
        });
        return lanes;
    }

    void refill(std::uint32_t lanes) {
        const std::uint32_t filled = members_.load(members_.host, lanes);
        busy_ = (busy_ & ~lanes) | filled;
        for_each_lane(filled, [&](std::size_t lane) {
            settings_.start(stepper_, lane, stepper_.time[lane], stepper_.end[lane]);
            retries_[lane] = 0;
            deadlines_[lane] = round_ + most_steps;
        });
    }

    const episolve_members& members_;
    Settings settings_;
    const episolve_stepper& stepper_;
    std::uint32_t busy_ = 0;
    std::uint32_t retrying_ = 0;
    std::uint64_t round_ = 0;
    std::uint64_t next_deadline_ = most_steps;
    std::array<std::uint64_t, rejected_shift> deadlines_{};
    std::array<int, rejected_shift> retries_{};
};

} // namespace

void solve_batch(const episolve_members& members, const episolve::Options& options) {
    // An older host solves the members one by one instead.
    if (members.size >= sizeof(episolve_members)) {
        Batch(members, options).run();
    }
}

} // namespace taylor
