#include "leader.hpp"

#include "wire.hpp"

#include <exception>
#include <thread>

namespace episolve {

void Leader::share(const SweepBrief& brief, ChunkDealer& dealer) {
    try {
        tell_all(Tag::begin, to_bytes(brief));
        deal(dealer);
    } catch (const std::exception& error) {
        mailbox_.abort(error.what(), 1);
    }
}

void Leader::deal(ChunkDealer& dealer) {
    // A rank for each chunk that has been asked for, longest waiting first.
    std::deque<int> wanted;
    bool ended = false;
    for (int helping = mailbox_.ranks() - 1; helping > 0;) {
        std::optional<Letter> letter = mailbox_.poll();
        if (!letter) {
            std::this_thread::sleep_for(mail_interval);
        } else if (letter->tag == Tag::want) {
            const auto [count] = from_bytes<std::size_t>(letter->bytes);
            wanted.insert(wanted.end(), count, letter->rank);
        } else if (letter->tag == Tag::result) {
            auto [chunk, result] = from_bytes<std::size_t, ChunkResult>(letter->bytes);
            dealer.deliver(chunk, std::move(result));
        } else {
            --helping;
        }
        while (!wanted.empty()) {
            const std::optional<std::size_t> chunk = dealer.try_take();
            if (!chunk) {
                break;
            }
            mailbox_.send({wanted.front(), Tag::chunk, to_bytes(*chunk)});
            wanted.pop_front();
        }
        if (!ended && dealer.exhausted()) {
            ended = true;
            tell_all(Tag::end);
        }
    }
}

void Leader::dismiss() {
    tell_all(Tag::quit);
    mailbox_.flush();
}

void Leader::tell_all(Tag tag, const std::vector<std::byte>& bytes) {
    for (int rank = 1; rank < mailbox_.ranks(); ++rank) {
        mailbox_.send({rank, tag, bytes});
    }
}

} // namespace episolve
