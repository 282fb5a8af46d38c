"""Measures episolve beside other solvers at equal achieved error, and prints Markdown tables."""

import argparse
import math
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import from_python
import heyoka_peer
import jumps
import memory
import posterior
import ring
import sbml_peer
import studies
from contest import ERRORS, TOLERANCES, Score, Variant, race, relative_error, scores
from peers import Program, scipy_variants
from problems import PROBLEMS, SEIRS, Member, Problem, sweep_sample
from product import Product

ROOT = Path(__file__).resolve().parents[2]
ODEINT_STEPPERS = ("dopri5", "cash_karp54", "fehlberg78", "bulirsch_stoer")
OUR_TOLERANCES = [rtol for rtol in TOLERANCES if rtol >= 1e-15]
RINGS = (
    (3000, "dop853", True),
    (3000, "taylor", True),
    (1000, "dop853", False),
    (3000, "dop853", False),
    (300, "bdf", True),
    (3000, "bdf", True),
    (100_000, "dop853", True),
)
Field = Mapping[str, Mapping[float, Score]]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def figure(value: float) -> str:
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"


def race_rows(name: str, field: Field, error: float, kernels: Sequence[str]) -> Iterable[list[str]]:
    """A row a solver, with how many times as fast episolve is on each kernel."""
    for solver, results in field.items():
        score = results.get(error)
        if score is None:
            yield [name, f"{error:g}", solver, "does not reach it", "", "", *[""] * len(kernels)]
            continue
        row = [name, f"{error:g}", solver, f"{score.label}, tolerance {score.tolerance:.1e}"]
        row += [f"{score.error:.1e}", figure(score.seconds * 1e6)]
        for kernel in kernels:
            ours = field[f"episolve {kernel}"].get(error)
            if ours is None or solver.startswith("episolve"):
                row.append("")
            else:
                row.append(figure(score.seconds / ours.seconds))
        yield row


