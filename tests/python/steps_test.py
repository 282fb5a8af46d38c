"""Pipelines and steps, and what they say of bad input."""

import datetime
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import episolve

DECAY = {"parameters": {"k": 0.3}, "initial": {"y": 100}, "equations": {"y": "-k*y"}}
DAYS = np.arange(1.0, 13)
# Simulated, with k = 0.2 and a fixed wobble.
OBSERVED = 100 * np.exp(-0.2 * DAYS) + 0.01 * (-1) ** DAYS


def command(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "episolve", *arguments], capture_output=True, text=True, check=False
    )


def test_a_file_and_a_dict_give_the_closed_form():
    Path("study.yaml").write_text(
        "model: {parameters: {k: 0.3}, initial: {y: 100}, equations: {y: -k*y}}\n"
        "time: {to: 5, step: 1}\nsteps: [solve: {id: run}, report]\n"
    )
    written = {"model": DECAY, "time": {"to": 5, "step": 1}, "steps": [{"solve": {"id": "run"}}]}
    for pipeline in ("study.yaml", Path("study.yaml"), written):
        results = episolve.run(pipeline, set={"k": np.float64(0.7)})
        assert results.table is results["run"]
        assert_allclose(results["run"]["y"], 100 * np.exp(-0.7 * np.arange(6)), rtol=1e-9)
    assert Path("results/study/report.html").is_file()


def test_errors_are_those_of_the_command_line():
    Path("bad.yaml").write_text("model: sir\nsteps: [solve: {method: rk5}]\n")
    with pytest.raises(episolve.InputError) as from_file:
        episolve.run("bad.yaml")
    assert str(from_file.value) == command("run", "bad.yaml").stderr.rstrip()
    with pytest.raises(
        ValueError, match=r"solve\.method>.*unknown method 'rk5'; did you mean 'rk4'"
    ):
        episolve.Model("sir").solve(method="rk5")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"paramters": {}}, "did you mean 'parameters'"),
        ({"parameters": {"beta": {1, 2}}}, "a set cannot stand here"),
        ({"parameters": {"beta": 1j}}, "a complex cannot stand here"),
        ({"parameters": {"beta": float("nan")}}, "nan"),
        ({"parameters": {"beta": "\ud800"}}, "not valid Unicode"),
        ({"parameters": {(1, 2): 1}}, "cannot be a key"),
        ({"time": {"at": np.arange(600_000)}}, "at most 500000 values"),
        ({"method": print}, "episolve.method"),
        ({"threads": 0}, "threads is a whole number"),
    ],
)
def test_bad_values_are_refused(keys, message):
    with pytest.raises(episolve.InputError, match=message):
        episolve.Model("sir").solve(**keys)


def test_a_value_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    with pytest.raises(episolve.InputError, match="nested 64 deep"):
        episolve.run({"model": "sir", "steps": loop})


def test_a_failed_run_holds_its_results():
    blow_up = episolve.Model(initial={"y": 1}, equations={"y": "y^2"})
    with pytest.raises(episolve.RunError, match="taylor failed") as raised:
        blow_up.solve(time={"to": 2, "step": 0.25})
    table = raised.value.results.table
    assert_allclose(table["y"][:4], 1 / (1 - table["t"][:4]), rtol=1e-9)
    assert list(raised.value.results["runs"]["status"]) == ["failed"]


def test_warnings_point_at_the_caller(logistic):
    with pytest.warns(episolve.RunWarning, match="euler") as caught:
        logistic.solve(method="euler", options={"step": 2})
    assert caught[0].filename == __file__


def test_models_come_from_files_and_are_extended(monkeypatch):
    Path("decay.yaml").write_text("parameters: {k: 1}\ninitial: {y: 1}\nequations: {y: -k*y}\n")
    model = episolve.Model("decay.yaml", parameters={"k": 2}, outputs={"half": "y/2"})
    monkeypatch.chdir("/")
    assert (model.name, model.states, model.outputs) == ("decay", ["y"], ["half"])
    assert_allclose(model.solve(time={"to": 1}).table["half"][-1], np.exp(-2) / 2, rtol=1e-9)
    with pytest.raises(episolve.InputError, match="unknown model 'sirr'"):
        episolve.Model("sirr")


