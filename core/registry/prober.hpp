// Has a plugin's code run where a crash or a hang can do no harm.
//
// This process may have threads, or MPI, so it must not fork; and it may ignore SIGCHLD, and so
// never learn how a child ended. It therefore spawns the host's probing program, which has neither
// trouble. That program reads requests from its standard input, does each in a fork of itself, and
// replies with the answer or with how the fork ended.
#pragma once

#include "registry/channel.hpp"

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace episolve {

/// The probing program's one argument.
inline constexpr std::string_view prober_argument = "--serve-probes";

struct ProberReply {
    Message answer{};
    /// Why there is no answer: "crashed (Segmentation fault)", "did not finish within 10 s".
    std::string fault{};
    bool timed_out = false;
};

/// Starts the program at the first request, and ends it with its own life.
class Prober {
public:
    explicit Prober(std::filesystem::path program) : program_(std::move(program)) {}
    ~Prober();
    Prober(const Prober&) = delete;
    Prober& operator=(const Prober&) = delete;

    /// Throws std::runtime_error if the program itself fails.
    ProberReply ask(Message request, std::chrono::seconds limit);

private:
    void start();

    std::filesystem::path program_;
    std::optional<Channel> channel_;
    int process_ = 0;
    /// Who started it. A fork of that process needs a prober of its own.
    int parent_ = 0;
};

/// The other side, for the probing program: replies through `work` until the asker has gone.
void reply_to_requests(
    const Channel& asker,
    const std::function<ProberReply(const Message& request, std::chrono::seconds limit)>& work);

} // namespace episolve