class Bench:
    def __init__(self, build: Path, folder: Path, quick: bool) -> None:
        self.build = build
        self.budget = 0.01 if quick else 0.02
        self.rounds = 4 if quick else 12
        self.members = 50_000 if quick else 1_000_000
        self.product = Product(build, folder, 1 if quick else 2)
        self.odeint = Program([build / "bench/bench_odeint"])
        self.cvode = Program([build / "bench/bench_cvode"])
        cpu = Path("/proc/cpuinfo").read_text()
        needs = {"avx512": "avx512dq", "avx2": "avx2"}
        self.kernels = [kind for kind, flag in needs.items() if flag in cpu] or ["portable"]
        self.solvers = {kernel: self.product.solver(kernel) for kernel in self.kernels}
        self.race_header = ["model", "error", "solver", "best setting", "achieved", "µs"]
        self.race_header += [f"speed-up, {kernel}" for kernel in self.kernels]
        name = re.search(r"model name\s*: (.*)", cpu)
        print(f"# episolve's benchmarks\n\nProcessor: {name[1] if name else 'unknown'}.")
        print(f"heyoka {version('heyoka')}, SciPy {version('scipy')}.")
        print("The error is the largest relative error at the end, against Odeint in long double.")
        print("Peers use the whole processor, whichever kernel episolve is held to.")

    def reference(self, problem: Problem, members: Sequence[Member]) -> Any:
        tight, loose = (
            self.odeint.ask(problem, members, "reference", (rtol, rtol * 1e-9))[1]
            for rtol in (1e-18, 1e-17)
        )
        if relative_error(loose, tight) > min(ERRORS) / 20:
            raise RuntimeError(f"the reference for {problem.name} has not converged")
        return tight

    def solve(self) -> None:
        rows: list[list[str]] = []
        for problem in PROBLEMS:
            members = [problem.member]
            entrants: dict[str, Iterable[Variant]] = {}
            for kernel, solver in self.solvers.items():
                ours = solver.variant(problem, members, "taylor", 0, self.budget)
                ours = Variant(ours.label, ours.finals, ours.seconds, OUR_TOLERANCES)
                entrants[f"episolve {kernel}"] = [ours]
            entrants["heyoka"] = heyoka_peer.scalar_variants(problem, self.budget)
            entrants["Odeint"] = self.odeint.variants(
                problem, members, ODEINT_STEPPERS, self.budget
            )
            entrants["CVODE"] = self.cvode.variants(problem, members, ("adams", "bdf"), self.budget)
            entrants["SciPy"] = scipy_variants(problem, self.budget)
            error_of = partial(relative_error, reference=self.reference(problem, members))
            errors = sorted({*ERRORS, 1e-11} if problem is SEIRS else ERRORS, reverse=True)
            field = race(entrants, error_of, errors, self.rounds)
            for error in errors:
                rows += race_rows(problem.name, field, error, self.kernels)
        print_table("One solve", self.race_header, rows)

    def rows(self) -> None:
        rows = []
        solver = self.solvers[self.kernels[0]]
        for problem in PROBLEMS:
            members = [problem.member]
            entrants = {"heyoka": heyoka_peer.scalar_variants(problem, self.budget, 100)}
            for way in ("watched", "step"):
                ours = solver.variant(problem, members, way, 0, self.budget)
                entrants[way] = [replace(ours, tolerances=OUR_TOLERANCES)]
            error_of = partial(relative_error, reference=self.reference(problem, members))
            field = race(entrants, error_of, [1e-10], self.rounds)
            theirs, watched, step = (field[name][1e-10].seconds * 1e6 for name in entrants)
            rows.append([problem.name, *map(figure, (watched, theirs, theirs / watched, step))])
        header = ["model", "with its watchers, µs", "heyoka's propagate_grid, µs", "speed-up"]
        print_table("One solve with 100 rows, within 1e-10", [*header, "the whole step, µs"], rows)

    def sweep(self) -> None:
        members = sweep_sample()
        infected = self.reference(SEIRS, members)[:, 2]

        def ours(kernel: str) -> Variant:
            def seconds(rtol: float) -> float:
                pipeline = self.product.grid(self.members, rtol)
                return self.product.run(pipeline, kernel).seconds / self.members

            finals = partial(self.product.sweep_finals, members, kernel)
            return Variant(
                f"whole process, {self.members} members", finals, seconds, OUR_TOLERANCES
            )

        entrants = {f"episolve {kernel}": [ours(kernel)] for kernel in self.kernels}
        entrants["heyoka"] = [
            heyoka_peer.batch_variant(SEIRS, members, size, self.budget) for size in (4, 8, 16, 32)
        ]
        entrants["Odeint"] = self.odeint.variants(SEIRS, members, ODEINT_STEPPERS, self.budget)
        field = race(
            entrants,
            lambda finals: relative_error(finals[:, 2], infected),
            ERRORS,
            self.rounds // 4,
        )
        rows = [row for e in ERRORS for row in race_rows("seirs", field, e, self.kernels)]
        print_table("A sweep of final(I), for each member", self.race_header, rows)

    def studies(self) -> None:
        rows = []
        smooth = math.nan
        for name, peer, ours in studies.contest(
            self.product, self.odeint, self.kernels, self.members, self.rounds // 4
        ):
            smooth = ours[0].seconds if math.isnan(smooth) else smooth
            row = [name, f"{ours[0].tolerance:.1e}", f"{ours[0].error:.1e}"]
            row += [figure(ours[0].seconds * 1e6), figure(ours[0].seconds / smooth)]
            row += [peer.label, f"{peer.error:.1e}", figure(peer.seconds * 1e6)]
            rows.append(row + [figure(peer.seconds / each.seconds) for each in ours])
        header = ["study", "rtol", "achieved", "µs", "over smooth", "peer", "achieved", "µs"]
        header += [f"speed-up, {kernel}" for kernel in self.kernels]
        print_table("Studies: sweeps of final(I) over beta, for each member", header, rows)

    def start(self) -> None:
        rows = []
        for problem in PROBLEMS:
            members = [problem.member]
            error_of = partial(relative_error, reference=self.reference(problem, members))
            solver = self.solvers[self.kernels[0]]
            variant = solver.variant(problem, members, "from-text", 0, self.budget)
            ours = scores([variant], error_of, [1e-10])[1e-10].seconds
            search = heyoka_peer.scalar_variant(problem, self.budget)
            first = partial(heyoka_peer.seconds_to_first_result, problem, budget=self.budget)
            variant = Variant("", search.finals, first, search.tolerances)
            theirs = scores([variant], error_of, [1e-10])[1e-10].seconds
            command = [self.product.program, "solve", f"{problem.name}.yaml"]
            process = self.product.usage(command, self.kernels[0], 10).seconds
            times = [figure(seconds * 1e3) for seconds in (process, ours, theirs)]
            rows.append([problem.name, *times, figure(theirs / ours)])
        header = ["model", "`episolve solve`, whole process, ms", "episolve, ms", "heyoka, ms"]
        print_table("From a model's text to a result within 1e-10", [*header, "speed-up"], rows)

    def scale(self) -> None:
        product, kernel, many = self.product, self.kernels[0], 10 * self.members

        def sweep(count: int, threads: int = 1, repeats: int = 0, **keys: Any) -> Any:
            return product.run(product.grid(count, 1e-10, **keys), kernel, threads, repeats)

        base = sweep(self.members).seconds
        peak = timed_peak = math.inf
        for _ in range(self.rounds // 2):
            base = min(base, sweep(self.members).seconds)
            peak = min(peak, sweep(self.members, measure=["final(I)", "peak(I)"]).seconds)
            measures = ["final(I)", "peak(I)", "peak_time(I)"]
            timed_peak = min(timed_peak, sweep(self.members, measure=measures).seconds)
        large = sweep(many)
        table = sweep(many, 2, 1, members=True)
        bands = [sweep(n, 2, 1, bands="I") for n in (self.members // 10, self.members)]
        rows = [
            ["time with peak, over time without", figure(peak / base)],
            ["the same with peak_time too", figure(timed_peak / base)],
            [f"time of {many} members, over that of a tenth", figure(large.seconds / base)],
            [f"MB for {many} members, summary only", figure(large.megabytes)],
            ["the same with a row for each member", figure(table.megabytes)],
            [f"MB with bands, {self.members // 10} members", figure(bands[0].megabytes)],
            [f"MB with bands, {self.members} members", figure(bands[1].megabytes)],
            ["speed-up of two threads", figure(large.seconds / sweep(many, 2).seconds)],
        ]
        program = self.build / "bin/episolve-mpi"
        if program.exists() and shutil.which("mpirun"):
            job = [program, "run", product.grid(many, 1e-10), "--threads", 1]
            one, two = (product.usage(["mpirun", "-n", n, *job], kernel).seconds for n in (1, 2))
            rows.append(["speed-up of two ranks", figure(one / two)])
        print_table("Scaling of the SEIRS sweep, whole process", ["measure", "result"], rows)

    def small(self) -> None:
        kernel = self.kernels[0]
        quickstart = self.product.run(ROOT / "examples/quickstart.yaml", kernel, repeats=10)
        step = {"method": "euler", "options": {"step": 400 / 20e6}, "time": {"points": 2}}
        euler = self.product.run(self.product.pipeline({"solve": step}), kernel, repeats=1)
        rows = [
            ["ms for the quickstart", figure(quickstart.seconds * 1e3)],
            ["MB for 20 million Euler steps", figure(euler.megabytes)],
        ]
        for paper in sorted((ROOT / "examples/papers").glob("*.yaml")):
            seconds = self.product.run(paper, kernel, repeats=5).seconds
            rows.append([f"s for {paper.name}", figure(seconds)])
        print_table("Whole processes", ["measure", "result"], rows)

    def groups(self) -> None:
        rows = []
        for count in (16, 160, 500, 1000):
            usage = self.product.run(self.product.groups(count), self.kernels[0])
            rows.append([str(count), figure(usage.seconds), figure(usage.megabytes)])
        print_table("SEIR with a dense contact matrix, whole process", ["groups", "s", "MB"], rows)

    def patches(self) -> None:
        folder = self.product.folder
        rows = []
        for patches, method, has_dimensions in RINGS:
            if has_dimensions:
                model = ring.with_dimensions(patches, folder)
            else:
                model = ring.as_scalars(patches)
            ours = self.product.run(ring.pipeline(model, method, folder), self.kernels[0])
            problem = replace(SEIRS, name=f"ring-{patches}")
            members, tolerances = [(ring.BETA, ring.GAMMA)], (ring.RTOL, ring.ATOL)
            theirs = self.odeint.ask(problem, members, "fehlberg78", tolerances, 0.2)[0]
            written = "dimensions" if has_dimensions else "scalars"
            figures = (ours.seconds, ours.megabytes, theirs, ours.seconds / theirs)
            rows.append([str(patches), written, method, *map(figure, figures)])
        header = ["patches", "written with", "method", "s", "MB", "Odeint's fehlberg78, s", "ratio"]
        print_table("A ring of SIR patches: our whole process, and Odeint's solve", header, rows)

    def memory(self) -> None:
        kernel = self.kernels[0]
        fractional = (memory.FRACTIONAL_SIR, "fractional-radau", memory.fractional_reference())
        delayed = (memory.TWO_DELAYS, "taylor", memory.delayed_reference())
        rows: list[list[str]] = []
        for (problem, method, reference), error, peer, variants in (
            (fractional, 1e-6, "pycaputo", [memory.pycaputo_variant()]),
            (delayed, 1e-10, "JiTCDDE", list(memory.jitcdde_variants(self.budget))),
        ):
            (self.product.folder / f"{problem.name}.yaml").write_text(problem.model_file())
            ours = self.solvers[kernel].variant(problem, [problem.member], method, 0, self.budget)
            entrants = {f"episolve {kernel}": [ours], peer: variants}
            error_of = partial(relative_error, reference=reference)
            field = race(entrants, error_of, [error], self.rounds)
            rows += race_rows(problem.name, field, error, [kernel])
        print_table(
            "Fractional order and delays, against references of their own",
            self.race_header[:7],
            rows,
        )

    def jumps(self) -> None:
        table = jumps.contest(self.product.program, self.product.folder, self.members // 50)
        print_table("Exact stochastic paths: our whole process, and rebop net of Python", *table)

    def python(self) -> None:
        table = from_python.contest(self.build, self.product.folder, self.budget, self.rounds)
        print_table("SEIRS with 100 rows, called from Python", *table)

    def stan(self) -> None:
        table = posterior.contest(self.product.program, self.product.folder)
        print_table("Posterior sampling: our whole process, and Stan's sampling alone", *table)

    def sbml(self) -> None:
        program, folder = self.product.program, self.product.folder
        files = sbml_peer.converted_models(program, folder)
        table = sbml_peer.agreement(program, folder, files)
        print_table("Bundled models as SBML: the largest relative difference", *table)
        if collection := os.environ.get("EPISOLVE_BENCH_SBML"):
            files = sorted(Path(collection).resolve().rglob("*.xml"))
        table = sbml_peer.contest(program, folder, files, self.rounds // 4)
        print_table("From an SBML file to its result: medians of processor time", *table)

    def stiff(self) -> None:
        print("\n## bdf beside CVODE called directly\n", flush=True)
        subprocess.run([self.build / "bench/bench_stiff"], check=True)


def main() -> None:
    parts = ["solve", "rows", "sweep", "studies", "start", "scale", "small", "groups", "patches"]
    parts += ["stiff", "memory", "jumps", "sbml", "python"]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    choices = f"any of {', '.join(parts)}, all by default; or stan, which needs CmdStan"
    parser.add_argument("parts", nargs="*", help=choices)
    parser.add_argument("--quick", action="store_true", help="a trial run, with rough figures")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {*parts, "stan"}:
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.build.resolve(), Path(folder), arguments.quick)
        for part in arguments.parts or parts:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
