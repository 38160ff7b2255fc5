"""Who was being watched at each age: the counting behind every nonparametric estimator."""

import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Array, ages, number
from .lifetimes import Lifetimes, as_lifetimes


class RiskSets:
    """The distinct failure `times`, with the units `at_risk` and the `failures` at each.

    A unit is at risk on (entry, exit]. An entry of 0 means watched from new, and includes age 0.
    Only what happens after `start` (kept as `origin`) is counted. The watch ends at age `last`.
    """

    def __init__(self, data: Lifetimes | ArrayLike, start: float | None = None) -> None:
        data = as_lifetimes(data)
        exits, entries, failed, count = data.times, data.entry, data.exact, data.count
        if data.bracketed.any():
            i = int(np.argmax(data.bracketed))
            raise ValueError(
                f"data[{i}] failed somewhere between {exits[i]:g} and {data.upper[i]:g}; this "
                "estimator needs exact or running units, so use GammaHazard.update for such data"
            )
        self.origin = -np.inf if start is None else float(ages(number(start, "start"), "start"))
        late = bool(entries.any())
        if late or start is not None:
            keep = (exits > self.origin) & (_watched(data) if late else True)
            if not keep.any():
                after = "" if start is None else f" after start={start}; give an earlier start"
                raise ValueError(f"no unit in data was watched for any time{after}")
            exits, entries, failed, count = exits[keep], entries[keep], failed[keep], count[keep]
        single = count.max() == 1
        self._exits = _Tally(exits, None if single else count)
        self._entries = _Tally(entries, None if single else count) if late else None
        self.times, self.failures = _Tally(exits[failed], None if single else count[failed]).ties()
        self.at_risk = self.watched(self.times)
        self.last = float(self._exits.values[-1])

    def watched(self, t: Array) -> NDArray[np.int64]:
        """The number of units at risk at each age."""
        if self._entries is None:
            return self._exits.total - self._exits.below(t)
        return self._entries.below(np.maximum(t, np.nextafter(0, 1))) - self._exits.below(t)

    def outliving(self, t: Array) -> NDArray[np.int64]:
        """The number of units seen alive after each age, whenever they entered."""
        return self._exits.total - self._exits.below(t, side="right")

    @property
    def open_ended(self) -> bool:
        """Whether a unit is still running at the last age."""
        return bool(
            self.watched(np.array(self.last)) > self.failures[self.times == self.last].sum()
        )

    @property
    def first(self) -> float:
        """The age at which the watch begins."""
        return 0.0 if self._entries is None else float(self._entries.values[0])

    @property
    def passed(self) -> Array:
        """The fraction of those at risk that outlive each failure time."""
        return np.asarray((self.at_risk - self.failures) / self.at_risk)

    def warn_of_gap(self, low: float, high: float, advice: str) -> None:
        """Warn if an answer that spans these ages crosses one at which the risk set empties."""
        if self._entries is None:
            return
        left, came = self._exits.values[:-1], self._entries.values[1:]
        (empty,) = np.nonzero((left <= came) & (came > low) & (left <= high))
        left, came = left[empty], came[empty]
        fatal = np.isin(left, self.times[self.at_risk == self.failures])
        for i in np.flatnonzero(fatal | (left < np.minimum(came, high)))[:1]:
            effect = "survival falls to 0 there" if fatal[i] else "no failure is counted in between"
            warnings.warn(
                f"the risk set empties at age {left[i]:g} and the next unit enters at {came[i]:g}, "
                f"so {effect}; {advice.format(came[i])}",
                stacklevel=4,
            )


def _watched(data: Lifetimes) -> NDArray[np.bool_]:
    """Which rows were ever at risk. Warns of failures that were not."""
    keep = data.entry < data.times
    from_new = data.entry == 0
    if (keep & from_new).any():  # then failures at age 0 are a share of a real cohort
        keep |= from_new
    (unseen,) = np.nonzero(~keep & data.exact)
    if unseen.size:
        warnings.warn(
            f"{unseen.size} row(s), the first being data[{unseen[0]}], failed at the age of entry, "
            "so were never at risk and are not counted; give an earlier entry to count them",
            stacklevel=5,
        )
    return np.asarray(keep)


class _Tally:
    """Sorted ages and the running total of their counts; None stands for one unit a row."""

    def __init__(self, values: Array, count: NDArray[np.int64] | None) -> None:
        if count is None:  # sorting values alone is several times quicker than ordering rows
            self.values, self._running, self.total = np.sort(values), None, values.size
        else:
            order = np.argsort(values)
            self.values, self._running = values[order], np.r_[0, np.cumsum(count[order])]
            self.total = int(self._running[-1])

    def below(self, t: Array, side: Literal["left", "right"] = "left") -> NDArray[np.int64]:
        """The number of units below each age; "right" includes those at it."""
        return self._units(np.searchsorted(self.values, t, side))

    def ties(self) -> tuple[Array, NDArray[np.int64]]:
        """The distinct ages, and the number of units at each."""
        edge = np.ones(self.values.size + 1, dtype=bool)
        edge[1:-1] = self.values[1:] != self.values[:-1]
        return self.values[edge[:-1]], np.diff(self._units(np.flatnonzero(edge)))

    def _units(self, rows: NDArray[np.int64]) -> NDArray[np.int64]:
        return rows if self._running is None else self._running[rows]
