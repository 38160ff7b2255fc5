"""A prior and data as a weighted set of (baseline, law of theta) pairs, one for each shape."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._checks import Array
from ._quadrature import gauss_rule
from .baselines import LARGEST, Baseline, UnknownWeibull
from .lifetimes import Lifetimes
from .rate_law import RateLaw

_SHAPES = 40  # Gauss nodes over the logarithm of an unknown shape
_CELLS = 300  # equal cells over the same range, for draws and quantiles
_DEPTH = 30.0  # shapes this far below the peak of the log posterior are left out


class Component(NamedTuple):
    """One baseline, the law of theta under it, and its posterior probability."""

    baseline: Baseline
    law: RateLaw
    log_weight: float = 0.0


def exposure(data: Lifetimes, baseline: Baseline) -> float:
    """The total Q on test: the growth of Q while each unit was seen to be working."""
    last = np.where(data.failed, data.upper, data.lower).max()
    if baseline.Q(last) >= LARGEST:
        raise ValueError(
            f"Q overflows at age {last:g}; measure time in larger units, or give the baseline "
            "a scale near the typical life"
        )
    return float(data.count @ baseline.increment(data.entry, data.lower - data.entry))


def distinct(lower: Array, upper: Array, count: ArrayLike) -> tuple[Array, Array, Array]:
    """Rows merged where both bounds agree, in order of the lower bound."""
    pairs = np.empty(lower.size, dtype=complex)
    pairs.real, pairs.imag = lower, upper
    merged, index = np.unique(pairs, return_inverse=True)
    return merged.real, merged.imag, np.bincount(index, count, merged.size).astype(float)


def rate_law(shape: float, rate: float, baseline: Baseline, data: Lifetimes | None) -> RateLaw:
    """The law of theta after `data`, from a Gamma(shape, rate) prior."""
    if data is None:
        return RateLaw(shape, rate)
    rows = data.bracketed
    lower, upper, counts = distinct(data.lower[rows], data.upper[rows], data.count[rows])
    gaps = baseline.increment(lower, upper - lower)
    if np.any(gaps <= 0):
        i = np.argmin(gaps)
        raise ValueError(
            f"a unit failed between ages {lower[i]:g} and {upper[i]:g}, where Q does not grow"
        )
    failures = data.count[data.exact].sum()
    return RateLaw(shape + failures, rate + exposure(data, baseline), gaps, counts)


class ShapePosterior:
    """The posterior over an unknown Weibull shape k, with theta integrated out."""

    def __init__(
        self, shape: float, rate: float, family: UnknownWeibull, data: Lifetimes | None
    ) -> None:
        self._prior, self._family, self._data = (shape, rate), family, data
        self._failures, self._log_ages = 0.0, 0.0
        if data is not None:
            times, count = data.lower[data.exact], data.count[data.exact]
            if np.any(times == 0):
                raise ValueError(
                    "a failure at age exactly 0 has no Weibull likelihood when the shape is "
                    "unknown; give it as an interval with Lifetimes.between(0, first_reading)"
                )
            self._failures = float(count.sum())
            self._log_ages = float(count @ np.log(times / family.mean))
        self._low, self._high = self._bulk()

    def components(self) -> list[Component]:
        """Gauss nodes over the shape, for expectations."""
        nodes, weights = gauss_rule(_SHAPES)
        return self._weighted(nodes, weights)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draws of (theta, k), with k from a grid much finer than its posterior spread."""
        shapes, shares, parts = self._grid
        chosen = rng.choice(shapes.size, size, p=shares)
        theta = rng.random(size)
        for i in np.unique(chosen):
            theta[chosen == i] = parts[i].law.quantile(theta[chosen == i])
        return theta, shapes[chosen]

    def quantile(self, probability: ArrayLike) -> Array:
        """Quantiles of k."""
        shapes, shares, _ = self._grid
        return np.asarray(np.interp(np.asarray(probability), shares.cumsum() - shares / 2, shapes))

    @cached_property
    def _grid(self) -> tuple[Array, Array, list[Component]]:
        nodes = (np.arange(_CELLS) + 0.5) / _CELLS
        parts = self._weighted(nodes, np.ones(_CELLS))
        shares = np.exp([part.log_weight for part in parts])
        return np.exp(self._low + (self._high - self._low) * nodes), shares, parts

    def _given(self, log_k: float) -> Component:
        k = float(np.exp(log_k))
        baseline = self._family.given(k)
        law = rate_law(*self._prior, baseline, self._data)
        log_q = self._failures * (log_k + k * special.gammaln(1 + 1 / k)) + k * self._log_ages
        return Component(baseline, law, law.log_mass + log_q)

    def _weighted(self, nodes: Array, weights: Array) -> list[Component]:
        parts = [self._given(x) for x in self._low + (self._high - self._low) * nodes]
        shares = special.log_softmax(np.log(weights) + [part.log_weight for part in parts])
        return [part._replace(log_weight=w) for part, w in zip(parts, shares, strict=True)]

    def _bulk(self) -> tuple[float, float]:
        """The range of log k that holds the posterior, found by zooming in on it."""
        low, high = np.log([self._family.low, self._family.high])
        while True:
            grid = np.linspace(low, high, 21)
            height = np.array([self._given(x).log_weight for x in grid])
            inside = np.flatnonzero(height >= height.max() - _DEPTH)
            low, high = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, 20)]
            if inside[-1] - inside[0] >= 10 or high - low < 1e-9:
                return float(low), float(high)
