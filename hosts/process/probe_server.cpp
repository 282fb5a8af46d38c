#include "process/probe_server.hpp"

#include "conformance/check.hpp"
#include "pipeline/model_file.hpp"
#include "registry/probe.hpp"
#include "registry/prober.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <system_error>
#include <unistd.h>

namespace episolve {
namespace {

/// What the asker ignored or blocked is inherited, and a sanitizer brings handlers of its own.
/// Either would hide how a fork ended.
void restore_default_signals() {
    for (int signal = 1; signal < SIGRTMIN; ++signal) {
        std::signal(signal, SIG_DFL);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
}

[[noreturn]] void answer_and_exit(const Message& request, const Channel& parent) noexcept {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_DUMPABLE, 0);
    dup2(STDOUT_FILENO, STDIN_FILENO); // All three streams now lead nowhere.
    parent.send(request.at(0) == check_request ? answer_check(request, read_model_file)
                                               : answer_probe(request));
    _exit(0);
}

ProberReply answer_in_fork(const Message& request, std::chrono::seconds limit,
                           const Channel& asker) {
    auto [ours, theirs] = Channel::open_pair();
    const pid_t child = fork();
    if (child < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot start a process");
    }
    if (child == 0) {
        answer_and_exit(request, theirs);
    }
    theirs.close();

    const auto deadline = std::chrono::steady_clock::now() + limit;
    bool late = false;
    const std::optional<Message> answer = ours.receive([&] {
        late = std::chrono::steady_clock::now() > deadline;
        return late || asker.other_end_closed();
    });
    // A child that is already ending keeps its own status.
    kill(child, SIGKILL);
    int status = 0;
    waitpid(child, &status, 0);

    if (answer) {
        return {*answer};
    }
    if (late) {
        return {{}, fmt::format("did not finish within {} s", limit.count()), true};
    }
    return {{},
            WIFSIGNALED(status) ? fmt::format("crashed ({})", strsignal(WTERMSIG(status)))
                                : fmt::format("called exit({})", WEXITSTATUS(status))};
}

} // namespace

bool serve_probes(int argc, char** argv) {
    if (argc != 2 || argv[1] != prober_argument) {
        return false;
    }
    restore_default_signals();
    const Channel asker(STDIN_FILENO);
    reply_to_requests(asker, [&](const Message& request, std::chrono::seconds limit) {
        return answer_in_fork(request, limit, asker);
    });
    return true;
}

} // namespace episolve
