#include "cli/signals.hpp"

#include "base/file.hpp"

#include <csignal>
#include <string_view>

#include <sys/time.h>
#include <unistd.h>

namespace episolve {
namespace {

constexpr timeval grace{.tv_sec = 0, .tv_usec = 400'000};

Supervisor process_supervisor;
std::atomic<int> received_signal = 0;

void handle_signal(int signal, void (*handler)(int)) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART | SA_NODEFER;
    sigemptyset(&action.sa_mask);
    sigaction(signal, &action, nullptr);
}

void on_interrupt(int signal) {
    if (int none = 0; received_signal.compare_exchange_strong(none, signal)) {
        process_supervisor.cancel();
        handle_signal(SIGALRM, [](int /*signal*/) {
            if (!has_staged_files()) {
                die_of_interrupt();
            }
        });
        const itimerval timer{.it_interval = grace, .it_value = grace};
        setitimer(ITIMER_REAL, &timer, nullptr);
    }
}

} // namespace

Supervisor& watch_for_interrupts() {
    for (const int signal : {SIGINT, SIGTERM}) {
        struct sigaction inherited {};
        if (sigaction(signal, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
            handle_signal(signal, on_interrupt);
        }
    }
    return process_supervisor;
}

void die_of_interrupt() {
    constexpr std::string_view message = "interrupted\n";
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
    const int signal = received_signal;
    handle_signal(signal, SIG_DFL);
    raise(signal);
    _exit(128 + signal);
}

} // namespace episolve
