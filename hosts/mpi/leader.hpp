// Rank 0: it runs the pipeline, solves members too, and deals chunks to the other ranks.
#pragma once

#include "mailbox.hpp"
#include "study/sweep/cluster.hpp"

namespace episolve {

class Leader final : public Cluster {
public:
    explicit Leader(Mailbox& mailbox) : mailbox_(mailbox) {}

    void share(const SweepBrief& brief, ChunkDealer& dealer) override;
    /// Lets the other ranks end.
    void dismiss();

private:
    void deal(ChunkDealer& dealer);
    void tell_all(Tag tag, const std::vector<std::byte>& bytes = {});

    Mailbox& mailbox_;
};

} // namespace episolve