@pytest.mark.parametrize(
    "data",
    [
        {"day": DAYS, "seen": OBSERVED},
        {"file": {"seen": list(OBSERVED), "day": list(DAYS)}, "time": "day"},
        pd.DataFrame({"day": DAYS, "seen": OBSERVED}),
        pd.DataFrame({"day": [0.5, *DAYS], "seen": [np.nan, *OBSERVED]}),
        pd.DataFrame({"day": [0.5, *DAYS], "seen": [0, *OBSERVED]}).query("day > 0.7"),
        pd.DataFrame({"seen": OBSERVED}, index=pd.date_range("2020-03-02", periods=12)),
        pd.Series(OBSERVED, index=DAYS, name="seen"),
        {"day": np.datetime64("2020-03-01") + np.arange(1, 13), "seen": OBSERVED},
        np.rec.fromarrays([DAYS, OBSERVED], names="day,seen"),
        {
            "file": pd.DataFrame(
                {"day": [*DAYS, 1], "seen": [*OBSERVED, 5], "place": ['a, "b"'] * 12 + ["c"]}
            ),
            "where": {"place": 'a, "b"'},
        },
    ],
)
def test_data_in_memory_stands_for_a_file(data):
    origin = {"origin": datetime.date(2020, 3, 1)}
    fit = episolve.Model(DECAY).fit(data=data, observe={"seen": "y"}, estimate=["k"], time=origin)
    assert_allclose(fit.table["estimate"], [0.2], rtol=1e-4)


def test_ragged_data_is_refused():
    with pytest.raises(episolve.InputError, match="day has 2, seen has 1"):
        episolve.Model(DECAY).fit(data={"day": [1, 2], "seen": [1]}, estimate=["k"])


def test_a_matrix_is_an_array_or_a_frame_with_labels():
    contacts = np.array([[3.0, 1], [2, 0.5]])
    labelled = pd.DataFrame(contacts, index=["young", "old"], columns=["young", "old"])
    for matrix in (contacts, {"file": contacts}, labelled.iloc[::-1, ::-1]):
        model = episolve.Model(
            groups=["young", "old"],
            parameters={"C": matrix},
            initial={"x": np.array([1, 0])},
            equations={"x": "C @ x"},
            outputs={"slope": "C @ x"},
        )
        table = model.solve(time={"to": 1}).table
        assert [table["slope[young]"][0], table["slope[old]"][0]] == [3, 2]


def test_a_series_is_a_table_in_time():
    model = episolve.Model(
        parameters={"u": pd.Series([0.0, 2.0], index=[0.0, 1.0], name="u")},
        initial={"y": 0},
        equations={"y": "u"},
    )
    assert_allclose(model.solve(time={"to": 1}).table["y"][-1], 1, rtol=1e-12)


def test_later_steps_build_on_earlier_results():
    model = episolve.Model(DECAY, time={"to": 12})
    data = {"day": DAYS, "seen": OBSERVED.copy()}
    fit = model.fit(data=data, observe={"seen": "y"}, estimate=["k"])
    data["seen"][:] = 0
    assert_allclose(model.solve(use=fit).table["y"][-1], 100 * np.exp(-2.4), rtol=1e-3)
    members = model.sweep(draws=fit, samples=400).table
    assert_allclose(members["k"].std(), fit.table["std_error"][0], rtol=0.3)

    coarse, fine = (model.solve(method="rk4", options={"step": h}) for h in (0.2, 0.1))
    errors = model.compare(runs=[coarse, fine], exact={"y": "100*exp(-k*t)"}).table
    assert list(errors["run"]) == ["rk4", "rk4-2"]
    assert_allclose(errors["max_abs"][0] / errors["max_abs"][1], 16, rtol=0.1)


def test_sweep_analyze_and_infer():
    rates = np.array([0.1, 0.2])
    for members in ({"over": {"k": rates}}, {"file": pd.DataFrame({"k": rates})}):
        table = episolve.Model(DECAY).sweep(**members, time={"to": 1}).table
        assert_allclose(table["final(y)"], 100 * np.exp(-rates), rtol=1e-9)
    threshold = episolve.Model("seirs", initial={"S": 1, "I": 0}).analyze().table
    assert_allclose(threshold["value"][list(threshold["name"]).index("R0")], 8 / 3)
    posterior = episolve.Model(DECAY).infer(
        data={"day": DAYS, "seen": OBSERVED},
        observe={"seen": "y"},
        estimate={"k": {"prior": {"uniform": [0.01, 1]}}},
        seed=1,
    )
    assert_allclose(posterior.table["mean"][0], 0.2, rtol=1e-3)


def test_a_plugin_installed_by_the_command_is_seen_at_once():
    assert "halving" not in [plugin.name for plugin in episolve.plugins()]
    Path("halving.yaml").write_text("initial: {y: 1}\nequations: {y: -log(2)*y}\ntime: {to: 1}\n")
    assert command("plugin", "install", "halving.yaml").returncode == 0
    assert_allclose(episolve.Model("halving").solve().table["y"][-1], 0.5, rtol=1e-9)
