#include "python/job.hpp"

#include <ctime>
#include <utility>

namespace episolve::python {
namespace {

constexpr double poll_seconds = 0.1;

/// It is read at every step of a solver, and costs a fraction of the precise clock.
double coarse_seconds() {
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

} // namespace

nb::str python_text(std::string_view text) {
    return nb::steal<nb::str>(
        PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

Job::Job(nb::handle display) : display_(display), next_poll_(coarse_seconds() + poll_seconds) {
    poll_with(poll);
    show_progress_on(display.is_none() ? nullptr : this);
}

void Job::abort(nb::python_error error) {
    if (!error_) {
        error_.emplace(std::move(error));
    }
    cancel();
}

void Job::blame(const nb::python_error& error) { cause_ = nb::borrow(error.value()); }

void Job::poll(Supervisor& supervisor) {
    auto& job = static_cast<Job&>(supervisor);
    if (std::this_thread::get_id() == job.caller_ && coarse_seconds() >= job.next_poll_) {
        const nb::gil_scoped_acquire held;
        job.attend();
        job.next_poll_ = coarse_seconds() + poll_seconds;
    }
}

void Job::attend() {
    // A handler or a display may itself call episolve.
    const Scope unsupervised(nullptr);
    std::unique_lock lock(mutex_);
    const std::optional<Shown> shown = shown_;
    lock.unlock();
    try {
        if (PyErr_CheckSignals() != 0) {
            throw nb::python_error();
        }
        if (std::exchange(is_showing_, shown.has_value()) && !shown) {
            display_();
        } else if (shown) {
            display_(python_text(shown->label), shown->fraction, shown->seconds_left);
        }
    } catch (nb::python_error& error) {
        abort(std::move(error));
    }
}

void Job::finish() {
    if (is_showing_) {
        attend();
    }
    if (error_) {
        throw nb::python_error(*std::exchange(error_, std::nullopt));
    }
}

void Job::show(const std::string& label, double fraction, double seconds_left) {
    const std::scoped_lock lock(mutex_);
    shown_ = {label, fraction, seconds_left};
}

void Job::clear() {
    const std::scoped_lock lock(mutex_);
    shown_.reset();
}

} // namespace episolve::python
