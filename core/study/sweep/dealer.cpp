#include "study/sweep/dealer.hpp"

#include "base/threads.hpp"

namespace episolve {

ChunkDealer::ChunkDealer(std::size_t chunks, std::size_t window, Collect collect)
    : chunks_(chunks), window_(window), collect_(std::move(collect)) {}

std::optional<std::size_t> ChunkDealer::take() {
    std::unique_lock lock(mutex_);
    wait_polling(changed_, lock, [&] { return none_left() || has_room(); });
    return none_left() ? std::nullopt : std::optional(dealt_++);
}

std::optional<std::size_t> ChunkDealer::try_take() {
    const std::lock_guard lock(mutex_);
    return none_left() || !has_room() ? std::nullopt : std::optional(dealt_++);
}

// Only the thread that removes chunk `collected_` from the map can collect, so one does at a time.
void ChunkDealer::deliver(std::size_t chunk, ChunkResult result) {
    std::unique_lock lock(mutex_);
    waiting_.emplace(chunk, std::move(result));
    while (auto next = waiting_.extract(collected_)) {
        lock.unlock();
        collect_(next.key(), next.mapped());
        lock.lock();
        ++collected_;
        changed_.notify_all();
    }
}

void ChunkDealer::cancel() {
    const std::lock_guard lock(mutex_);
    cancelled_ = true;
    changed_.notify_all();
}

bool ChunkDealer::exhausted() {
    const std::lock_guard lock(mutex_);
    return none_left();
}

} // namespace episolve
