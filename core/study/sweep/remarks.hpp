// What a sweep says in words about one scenario's outcome.
#pragma once

#include "study/sweep/outcome.hpp"
#include "study/sweep/request.hpp"

#include <span>
#include <string>

namespace episolve {

/// With all its digits: "12,500".
std::string count_text(std::size_t count);
/// To open a sentence: "under 'name', ", or nothing if the request has no scenarios.
std::string under_scenario(const SweepRequest& request, std::size_t scenario);

/// Its arguments must outlive it. `m` is the number of a measure.
class SweepRemarks {
public:
    /// `scenario` is the number of one of the request's.
    SweepRemarks(const SweepRequest& request, std::size_t scenario, const Sweep& sweep,
                 const SweepOutcome& outcome, Study& study);

    /// `quantiles` are at 5%, 50% and 95%.
    void on_summary(std::size_t m, std::span<const double> quantiles);
    void on_difference(std::size_t m, std::span<const double> quantiles);
    /// `are_known` is whether any of the measure's indices or correlations could be found.
    void on_sensitivity(std::size_t m, bool are_known);
    /// Warns, just once, of a point of a band that some members lack.
    void on_band(const ReadingValues& values, const std::string& name, double t);
    /// On the members that are not ok, and on the varied names that the scenario sets itself.
    void on_members();

private:
    [[nodiscard]] bool leads(std::size_t m) const;
    [[nodiscard]] std::string describe(MemberStatus status, const char* what) const;
    void warn(const std::string& text) { study_.warn(request_.id + ": " + under_ + text); }

    const SweepRequest& request_;
    std::size_t scenario_;
    const Sweep& sweep_;
    const SweepOutcome& outcome_;
    Study& study_;
    /// "under reopen, ", or nothing.
    std::string under_;
    bool band_warned_ = false;
};

/// Says how many of the solves, over all scenarios, had their error estimated.
void remark_on_checks(const SweepRequest& request, std::size_t solves, std::size_t checked,
                      Study& study);

} // namespace episolve
