// Which plugin a thread is in, so that a host can name the one that takes the process down.
#pragma once

#include "registry/plugin_info.hpp"

#include <atomic>
#include <utility>

namespace episolve {

/// Marks this thread as being inside a plugin, for as long as it lives.
class PluginCall {
public:
    explicit PluginCall(const PluginInfo& plugin) : outer_(std::exchange(current_, &plugin)) {
        if (const auto prepare = prepare_.load(std::memory_order_relaxed)) {
            prepare();
        }
    }
    ~PluginCall() { current_ = outer_; }
    PluginCall(const PluginCall&) = delete;
    PluginCall& operator=(const PluginCall&) = delete;

    /// Null outside plugins. A signal handler may ask.
    [[nodiscard]] static const PluginInfo* current() { return current_; }
    /// Has a thread call `prepare` each time that it enters a plugin.
    static void prepare_threads_with(void (*prepare)()) { prepare_ = prepare; }

private:
    static inline thread_local const PluginInfo* current_ = nullptr;
    static inline std::atomic<void (*)()> prepare_ = nullptr;
    const PluginInfo* outer_;
};

} // namespace episolve
