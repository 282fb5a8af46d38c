#include "cli/cli.hpp"
#include "process/probe_server.hpp"

int main(int argc, char** argv) {
    return episolve::serve_probes(argc, argv) ? 0 : episolve::run_cli(argc, argv);
}
