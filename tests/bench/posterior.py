"""Effective samples a second beside Stan, on simulated counts of a school's influenza."""

import csv
import json
import os
import re
import resource
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

CHAINS = 4
SEEDS = (1, 2, 3)
# Drawn from the model with beta = 1.73, gamma = 0.54 and a dispersion of 10.
IN_BED = (3, 13, 35, 83, 119, 216, 237, 126, 73, 38, 74, 30, 22, 6)

STAN_MODEL = """
functions {
  vector sir(real t, vector y, real beta, real gamma) {
    real infections = beta * y[1] * y[2] / 763;
    return [-infections, infections - gamma * y[2]]';
  }
}
data {
  int n;
  array[n] real days;
  array[n] int in_bed;
}
parameters {
  real<lower=0> beta;
  real<lower=0> gamma;
}
model {
  array[n] vector[2] y = ode_rk45(sir, [762, 1]', 0, days, beta, gamma);
  beta ~ normal(2, 1);
  gamma ~ normal(0.4, 0.5);
  in_bed ~ neg_binomial_2(y[ : , 2], 10);
}
"""


@dataclass(frozen=True)
class Sampling:
    """Of one seed. The seconds are CPU time."""

    seconds: float
    least_ess: float
    mean_beta: float


def timed(command: Sequence[object], folder: Path) -> tuple[float, str]:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True)
    return used() - before, done.stdout


def ours(program: Path, folder: Path, seed: int) -> Sampling:
    """The whole process, with its warm-up, diagnostics and curves."""
    rows = "".join(f"{day},{count}\n" for day, count in enumerate(IN_BED, 1))
    (folder / "school.csv").write_text("day,in_bed\n" + rows)
    model = {
        "parameters": {"beta": 1.5, "gamma": 0.4},
        "initial": {"S": 762, "I": 1},
        "flows": {"S -> I": "beta*S*I/763", "I ->": "gamma*I"},
    }
    priors = {"beta": {"prior": {"normal": [2, 1]}}, "gamma": {"prior": {"normal": [0.4, 0.5]}}}
    step = {"data": {"file": "school.csv"}, "observe": {"in_bed": "I"}, "estimate": priors}
    keys = {"loss": "negative-binomial", "dispersion": 10, "chains": CHAINS, "seed": seed}
    pipeline = {"model": model, "steps": [{"infer": step | keys}]}
    (folder / "school.yaml").write_text(json.dumps(pipeline))
    seconds, text = timed([program, "run", "school.yaml", "--threads", 1, "--json"], folder)
    table = json.loads(text)["tables"]["infer"]
    return Sampling(seconds, min(table["ess"]), table["mean"][0])


class Stan:
    """With its defaults. CMDSTAN names its folder, as conda-forge's cmdstan sets it."""

    def __init__(self, folder: Path) -> None:
        if "CMDSTAN" not in os.environ:
            raise SystemExit("this part needs CmdStan: set CMDSTAN to its folder")
        self.home = Path(os.environ["CMDSTAN"])
        self.folder = folder
        (folder / "school.stan").write_text(STAN_MODEL)
        data = {"n": len(IN_BED), "days": list(range(1, len(IN_BED) + 1)), "in_bed": IN_BED}
        (folder / "school.json").write_text(json.dumps(data))
        timed(["make", folder / "school"], self.home)

    def sample(self, seed: int) -> Sampling:
        """Without compiling and warm-up."""
        files = [f"chain{chain}.csv" for chain in range(1, CHAINS + 1)]
        seconds = 0.0
        for chain, file in enumerate(files, 1):
            inputs = [f"id={chain}", "random", f"seed={seed}", "data", "file=school.json"]
            command = [self.folder / "school", "sample", *inputs, "output", f"file={file}"]
            whole, text = timed(command, self.folder)
            parts = {
                name: float(time) for time, name in re.findall(r"(\S+) seconds \((.+)\)", text)
            }
            seconds += whole * parts["Sampling"] / parts["Total"]
        summary = self.folder / f"summary{seed}.csv"
        timed([self.home / "bin/stansummary", f"--csv_filename={summary}", *files], self.folder)
        rows = {row["name"]: row for row in csv.DictReader(summary.read_text().splitlines())}
        least_ess = min(float(rows[name]["ESS_bulk"]) for name in ("beta", "gamma"))
        return Sampling(seconds, least_ess, float(rows["beta"]["Mean"]))


def contest(program: Path, folder: Path) -> tuple[list[str], list[list[str]]]:
    """A table's header and rows."""
    stan = Stan(folder)
    rows = []
    for seed in SEEDS:
        both = (ours(program, folder, seed), stan.sample(seed))
        cells = [f"{one.least_ess:.0f} in {one.seconds:.3f} s" for one in both]
        cells += [f"{one.mean_beta:.3f}" for one in both]
        rates = [one.least_ess / one.seconds for one in both]
        rows.append([str(seed), *cells, f"{rates[0] / rates[1]:.1f}"])
    return ["seed", "our ESS", "Stan's ESS", "our mean beta", "Stan's", "ratio of rates"], rows
