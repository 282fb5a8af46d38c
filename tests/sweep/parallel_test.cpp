#include "support/catch.hpp"
#include "support/program.hpp"

using namespace episolve::test;

namespace {

/// Lanes of each kind, sketched bands, Sobol sums, members solved one by one, failures, draws,
/// scenarios, and a check that is widened.
constexpr const char* varied_sweeps = R"yaml(
model: seirs
time: {to: 100, points: 1001}
steps:
  - sweep:
      id: lanes
      samples: 4100
      over: {beta: {uniform: [0.2, 0.6]}, I: {lognormal: [-4, 1]}}
      measure: [final(R), peak(I), peak_time(I), integral(beta*S*I)]
      bands: [I]
      sensitivity: true
  - sweep:
      id: interventions
      parameters: {eta: {times: [0, 30, 70, 100], values: [0.01, 0.03, 0.02, 0.02]}}
      events:
        - {when: I > 0.1, set: {mu: mu/2}, once: true}
        - {at: 100*beta, every: 14, set: {S: 0.9*S}}
      samples: 20000
      over: {beta: {uniform: [0.2, 0.6]}, I: [0.01]}
      measure: [final(R), peak(I)]
      time: {points: 201}
      bands: [I]
      members: false
  - sweep:
      id: tableau
      method: dopri5
      events: [{when: I > 0.1, set: {mu: mu/2}}]
      over: {beta: {from: 0.2, to: 0.6, points: 300}, I: [0.01]}
      measure: peak(I)
  - sweep:
      id: alone
      events: [{when: I > 0.1, set: {beta: 0.1}, once: true, priority: 1}]
      over: {beta: {from: 0.2, to: 0.6, points: 300}, I: [0.01]}
      measure: peak(I)
  - sweep:
      id: poles
      model: {initial: {y: 1}, equations: {y: y^2}}
      over: {y: {from: 0.0001, to: 0.011, points: 200}}
  - fit: {id: f, data: {file: counts.csv, time: t}, observe: {ill: 1e4*I}, estimate: [beta], loss: poisson}
  - sweep:
      id: paired
      draws: f
      time: {points: 11}
      samples: 500
      over: {gamma: {uniform: [0.1, 0.2]}}
      scenarios: {hold: {}, curb: {events: [{at: 30, set: {beta: beta/2}}]}}
      bands: [increase(R)]
      sensitivity: prcc
  - sweep:
      id: loose
      model: {parameters: {w: 1}, initial: {x: 1, y: 0}, equations: {x: -w*y, y: w*x}}
      method: dop853
      options: {rtol: 0.01}
      over: {w: {from: 0.01, to: 3, points: 100}}
  - report: {formats: [csv]}
)yaml";

void check_same_tables(const Scratch& scratch, const std::string& command) {
    scratch.write("p.yaml", varied_sweeps);
    scratch.write("counts.csv", "t,ill\n10,30\n20,90\n30,260\n");
    const Outcome alone = scratch.shell("episolve run p.yaml --threads 1 --out alone");
    const Outcome shared = scratch.shell(command + " --out shared");
    INFO(shared.err);
    CHECK(shared.status == 1);
    CHECK_THAT(alone.err, Says("19 of 200 members failed"));
    CHECK_THAT(shared.err, Says("19 of 200 members failed"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/lanes.bands.csv"), Says("q95"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/lanes.solves.csv"), Says("16400,16400,"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/interventions.solves.csv"),
               Says("20000,20000,"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/tableau.solves.csv"), Says("300,300,"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/alone.solves.csv"), Says("300,0,"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/loose.solves.csv"), Says("100,0,100,"));
    CHECK_THAT(read_file(scratch.path() / "shared/tables/paired.differences.csv"), Says("curb"));
    const Outcome compared = scratch.shell("diff -rq alone/tables shared/tables");
    INFO(compared.out << compared.err);
    CHECK(compared.status == 0);
}

constexpr const char* endless_sweep =
    "model: seirs\nsteps:\n  - sweep: {samples: 1e9, members: false, over: {beta: [0.3]}}\n";

} // namespace

TEST_CASE("results are the same to the bit on any number of threads") {
    check_same_tables(Scratch(), "episolve run p.yaml --threads 5");
}

TEST_CASE("Ctrl-C ends a sweep") {
    const Scratch scratch;
    scratch.write("p.yaml", endless_sweep);
    CHECK(scratch.shell("timeout --preserve-status -s INT 1 episolve run p.yaml --threads 2")
              .status == 130);
}

#ifdef EPISOLVE_MPIEXEC
namespace {

/// Open MPI's settings for a container with few cores, and for shared memory alone.
std::string mpi_launcher() {
    return "env OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
           "OMPI_MCA_rmaps_base_oversubscribe=1 "
           "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe "
           "OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo "
           "ASAN_OPTIONS=detect_leaks=0 timeout 300 " +
           shell_word(EPISOLVE_MPIEXEC);
}

} // namespace

TEST_CASE("results are the same to the bit on any number of ranks") {
    check_same_tables(Scratch(), mpi_launcher() + " -n 3 episolve-mpi run p.yaml --threads 2");
}

TEST_CASE("under MPI, bad input is reported once") {
    const Scratch scratch;
    scratch.write("p.yaml", "model: seirs\nsteps:\n  - sweep: {over: {betta: [1]}}\n");
    const Outcome outcome = scratch.shell(mpi_launcher() + " -n 3 episolve-mpi run p.yaml");
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, Says("did you mean"));
    CHECK(outcome.err.find("did you mean") == outcome.err.rfind("did you mean"));
}

TEST_CASE("an error on another rank ends the job with a message") {
    const Scratch scratch;
    scratch.write("p.yaml", endless_sweep);
    const auto [arguments, cause] =
        GENERATE(std::pair("absent.yaml", "could not read the pipeline"),
                 std::pair("p.yaml --set gamma=1", "another sweep"));
    const Outcome outcome = scratch.shell(
        mpi_launcher() + " -n 1 episolve-mpi run p.yaml : -n 1 episolve-mpi run " + arguments);
    CHECK((outcome.status == 1 || outcome.status == 2));
    CHECK_THAT(outcome.err, Says("error on rank 1") && Says(cause));
}
#endif
