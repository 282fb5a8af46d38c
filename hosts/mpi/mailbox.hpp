// Messages between ranks. Nothing here waits inside MPI, which would spin on a core that has
// members to solve.
#pragma once

#include <mpi.h>

#include <chrono>
#include <cstddef>
#include <deque>
#include <list>
#include <optional>
#include <string>
#include <vector>

namespace episolve {

enum class Tag : int {
    /// From rank 0: a SweepBrief.
    begin,
    /// From rank 0: the number of a chunk to solve.
    chunk,
    /// From rank 0: this sweep has no more chunks.
    end,
    /// From rank 0: there are no more sweeps.
    quit,
    /// To rank 0: how many more chunks the helper wants.
    want,
    /// To rank 0: a chunk's number, and its ChunkResult.
    result,
    /// To rank 0: the helper has sent all that it will for this sweep.
    done
};

struct Letter {
    /// The other side.
    int rank = 0;
    Tag tag = Tag::quit;
    std::vector<std::byte> bytes{};
};

/// How long a rank with nothing to read sleeps before it looks again.
inline constexpr std::chrono::milliseconds mail_interval{1};

/// For one thread at a time. Letters from one rank arrive in the order sent.
class Mailbox {
public:
    Mailbox();

    [[nodiscard]] int rank() const { return rank_; }
    [[nodiscard]] int ranks() const { return ranks_; }

    void send(Letter letter);
    /// Also moves sent letters along.
    std::optional<Letter> poll();
    Letter wait();
    /// Waits until all that was sent has left.
    void flush();
    /// Ends every rank.
    [[noreturn]] void abort(const std::string& message, int status) const;

private:
    struct Transfer {
        Letter letter;
        MPI_Request request = MPI_REQUEST_NULL;

        bool finished();
    };

    int rank_ = 0;
    int ranks_ = 1;
    std::list<Transfer> outgoing_;
    std::deque<Transfer> incoming_;
};

} // namespace episolve
