// Cancellation, as a flag that long work polls, so that it can stop between two whole actions.
#pragma once

#include <atomic>
#include <stdexcept>
#include <utility>

namespace episolve {

class ProgressDisplay;

/// The work was cancelled.
class Interrupted : public std::runtime_error {
public:
    Interrupted() : std::runtime_error("interrupted") {}
};

/// A host's hold on one job: it can cancel the job, and follow its progress. Work finds the
/// supervisor of its own thread, so jobs in one process do not touch each other.
class Supervisor {
public:
    /// Puts this thread's work under a supervisor, or under none, for as long as it lives.
    class Scope {
    public:
        explicit Scope(Supervisor* supervisor) : outer_(std::exchange(current_, supervisor)) {}
        ~Scope() { current_ = outer_; }
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;

    private:
        Supervisor* outer_;
    };

    [[nodiscard]] static Supervisor* current() { return current_; }

    /// Any thread may call, and so may a signal handler.
    void cancel() { cancelled_ = true; }
    [[nodiscard]] bool cancelled() const { return cancelled_.load(std::memory_order_relaxed); }

    /// For a host that learns of cancellation only by asking. `poll` may `cancel`; the working
    /// threads call it very often, so it must mostly return at once.
    void poll_with(void (*poll)(Supervisor&)) { poll_ = poll; }

    /// Call between jobs. The display may be null, and must otherwise outlive the work.
    void show_progress_on(ProgressDisplay* display) { display_ = display; }

private:
    friend class Progress;
    friend bool interrupted();

    static inline thread_local Supervisor* current_ = nullptr;
    std::atomic<bool> cancelled_ = false;
    void (*poll_)(Supervisor&) = nullptr;
    /// Null while a `Progress` has borrowed it.
    std::atomic<ProgressDisplay*> display_ = nullptr;
};

inline bool interrupted() {
    Supervisor* supervisor = Supervisor::current();
    if (supervisor != nullptr && supervisor->poll_ != nullptr) {
        supervisor->poll_(*supervisor);
    }
    return supervisor != nullptr && supervisor->cancelled();
}

inline void throw_if_interrupted() {
    if (interrupted()) {
        throw Interrupted();
    }
}

} // namespace episolve
