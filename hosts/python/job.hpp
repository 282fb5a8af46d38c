// One call from Python: its work runs without the GIL, and still answers Ctrl-C.
#pragma once

#include "base/interrupt.hpp"
#include "base/progress.hpp"

#include <nanobind/nanobind.h>

#include <mutex>
#include <optional>
#include <string>
#include <thread>

namespace episolve::python {

namespace nb = nanobind;

/// Text that may hold a file's name, and so need not be UTF-8.
nb::str python_text(std::string_view text);

/// Make it and destroy it under the GIL. Python runs signal handlers only on the calling thread, so
/// that thread takes the GIL now and then as it works, and also shows the progress.
class Job final : public Supervisor, private ProgressDisplay {
public:
    /// `display` is None, or is called with a label, the share done and the seconds left; and with
    /// no arguments once that work has ended.
    explicit Job(nb::handle display);

    /// The job for which this thread works, if any.
    static Job* current() { return static_cast<Job*>(Supervisor::current()); }

    /// Throws whatever Python raised meanwhile, in place of what the cancelled work threw.
    template <class Work> void run(const Work& work) {
        try {
            const nb::gil_scoped_release released;
            const Scope supervised(this);
            work();
        } catch (...) {
            finish();
            throw;
        }
        finish();
    }

    /// Both need the GIL. The first ends the job with an error, such as KeyboardInterrupt. The
    /// second keeps one as the cause of any run that fails.
    void abort(nb::python_error error);
    void blame(const nb::python_error& error);
    [[nodiscard]] nb::object cause() const { return cause_; }

private:
    struct Shown {
        std::string label;
        double fraction = 0, seconds_left = 0;
    };

    static void poll(Supervisor& supervisor);
    void attend();
    void finish();
    void show(const std::string& label, double fraction, double seconds_left) override;
    void clear() override;

    nb::handle display_;
    std::thread::id caller_ = std::this_thread::get_id();
    double next_poll_;
    std::optional<nb::python_error> error_;
    nb::object cause_ = nb::none();
    bool is_showing_ = false;
    std::mutex mutex_;
    std::optional<Shown> shown_;
};

} // namespace episolve::python
