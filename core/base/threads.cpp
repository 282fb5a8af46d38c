#include "base/threads.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace episolve {

void run_on_threads(std::size_t threads, const std::function<void()>& work) {
    std::once_flag failed;
    std::exception_ptr thrown;
    const auto guarded = [&, supervisor = Supervisor::current()] {
        const Supervisor::Scope supervised(supervisor);
        try {
            work();
        } catch (...) {
            std::call_once(failed, [&] { thrown = std::current_exception(); });
        }
    };
    std::mutex mutex;
    std::condition_variable changed;
    std::size_t finished = 0;
    std::vector<std::jthread> others;
    try {
        while (others.size() + 1 < threads) {
            others.emplace_back([&] {
                guarded();
                const std::scoped_lock lock(mutex);
                ++finished;
                changed.notify_one();
            });
        }
    } catch (const std::system_error&) {
        // Those that did start share the work.
    }
    guarded();
    std::unique_lock lock(mutex);
    wait_polling(changed, lock, [&] { return finished == others.size(); });
    if (thrown) {
        std::rethrow_exception(thrown);
    }
}

void run_tasks(std::size_t count, std::size_t threads,
               const std::function<void(std::size_t)>& task) {
    std::atomic<std::size_t> next = 0;
    run_on_threads(std::min(threads, count), [&] {
        try {
            for (std::size_t k = next++; k < count; k = next++) {
                task(k);
            }
        } catch (...) {
            next = count;
            throw;
        }
    });
}

void wait_polling(std::condition_variable& changed, std::unique_lock<std::mutex>& lock,
                  const std::function<bool()>& ready) {
    while (!changed.wait_for(lock, std::chrono::milliseconds(20), ready)) {
        lock.unlock();
        interrupted();
        lock.lock();
    }
}

} // namespace episolve
