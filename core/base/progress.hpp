// How far long work has come, for the host to show.
#pragma once

#include <chrono>
#include <mutex>
#include <string>

namespace episolve {

class Supervisor;

/// It is called by one thread at a time, and at most ten times a second.
class ProgressDisplay {
public:
    virtual ~ProgressDisplay() = default;
    virtual void show(const std::string& label, double fraction, double seconds_left) = 0;
    /// The work that was shown has ended.
    virtual void clear() = 0;
};

/// Appears on the supervisor's display once the work has lasted half a second. While one is alive,
/// those made after it stay hidden.
class Progress {
public:
    explicit Progress(std::string label);
    ~Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    /// `fraction` runs from 0 to 1. Any thread may call. One that can be seen reads the clock.
    void update(double fraction);

private:
    using Clock = std::chrono::steady_clock;

    std::string label_;
    Supervisor* supervisor_;
    ProgressDisplay* display_;
    bool shown_ = false;
    Clock::time_point start_, next_update_;
    std::mutex mutex_;
};

} // namespace episolve
