#include "registry/prober.hpp"

#include "base/interrupt.hpp"

#include <array>
#include <cerrno>
#include <csignal>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <system_error>
#include <unistd.h>

// A request ends with its limit in seconds. A reply ends with its fault, and whether it timed out.

namespace episolve {
namespace {

std::string take_last(Message& message) {
    std::string last = std::move(message.back());
    message.pop_back();
    return last;
}

/// In a process group of its own, so that Ctrl-C at the terminal is not taken for a crash.
pid_t spawn_prober(const std::filesystem::path& program, int input) {
    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_adddup2(&streams, input, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&streams, STDOUT_FILENO, STDERR_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

    std::string name = program;
    std::string argument(prober_argument);
    const std::array<char*, 3> arguments{name.data(), argument.data(), nullptr};
    pid_t process = 0;
    const int error =
        posix_spawn(&process, name.c_str(), &streams, &attributes, arguments.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&streams);
    if (error != 0) {
        throw std::system_error(error, std::generic_category(),
                                "cannot start '" + name + "' to try a plugin");
    }
    return process;
}

} // namespace

Prober::~Prober() {
    // Once a process has been reaped, by whomever, its number may be another's.
    if (channel_ && waitpid(process_, nullptr, WNOHANG) == 0) {
        kill(-process_, SIGKILL);
        while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
        }
    }
}

void Prober::start() {
    auto [ours, theirs] = Channel::open_pair();
    process_ = spawn_prober(program_, theirs.descriptor());
    parent_ = getpid();
    channel_.emplace(std::move(ours));
}

ProberReply Prober::ask(Message request, std::chrono::seconds limit) {
    if (!channel_ || parent_ != getpid()) {
        start();
    }
    request.push_back(std::to_string(limit.count()));
    channel_->send(request);

    // The program keeps to the limit itself. This one is for a program that is no prober.
    const auto deadline = std::chrono::steady_clock::now() + limit + std::chrono::seconds(30);
    std::optional<Message> reply = channel_->receive(
        [&] { return interrupted() || std::chrono::steady_clock::now() > deadline; });
    throw_if_interrupted();
    if (!reply || reply->size() < 2) {
        throw std::runtime_error("'" + program_.string() +
                                 "' was started to try a plugin, and gave no reply");
    }
    const bool timed_out = take_last(*reply) == "timed out";
    std::string fault = take_last(*reply);
    return {std::move(*reply), std::move(fault), timed_out};
}

void reply_to_requests(
    const Channel& asker,
    const std::function<ProberReply(const Message& request, std::chrono::seconds limit)>& work) {
    while (std::optional<Message> request = asker.receive([] { return false; })) {
        const std::chrono::seconds limit(std::stol(take_last(*request)));
        ProberReply reply = work(*request, limit);
        reply.answer.insert(reply.answer.end(), {reply.fault, reply.timed_out ? "timed out" : ""});
        asker.send(reply.answer);
    }
}

} // namespace episolve
