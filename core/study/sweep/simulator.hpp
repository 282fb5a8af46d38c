// A sweep that is compiled once, and then solved for whatever members its caller brings.
#pragma once

#include "study/sweep/request.hpp"

#include <array>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

namespace episolve {

struct LaneModel;

/// The members of one call that had some status other than ok.
struct TroubledMembers {
    std::size_t count = 0;
    std::size_t first = 0;
    /// Of the first.
    std::string why{};
};

/// For the loop of an optimiser or a sampler. Safe across threads.
///
/// It estimates the error of a sample of the members, which thins out over the calls, and of any
/// whose values are far from all those checked so far. After an unreliable one it checks them all.
/// A check changes no value.
class Simulator {
public:
    /// The request's varied names are the inputs, and its bands the columns. The context's registry
    /// must outlive it. Throws InputError.
    Simulator(SweepRequest request, const Context& context);
    ~Simulator();
    Simulator(const Simulator&) = delete;
    Simulator& operator=(const Simulator&) = delete;

    [[nodiscard]] std::size_t inputs() const { return sweep_.factors.size(); }
    [[nodiscard]] const std::vector<double>& times() const { return times_; }
    [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }

    /// By MemberStatus.
    using Troubles = std::array<TroubledMembers, 4>;
    /// `values` has a row of inputs for each member. Writes members by times by columns to `out`,
    /// with NaN for a member that failed. Throws Interrupted.
    Troubles solve(std::span<const double> values, std::span<double> out, std::size_t threads);

private:
    class Worker;
    Simulator(PreparedSweep prepared, std::vector<double> times);
    std::unique_ptr<Worker> take_worker();
    void give_back(std::unique_ptr<Worker> worker);

    Sweep sweep_, careful_;
    std::unique_ptr<const LaneModel> lanes_;
    std::vector<double> times_;
    std::vector<std::string> columns_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Worker>> idle_;
};

} // namespace episolve
