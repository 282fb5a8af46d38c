// episolve under MPI: the same command line, with sweeps shared among the ranks.
#include "cli/cli.hpp"
#include "helper.hpp"
#include "leader.hpp"
#include "process/probe_server.hpp"

namespace {

int lead(episolve::Mailbox& mailbox, int argc, char** argv) {
    episolve::Leader leader(mailbox);
    const int status = episolve::run_cli(argc, argv, {.cluster = &leader});
    leader.dismiss();
    return status;
}

// A helper reads its arguments only once rank 0 has work for it, so bad input is reported once.
int help(episolve::Mailbox& mailbox, int argc, char** argv) {
    const episolve::Letter first = mailbox.wait();
    if (first.tag == episolve::Tag::quit) {
        return 0;
    }
    bool served = false;
    const auto serve = [&](const episolve::Plan& plan, const episolve::Context& context) {
        episolve::serve_sweeps(mailbox, first, plan, context);
        served = true;
        return 0;
    };
    const int status = episolve::run_cli(argc, argv, {.instead_of_running = serve});
    if (!served) {
        mailbox.abort("it could not read the pipeline; every rank needs the same files and plugins",
                      status != 0 ? status : 2);
    }
    return status;
}

} // namespace

int main(int argc, char** argv) {
    if (episolve::serve_probes(argc, argv)) {
        return 0;
    }
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
    episolve::Mailbox mailbox;
    if (provided < MPI_THREAD_SERIALIZED) {
        mailbox.abort("this MPI library does not support threads", 1);
    }
    const int status = mailbox.rank() == 0 ? lead(mailbox, argc, argv) : help(mailbox, argc, argv);
    MPI_Finalize();
    return status;
}
