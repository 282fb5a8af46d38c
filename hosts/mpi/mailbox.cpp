#include "mailbox.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>
#include <thread>

namespace episolve {

bool Mailbox::Transfer::finished() {
    int flag = 0;
    MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
    return flag != 0;
}

Mailbox::Mailbox() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
}

void Mailbox::send(Letter letter) {
    outgoing_.push_back({std::move(letter)});
    auto& [sent, request] = outgoing_.back();
    MPI_Isend(sent.bytes.data(), static_cast<int>(sent.bytes.size()), MPI_BYTE, sent.rank,
              static_cast<int>(sent.tag), MPI_COMM_WORLD, &request);
}

std::optional<Letter> Mailbox::poll() {
    outgoing_.remove_if([](Transfer& transfer) { return transfer.finished(); });
    // A probe that finds nothing may itself bring a message in, so one miss is not the last word.
    for (int misses = 0; misses < 2;) {
        int found = 0;
        MPI_Message message = MPI_MESSAGE_NULL;
        MPI_Status status{};
        MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &message, &status);
        if (found == 0) {
            ++misses;
            continue;
        }
        int count = 0;
        MPI_Get_count(&status, MPI_BYTE, &count);
        incoming_.push_back({{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG),
                              std::vector<std::byte>(static_cast<std::size_t>(count))}});
        Transfer& transfer = incoming_.back();
        MPI_Imrecv(transfer.letter.bytes.data(), count, MPI_BYTE, &message, &transfer.request);
    }
    if (incoming_.empty() || !incoming_.front().finished()) {
        return std::nullopt;
    }
    Letter letter = std::move(incoming_.front().letter);
    incoming_.pop_front();
    return letter;
}

Letter Mailbox::wait() {
    while (true) {
        if (std::optional<Letter> letter = poll()) {
            return std::move(*letter);
        }
        std::this_thread::sleep_for(mail_interval);
    }
}

void Mailbox::flush() {
    for (Transfer& transfer : outgoing_) {
        while (!transfer.finished()) {
            std::this_thread::sleep_for(mail_interval);
        }
    }
    outgoing_.clear();
}

void Mailbox::abort(const std::string& message, int status) const {
    std::fputs(fmt::format("episolve-mpi: error on rank {}: {}\n", rank_, message).c_str(), stderr);
    MPI_Abort(MPI_COMM_WORLD, status);
    std::_Exit(status);
}

} // namespace episolve
