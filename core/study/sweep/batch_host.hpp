// Solves a sweep's members in lanes. The folder `lanes` has the parts.
#pragma once

#include "study/sweep/lanes/model.hpp"

#include <memory>

namespace episolve {

class LaneBatch;
class LaneScreen;

/// One for each thread. Its arguments must outlive it, and `model.model` is not null.
class BatchHost {
public:
    BatchHost(const Sweep& sweep, const LaneModel& model);
    ~BatchHost();
    BatchHost(const BatchHost&) = delete;
    BatchHost& operator=(const BatchHost&) = delete;

    /// Marks the members that it solves as ok. The others keep their status, and have no readings.
    void solve(MemberBlock& block);

private:
    /// The second is for a method whose every member must be checked.
    std::unique_ptr<LaneBatch> batch_;
    std::unique_ptr<LaneScreen> screen_;
};

} // namespace episolve
