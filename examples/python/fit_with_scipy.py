"""Fits an SIR model to simulated prevalence with SciPy's optimiser, through a simulator."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import episolve

model = episolve.Model(
    parameters={"beta": 1.5, "gamma": 0.5, "N": 1000},
    initial={"S": "N - 2", "I": 2, "R": 0},
    flows=[{"S -> I": "beta*S*I/N"}, {"I -> R": "gamma*I"}],
)
days = np.arange(1, 21)
simulate = model.simulator(days, ["beta", "gamma"], ["I"])

rng = np.random.default_rng(1)
seen = rng.poisson(simulate([1.5, 0.5])[:, 0])


def residuals(values: NDArray[np.float64]) -> NDArray[np.float64]:
    # The square root of a Poisson count has a standard deviation near 1/2, whatever its mean.
    expected = simulate(values)[:, 0]
    return np.asarray(2 * (np.sqrt(expected) - np.sqrt(seen)))


fit = least_squares(residuals, [1.0, 0.3], bounds=(0.01, 5))
covariance = np.linalg.inv(fit.jac.T @ fit.jac)
for name, value, error in zip(simulate.names, fit.x, np.sqrt(np.diag(covariance)), strict=True):
    print(f"{name} = {value:.3f} +- {error:.3f}")

# Many members in one call are solved side by side.
paths = simulate(rng.multivariate_normal(fit.x, covariance, 10_000))
low, high = np.quantile(paths.max(axis=1), [0.05, 0.95])
print(f"the highest daily prevalence is from {low:.0f} to {high:.0f}")
