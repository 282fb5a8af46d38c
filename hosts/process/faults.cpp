#include "process/faults.hpp"

#include "registry/plugin_call.hpp"

#include <array>
#include <csignal>
#include <cstdlib>
#include <memory>
#include <string_view>
#include <unistd.h>

namespace episolve {
namespace {

struct Fault {
    int signal;
    std::string_view description;
    struct sigaction previous {};
};

std::array<Fault, 6> faults{{{SIGSEGV, "crashed (segmentation fault)"},
                             {SIGBUS, "crashed (bus error)"},
                             {SIGFPE, "crashed (arithmetic fault)"},
                             {SIGILL, "crashed (illegal instruction)"},
                             {SIGTRAP, "crashed (trap)"},
                             {SIGABRT, "crashed (aborted)"}}};

/// Uses only what is safe in a signal handler.
[[noreturn]] void blame_running_plugin(std::string_view what) {
    const PluginInfo& plugin = *PluginCall::current();
    for (const std::string_view part : std::initializer_list<std::string_view>{
             "\nerror: the ", kind_name(plugin.kind), " '", plugin.name, "' ", what,
             "\n  It is in ", plugin.file.native(), ". Files written earlier are unchanged.\n"}) {
        if (write(STDERR_FILENO, part.data(), part.size()) < 0) {
            break;
        }
    }
    _exit(1);
}

void on_fault(int signal) {
    for (const Fault& fault : faults) {
        if (fault.signal == signal) {
            if (PluginCall::current() != nullptr) {
                blame_running_plugin(fault.description);
            }
            sigaction(signal, &fault.previous, nullptr);
            raise(signal);
        }
    }
}

/// Where the handler runs, so that it can name a plugin that has overflowed the thread's stack.
class SignalStack {
public:
    SignalStack() {
        stack_t stack{};
        if (sigaltstack(nullptr, &stack) == 0 && (stack.ss_flags & SS_DISABLE) != 0) {
            memory_ = std::make_unique_for_overwrite<Memory>();
            stack = {.ss_sp = memory_->data(), .ss_flags = 0, .ss_size = memory_->size()};
            sigaltstack(&stack, nullptr);
        }
    }
    ~SignalStack() {
        if (memory_) {
            const stack_t none{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
            sigaltstack(&none, nullptr);
        }
    }
    SignalStack(const SignalStack&) = delete;
    SignalStack& operator=(const SignalStack&) = delete;

private:
    using Memory = std::array<char, 65536>;
    std::unique_ptr<Memory> memory_;
};

} // namespace

void name_plugins_that_crash() {
    struct sigaction action {};
    action.sa_handler = on_fault;
    action.sa_flags = SA_ONSTACK;
    for (Fault& fault : faults) {
        sigaction(fault.signal, &action, &fault.previous);
    }
    std::atexit([] {
        if (PluginCall::current() != nullptr) {
            blame_running_plugin("ended the program by calling exit");
        }
    });
    PluginCall::prepare_threads_with([] { thread_local const SignalStack stack; });
}

} // namespace episolve
