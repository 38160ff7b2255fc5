"""The errors of a finite population's means and draws, over more cases than the tests can afford.

Run `python -m benchmarks.accuracy`. It takes a few minutes.
"""

import numpy as np
from scipy import stats

import residual_life as rl
from tests.population_reference import by_recurrence, by_sums


def error(
    data: rl.Lifetimes, size: int, prior: tuple[float, float], t: float, width: float
) -> float:
    """The worst relative error of the four means against mpmath."""
    fleet = rl.FinitePopulation(data, size, rl.GammaHazard(*prior))
    found = np.array(
        [fleet.mrl(t), fleet.hazard(t, width), fleet.hazard_rate(t), fleet.survival(t)]
    )
    if size - data.n > 12:
        exact = np.array(by_recurrence(data.times, size, prior, t, width))
    else:
        exact = np.array(by_sums(data.times, data.failed, size, prior, t, width))
    return float(np.max(np.abs(found - exact) / np.maximum(exact, 1e-280)))


def means(cases: int = 400) -> float:
    """The worst error over random sizes, posterior shapes, units, ages and censoring."""
    rng, worst = np.random.default_rng(0), 0.0
    for case in range(cases):
        unit, shape = 10 ** rng.uniform(-6, 9), 1.5 * (1e5 / 1.5) ** rng.random() ** 2
        n = int(rng.integers(1, min(shape, 4) + 1)) if shape > 2 else 1
        small = case % 2 == 0
        failed = rng.random(n) < 0.5 if small else np.ones(n, dtype=bool)
        data = rl.Lifetimes(rng.exponential(unit, n) * rng.choice([1, 20]), failed)
        size = n + (int(rng.integers(0, 13)) if small else int(10 ** rng.uniform(1.2, 9)))
        prior = shape - data.failures, shape * unit
        t, width = unit * rng.choice([0, 0.01, 1, 10, 60]) * rng.random(), unit * rng.random()
        worst = max(worst, error(data, size, prior, float(t), width))
    return worst


def matched_moments(k: float, units: int, runs: int = 400_000) -> float:
    """How far the ends of a 90% interval for a fleet's mean life are from 5% and 95%."""
    rng = np.random.default_rng(0)
    known = rl.GammaHazard(1e9, 1e9, rl.Weibull(k))
    fleet = rl.FinitePopulation([0.0], units + 1, known)
    ends = fleet.interval("mrl", 0, size=runs, rng=rng)
    exact = sum(stats.weibull_min(k).rvs(runs, random_state=rng) for _ in range(units)) / units
    return float(np.max(np.abs(np.mean(exact[:, None] <= ends, axis=0) - [0.05, 0.95])))


def main() -> None:
    """Print the results."""
    print(f"Worst relative error of the means: {means():.1e}\n")
    print("| Weibull shape | 20 survivors | 500 survivors |\n|--:|--:|--:|")
    for k in (0.25, 0.5, 1.5, 5):
        print(f"| {k} | {matched_moments(k, 20):.4f} | {matched_moments(k, 500):.4f} |")


if __name__ == "__main__":
    main()
