"""The compiled function for optimisers and samplers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import episolve

TIMES = np.linspace(0.5, 10, 20)


def exact(r, start):
    return 1 / (1 + (1 / start - 1) * np.exp(-r * TIMES))


def test_one_member_and_many_give_the_closed_form(logistic):
    simulate = logistic.simulator(TIMES, ["r", "y"], ["y", "1 - y"])
    assert_allclose(simulate([0.7, 0.2])[:, 0], exact(0.7, 0.2), rtol=1e-9)
    many = np.random.default_rng(1).uniform(0.1, 0.9, (3001, 2))
    paths = simulate(many)
    assert paths.shape == (3001, 20, 2)
    assert_allclose(paths[:, :, 0], [exact(*member) for member in many], rtol=1e-9)
    assert_allclose(paths[:, :, 1], 1 - paths[:, :, 0], atol=1e-14)
    assert np.array_equal(simulate(np.asfortranarray(many)[::7]), paths[::7])
    assert simulate(np.empty((0, 2))).shape == (0, 20, 2)


def test_columns_are_those_of_a_trajectory():
    model = episolve.Model(
        groups=["a", "b"],
        parameters={"k": 1},
        initial={"S": [5, 7], "R": 0},
        flows=[{"S -> R": {"rate": "k*S", "count": "moved"}}],
        outputs={"daily": "increase(moved)", "all": "sum(S)"},
        events=[{"at": 1.5, "set": {"k": "k/2"}}],
    )
    times = [0, 1, 2, 3]
    simulate = model.simulator(times, "k")
    table = model.solve(parameters={"k": 0.4}, time={"at": times}).table
    assert ["t", *simulate.columns] == list(table)
    assert_allclose(simulate([0.4]).T, [table[name] for name in simulate.columns], rtol=1e-9)
    assert_allclose(simulate([0.4])[-1, -1], 12 * np.exp(-0.9), rtol=1e-9)


def test_a_failed_member_is_nan_among_many_and_an_error_alone():
    simulate = episolve.Model(initial={"y": 1}, equations={"y": "y^2"}).simulator([0.5, 2], ["y"])
    with pytest.warns(episolve.RunWarning, match="2 of 3 members failed.*row 1"):
        paths = simulate([[0.1], [1], [np.nan]])
    assert_allclose(paths[0, :, 0], [1 / 9.5, 1 / 8], rtol=1e-9)
    assert np.isnan(paths[1:]).all()
    with pytest.raises(episolve.RunError, match="the run failed") as raised:
        simulate([1])
    assert_allclose(raised.value.results.table["y"][0], 2, rtol=1e-9)
    assert_allclose(simulate([0.25])[1], 0.5, rtol=1e-9)


def test_chaos_is_not_passed_in_silence():
    lorenz = episolve.Model(
        parameters={"rho": 28},
        initial={"x": 1, "y": 1, "z": 1},
        equations={"x": "10*(y - x)", "y": "x*(rho - z) - y", "z": "x*y - 8/3*z"},
    )
    simulate = lorenz.simulator([100], ["rho"])
    for _ in range(5):
        simulate([0.5])
    for rho in (28, 28.1):
        with pytest.warns(episolve.RunWarning, match="unreliable"):
            simulate([rho])


@pytest.mark.parametrize(
    ("arguments", "keys", "message"),
    [
        (([1, 2], ["rr"]), {}, "did you mean 'r'"),
        (([2, 1], ["r"]), {}, "must rise"),
        (([1, 2], ["r", "r"]), {}, "distinct"),
        (([1, 2], ["r"], ["z"]), {}, "'z'"),
        (([1, 2], ["r"]), {"samples": 3}, "no key 'samples'"),
        (([1, 2], ["r"]), {"time": {"to": 3}}, "only 'from' and 'origin'"),
    ],
)
def test_a_bad_simulator_is_refused(logistic, arguments, keys, message):
    with pytest.raises(episolve.InputError, match=message):
        logistic.simulator(*arguments, **keys)


@pytest.mark.parametrize("values", [[1, 2], [[1, 2]], [[[1]]], ["a"], []])
def test_values_of_a_wrong_shape_are_refused(logistic, values):
    with pytest.raises(episolve.InputError):
        logistic.simulator(TIMES, ["r"])(values)


def test_a_random_method_is_refused():
    with pytest.raises(episolve.InputError, match="gillespie draws random paths"):
        episolve.Model("sir").simulator([1, 2], ["beta"], method="gillespie")
