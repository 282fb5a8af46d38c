// Hands out numbered chunks of work as workers come free, and takes their results in order.
#pragma once

#include "study/sweep/chunk_result.hpp"

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <optional>

namespace episolve {

/// Where a process's threads get their work. Safe across threads.
class ChunkSource {
public:
    virtual ~ChunkSource() = default;
    /// Waits for a chunk. Nothing means that there will be no more.
    virtual std::optional<std::size_t> take() = 0;
    virtual void deliver(std::size_t chunk, ChunkResult result) = 0;
    /// After an error: ends all waiting, and hands out nothing more.
    virtual void cancel() = 0;
};

class ChunkDealer final : public ChunkSource {
public:
    using Collect = std::function<void(std::size_t chunk, const ChunkResult& result)>;

    /// `collect` is called for one chunk at a time, in order. To bound the results that wait for
    /// an earlier one, no chunk is dealt more than `window` ahead of it.
    ChunkDealer(std::size_t chunks, std::size_t window, Collect collect);

    std::optional<std::size_t> take() override;
    /// Does not wait, so nothing may also mean "not yet".
    std::optional<std::size_t> try_take();
    void deliver(std::size_t chunk, ChunkResult result) override;
    void cancel() override;
    /// Whether every chunk has been dealt, or the work was cancelled.
    [[nodiscard]] bool exhausted();

private:
    [[nodiscard]] bool none_left() const { return cancelled_ || dealt_ == chunks_; }
    [[nodiscard]] bool has_room() const { return dealt_ < collected_ + window_; }

    std::size_t chunks_, window_;
    Collect collect_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::size_t dealt_ = 0, collected_ = 0;
    bool cancelled_ = false;
    std::map<std::size_t, ChunkResult> waiting_;
};

} // namespace episolve
