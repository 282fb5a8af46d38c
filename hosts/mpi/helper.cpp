#include "helper.hpp"

#include "base/interrupt.hpp"
#include "study/sweep/request.hpp"
#include "wire.hpp"

#include <algorithm>
#include <future>
#include <stdexcept>

namespace episolve {
namespace {

/// Stands between this rank's worker threads and the one thread that talks to rank 0.
class RemoteChunks final : public ChunkSource {
public:
    RemoteChunks(Mailbox& mailbox, std::size_t threads) : mailbox_(mailbox), threads_(threads) {}

    std::optional<std::size_t> take() override {
        std::unique_lock lock(mutex_);
        ready_ = true;
        arrived_.wait(lock, [&] { return ended_ || !chunks_.empty(); });
        if (chunks_.empty()) {
            return std::nullopt;
        }
        const std::size_t chunk = chunks_.front();
        chunks_.pop_front();
        return chunk;
    }

    void deliver(std::size_t chunk, ChunkResult result) override {
        std::vector<std::byte> bytes = to_bytes(chunk, std::move(result));
        const std::lock_guard lock(mutex_);
        results_.push_back(std::move(bytes));
    }

    void cancel() override {
        const std::lock_guard lock(mutex_);
        chunks_.clear();
        ended_ = true;
        arrived_.notify_all();
    }

    /// Passes on what has arrived and what is finished, and asks for more.
    void exchange() {
        const std::lock_guard lock(mutex_);
        while (const std::optional<Letter> letter = mailbox_.poll()) {
            if (letter->tag == Tag::chunk) {
                chunks_.push_back(std::get<0>(from_bytes<std::size_t>(letter->bytes)));
            } else {
                ended_ = true;
            }
            arrived_.notify_all();
        }
        for (std::vector<std::byte>& result : results_) {
            mailbox_.send({0, Tag::result, std::move(result)});
            ++finished_;
        }
        results_.clear();
        const std::size_t wanted = finished_ + threads_ + spare_chunks();
        if (ready_ && !ended_ && wanted > asked_) {
            mailbox_.send({0, Tag::want, to_bytes(wanted - asked_)});
            asked_ = wanted;
        }
    }

private:
    using Clock = std::chrono::steady_clock;

    /// Enough to last while a request is answered. Slow chunks get none, so that no rank sits on
    /// work that another could do.
    [[nodiscard]] std::size_t spare_chunks() const {
        const std::chrono::duration<double> elapsed = Clock::now() - start_;
        const double per_round_trip =
            static_cast<double>(finished_) * (8 * mail_interval / elapsed);
        const auto threads = static_cast<double>(threads_);
        return per_round_trip < 0.05 * threads
                   ? 0
                   : static_cast<std::size_t>(std::min(per_round_trip + threads, 64 * threads));
    }

    Mailbox& mailbox_;
    std::size_t threads_;
    Clock::time_point start_ = Clock::now();
    std::mutex mutex_;
    std::condition_variable arrived_;
    std::deque<std::size_t> chunks_;
    std::vector<std::vector<std::byte>> results_;
    std::size_t asked_ = 0, finished_ = 0;
    bool ready_ = false, ended_ = false;
};

const SweepRequest& sweep_named(const Plan& plan, const std::string& id) {
    for (const PlannedStep& planned : plan.steps) {
        const auto* work = dynamic_cast<const RequestStep<SweepRequest>*>(planned.step.get());
        if (work != nullptr && planned.id == id) {
            return work->request;
        }
    }
    throw std::runtime_error("its pipeline has no sweep '" + id + "'");
}

} // namespace

void serve_sweeps(Mailbox& mailbox, Letter letter, const Plan& plan, const Context& context) {
    try {
        for (; letter.tag == Tag::begin; letter = mailbox.wait()) {
            const SweepBrief brief = std::get<0>(from_bytes<SweepBrief>(letter.bytes));
            const SweepRequest& request = sweep_named(plan, brief.step_id);
            RemoteChunks chunks(mailbox, context.threads);
            std::future<void> work =
                std::async(std::launch::async, [&] { help_with(request, brief, chunks, context); });
            while (work.wait_for(mail_interval) != std::future_status::ready) {
                chunks.exchange();
            }
            work.get();
            chunks.exchange();
            mailbox.send({0, Tag::done});
        }
        mailbox.flush();
    } catch (const Interrupted& error) {
        mailbox.abort(error.what(), 130);
    } catch (const std::exception& error) {
        mailbox.abort(error.what(), 1);
    }
}

} // namespace episolve
