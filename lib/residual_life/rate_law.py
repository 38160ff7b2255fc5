"""The posterior law of the rate theta that lies behind every model, and its quadrature."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import integrate, optimize, special

from ._checks import Array
from ._quadrature import log1mexp

_LEFT, _RIGHT = 34.0, 50.0  # a rule ends where the log density has fallen by this much
_UNDERFLOW = 800.0


class RateLaw:
    """The law with kernel theta^(shape-1) exp(-rate theta) prod (1 - exp(-theta gap))^count.

    Without gaps it is a gamma law. Each gap is the growth of Q over an interval in which
    `count` units failed unseen. The product is never expanded: expectations are trapezoid sums
    over log(theta), which converge geometrically and have only positive terms.

    >>> log_theta, log_weight = RateLaw(3, 2).rule()
    >>> round(float(np.exp(log_theta + log_weight).sum()), 12)
    1.5
    """

    def __init__(
        self, shape: float, rate: float, gaps: ArrayLike = (), counts: ArrayLike = ()
    ) -> None:
        self.shape, self.rate = float(shape), float(rate)
        self.gaps, self.counts = np.asarray(gaps, dtype=float), np.asarray(counts, dtype=float)
        #: The density behaves like theta**(order - 1) near 0.
        self.order = self.shape + float(self.counts.sum())
        if not (self.order > 0 and self.rate > 0):
            raise ValueError("the posterior is improper: it needs a failure and time on test")
        self._log_gaps = np.log(self.gaps)
        self._centre = self._mode(0.0, 0.0)
        self._at_centre = self._log_failed(np.array(self._centre))

    def tilted(self, exposure: float) -> RateLaw:
        """The law after one more unit has survived a growth of Q by `exposure`."""
        return RateLaw(self.shape, self.rate + exposure, self.gaps, self.counts)

    def rule(
        self,
        tilt: tuple[float, float] = (0.0, 0.0),
        power: float = 0.0,
        sharpness: float = 0.0,
        underflow: bool = False,
    ) -> tuple[Array, Array]:
        """Nodes log(theta) and log weights for the expectation of a function of theta.

        The function may decay like exp(-theta c) for any c in the range `tilt`, grow like
        theta**-power near 0, and hold a step like exp(-exp(sharpness - theta c)). With
        `underflow`, nodes whose weights are too small for a float are kept too.
        """
        low = self._edge(tilt[1], power, -_LEFT)
        if tilt[1] > self.rate / self.order and not underflow:
            low = max(low, self._edge(0.0, power, -_UNDERFLOW))
        high = self._edge(tilt[0], 0.0, _RIGHT)
        steepest = min(sharpness, tilt[1] * np.exp(high))
        frequency = np.hypot(self._frequency if tilt[1] == 0 else self._finest, 14 * steepest)
        log_theta, log_weight = self._trapezoid(low, high, tilt[1], 2 * np.pi / frequency)
        return log_theta, log_weight - self._log_sum

    def batches(self, exposure: Array, size: int) -> Iterator[NDArray[np.intp]]:
        """Indices of at most `size` exposures that are close enough to share one rule."""
        order = np.argsort(exposure)
        shift = np.logaddexp(0, np.log(exposure[order] + 1e-300) - np.log(self.rate))
        cell = np.floor(shift * np.sqrt(self.order + 4) / 6)
        for part in np.split(order, np.flatnonzero(np.diff(cell)) + 1):
            for start in range(0, part.size, size):
                yield part[start : start + size]

    @cached_property
    def log_mass(self) -> float:
        """The logarithm of the integral of the unnormalised density."""
        peak = self.shape * self._centre - self.rate * np.exp(self._centre)
        return float(peak + self._at_centre @ self.counts + self._log_sum)

    def log_density(self, log_theta: ArrayLike) -> Array:
        """The logarithm of the density of log(theta)."""
        return self._log_kernel(np.asarray(log_theta, dtype=float)) - self._log_sum

    def quantile(self, probability: ArrayLike) -> Array:
        """Quantiles of theta: exact for a gamma law, else to about 1e-6 in probability."""
        if not self.gaps.size:
            return np.asarray(special.gammaincinv(self.shape, probability) / self.rate)
        log_theta, log_weight = self._trapezoid(*self._range, 0.0, 0.06 / self._frequency)
        cdf = integrate.cumulative_trapezoid(np.exp(log_weight), initial=0)
        return np.asarray(np.exp(np.interp(np.asarray(probability), cdf / cdf[-1], log_theta)))

    def _log_failed(self, log_theta: Array) -> Array:
        log_z = log_theta[..., None] + self._log_gaps
        return np.asarray(log1mexp(np.exp(np.clip(log_z, -40, 40))) + np.minimum(log_z + 40, 0))

    def _log_kernel(self, log_theta: Array, exposure: float = 0.0, power: float = 0.0) -> Array:
        # Measured from the mode, so that a shape of 1e5 costs no digits.
        v = log_theta - self._centre
        height = (self.shape - power) * v - self.rate * np.exp(self._centre) * np.expm1(v)
        if exposure:
            height = height - exposure * np.exp(log_theta)
        if self.gaps.size:
            rows = np.array_split(log_theta.ravel(), 1 + log_theta.size * self.gaps.size // 2**20)
            unseen = [(self._log_failed(row) - self._at_centre) @ self.counts for row in rows]
            height = height + np.concatenate(unseen).reshape(v.shape)
        return np.asarray(height)

    def _mode(self, exposure: float, power: float) -> float:
        log_rate = np.log(self.rate + exposure)
        if not self.gaps.size:
            return float(np.log(self.shape - power) - log_rate)

        def slope(u: float) -> float:
            z = np.exp(np.minimum(u + self._log_gaps, 6.5))
            unseen = self.counts @ (1 / special.exprel(z))
            return float(self.shape - power - np.exp(u + log_rate) + unseen)

        high = np.log(abs(self.shape) + np.abs(self.counts).sum()) - log_rate + 1
        low = high - 1
        while slope(low) <= 0:
            low -= high - low
        return float(optimize.brentq(slope, low, high, xtol=1e-8))

    def _edge(self, exposure: float, power: float, depth: float) -> float:
        """Where the tilted log density is |depth| below its peak, on the side of depth's sign."""
        mode = self._mode(exposure, power) if exposure or power else self._centre
        if not self.gaps.size:  # v - expm1(v) = -|depth| / shape, by Newton's method from outside
            fall = abs(depth) / (self.shape - power)
            v = np.log1p(fall + np.sqrt(2 * fall)) if depth > 0 else -fall - np.sqrt(2 * fall)
            for _ in range(3):
                v -= (np.expm1(v) - v - fall) / np.expm1(v)
            return float(mode + v)
        floor = self._log_kernel(np.array(mode), exposure, power) - abs(depth)
        inner, outer = 0.0, np.sign(depth) / np.sqrt(self.order + 1)
        while self._log_kernel(np.array(mode + outer), exposure, power) > floor:
            inner, outer = outer, 2 * outer
        trial = mode + np.linspace(inner, outer, 9)
        return float(trial[np.argmax(self._log_kernel(trial, exposure, power) <= floor)])

    def _trapezoid(
        self, low: float, high: float, exposure: float, step: float
    ) -> tuple[Array, Array]:
        # Left of `knee` the density is a plain power of theta, whose tail is long when the order
        # is small. The map x - exp(knee - x) crosses that tail in a few steps.
        knee = -2 - np.log(self.rate + exposure + min(np.abs(self.counts) @ self.gaps, 1e300))
        start = max(low, knee - np.log1p(max(knee - low, 0)))
        x = start + step * np.arange(np.ceil((high + np.exp(knee - high) - start) / step) + 1)
        stretch = np.exp(knee - x)
        return x - stretch, self._log_kernel(x - stretch) + np.log(step) + np.log1p(stretch)

    @cached_property
    def _range(self) -> tuple[float, float]:
        return self._edge(0.0, 0.0, -_LEFT), self._edge(0.0, 0.0, _RIGHT)

    @cached_property
    def _frequency(self) -> float:
        """2 pi over a step that integrates the density to 1e-12."""
        frequency = _gamma_frequency(max(self.shape, 1.0))
        while self.gaps.size and frequency < 1e9:
            _, log_weight = self._trapezoid(*self._range, 0.0, np.pi / frequency)
            even, odd = np.exp(log_weight[::2]).sum(), np.exp(log_weight[1::2]).sum()
            if log_weight.size > 32 and abs(even - odd) < (1e-12 + 1e-15 * self.order) * even:
                break
            frequency *= 1.5
        return float(frequency * (1.2 if self.gaps.size else 1))

    @cached_property
    def _finest(self) -> float:
        """The same for any tilt, which can narrow the law until it is a gamma of shape `order`."""
        return max(self._frequency, _gamma_frequency(self.order))

    @cached_property
    def _log_sum(self) -> float:
        _, log_weight = self._trapezoid(*self._range, 0.0, 2 * np.pi / self._frequency)
        return float(np.log(np.exp(log_weight).sum()))


def _gamma_frequency(shape: float) -> float:
    return float(np.sqrt(56 * shape) + 20)
