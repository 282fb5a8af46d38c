// Work on several threads, under the caller's supervisor.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>

namespace episolve {

/// Runs `work` on this thread and on up to `threads` - 1 others: fewer if the system has none to
/// give, so each call must take tasks until none is left. Rethrows the first exception.
void run_on_threads(std::size_t threads, const std::function<void()>& work);

/// Runs `task` for each index below `count`, in no fixed order. Once one throws, no more begin.
void run_tasks(std::size_t count, std::size_t threads,
               const std::function<void(std::size_t)>& task);

/// As `changed.wait(lock, ready)`, but it keeps polling the supervisor: a host may learn of
/// cancellation on this thread alone.
void wait_polling(std::condition_variable& changed, std::unique_lock<std::mutex>& lock,
                  const std::function<bool()>& ready);

} // namespace episolve
