"""From columns whose roles are known to checked `Lifetimes`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Array
from ..lifetimes import Lifetimes
from ._dates import UNITS, dates, duration, moment, seconds
from ._names import role
from ._numbers import numbers
from ._roles import Roles, check_all_failed
from ._status import failures, meaning_of_one
from ._table import HEAD, Column, Mask, Table, listed


@dataclass
class Reader:
    """The columns, and the arguments of `read_lifetimes` that say how to read their cells."""

    table: Table
    roles: Roles
    spare: list[Column]
    stated: set[str]  # the roles that the caller named
    all_failed: bool | None
    failed_values: list[Any]
    running_values: list[Any]
    as_of: Any
    unit: str | None
    day_first: bool | None
    decimal: str | None

    def lifetimes(self) -> Lifetimes:
        roles = self.roles
        if "start" in roles:
            last, (lower, upper, entry) = roles["end"], self._from_dates()
        else:
            last = roles.get("time") or roles["lower"]
            lower, upper = self._from_times() if "time" in roles else self._from_bounds()
            entry = self._ages(roles["entry"]) if "entry" in roles else 0 * lower
        if "entry" in roles and (early := lower < entry).any():
            problem = f"is before the entry, {roles['entry'].cells[early][0]}"
            remedy = "This column must hold the age at exit, not the time since entry: name that "
            remedy += f"with time=, or pass ignore={roles['entry'].name!r}"
            last.refuse(early, problem, remedy if early.mean() > 0.5 and early.sum() > 1 else "")
        if "inspected" in roles or {"failed", "censored"} <= roles.keys():
            return self._grouped(last, lower, upper, entry)
        failed = self._status(upper)
        if failed is not None:
            shown = roles.get("upper", last)
            shown.refuse(
                failed & np.isinf(upper), "marks a running unit, but the status says failed"
            )
            interval = (lower < upper) & np.isfinite(upper)
            shown.refuse(~failed & interval, "bounds a failure, but the status says running")
            upper = np.where(failed, upper, np.inf)
        elif "start" in roles or (lower == upper).all():
            check_all_failed(last, self.spare)
            self._check_sum(last, lower)
        count = self._counts(roles["count"]) if "count" in roles else None
        return Lifetimes.between(lower, upper, count, entry)

    def _status(self, upper: Array) -> Mask | None:
        for kind in ("failed", "censored", "status"):
            if column := self.roles.get(kind):
                one = meaning_of_one(column.name)
                if kind != "status":
                    if one == (kind == "censored") and not self.failed_values + self.running_values:
                        column.ask(
                            f"has a name that says the opposite of {kind}=",
                            f"Pass it as {'failed' if one else 'censored'}=, or give "
                            "failed_values= and running_values=",
                        )
                    one = kind == "failed"
                return failures(column, one, self.failed_values, self.running_values)
        if self.failed_values or self.running_values:
            raise ValueError(
                "failed_values and running_values need a status column: name it with failed=. "
                f"{self.table.contents()}."
            )
        return None if self.all_failed is None else np.isfinite(upper) & self.all_failed

    def _from_times(self) -> tuple[Array, Array]:
        column = self.roles["time"]
        times, running = self._values(column)
        self._check_ages(column, times)
        return times, np.where(running, np.inf, times)

    def _from_bounds(self) -> tuple[Array, Array]:
        low, high = self.roles["lower"], self.roles["upper"]
        if not {"lower", "upper"} <= self.stated:
            for column in (low, high):
                column.refuse(
                    column.blank,
                    "may be an open end, or a missing value",
                    f"Pass lower={low.name!r}, upper={high.name!r} to read a blank lower bound as "
                    "0 and a blank upper bound as still running",
                )
        low.refuse(low.blank & high.blank, "leaves the row with neither bound")
        lower, upper = self._ages(low, blank=0), self._ages(high, blank=np.inf)
        high.refuse(upper < lower, "is below the lower bound")
        return lower, upper

    def _from_dates(self) -> tuple[Array, Array, Array]:
        start, end, entry = self.roles["start"], self.roles["end"], self.roles.get("entry")
        start.refuse(start.blank, "is not a date")
        dated = [start, end]
        if start.numeric and not any(map(moment, start.distinct[:HEAD])):
            if not {"start", "end"} <= self.stated or self.unit or self.as_of is not None:
                start.ask(
                    "holds numbers: ages, readings or a spreadsheet's serial dates",
                    f"Pass entry={start.name!r}, time={end.name!r} if they are ages. To subtract "
                    f"one from the other as they stand, pass start={start.name!r}, "
                    f"end={end.name!r}, without unit= or as_of=",
                )
            values, scale = [self._ages(column) for column in dated], 1.0
            if entry and "entry" not in self.stated:
                entry.ask(
                    "may be an age or a reading", f"Pass entry={entry.name!r} if it is an age"
                )
        else:
            if entry and any(moment(x, True) or moment(x, False) for x in entry.distinct[:HEAD]):
                entry.refuse(entry.blank, "is not a date")
                dated.append(entry)
            elif entry and not self.unit:
                entry.ask("holds ages in an unknown unit", "State it with unit=, as in unit='days'")
            values, scale = dates(dated, self.day_first), UNITS[self.unit or "days"]
        if self.as_of is None:
            remedy = "If such units are still running, give the date of the records with as_of="
            end.refuse(end.blank, "is not a date", remedy + "; if not, leave them out with skip=")
        elif np.isnan(today := seconds(moment(self.as_of, self.day_first))):
            raise ValueError(f"as_of is {self.as_of!r}; it must be a date, such as '2024-12-31'")
        else:
            start.refuse(end.blank & (values[0] > today), f"is after as_of, {self.as_of}")
            values[1] = np.where(end.blank, today, values[1])
        ages = [(value - values[0]) / scale for value in values[1:]]
        for column, age in zip(dated[1:], ages, strict=True):
            column.refuse(age < 0, f"is before the start, {start.cells[np.argmax(age < 0)]}")
        if len(ages) == 1:
            ages.append(self._ages(entry) if entry else 0 * ages[0])
        return ages[0], np.where(end.blank, np.inf, ages[0]), ages[1]

    def _grouped(self, last: Column, lower: Array, upper: Array, entry: Array) -> Lifetimes:
        """Rows that give a number failed, beside a number inspected or still running."""
        roles = self.roles
        failed = roles.get("failed") or roles.get("status")
        extra = {"inspected", "censored"} <= roles.keys() or "count" in roles
        if not failed or extra or self.failed_values or self.running_values:
            raise ValueError(
                "numbers of units need failed= and one of inspected= and censored=, without a "
                "count column, failed_values= or running_values="
            )
        last.refuse(lower != upper, "is not a single age, as a row with numbers of units needs")
        dead = self._counts(failed)
        if "inspected" in roles:
            alive, since = self._counts(roles["inspected"]) - dead, entry
            failed.refuse(alive < 0, "is more than the number inspected")
        else:
            alive, since = self._counts(roles["censored"]), lower
        bounds = np.r_[since, lower], np.r_[lower, lower + np.inf]
        return Lifetimes.between(*bounds, np.r_[dead, alive], np.r_[entry, entry])

    def _values(self, column: Column) -> tuple[Array, Mask]:
        """Numbers, or durations in the chosen unit, and the rows marked as running."""
        if any(np.isfinite(duration(cell)) for cell in column.cells[:HEAD]):
            spans = column.spread(map(duration, column.distinct))
            column.refuse(np.isnan(spans) & ~column.blank, "is not a duration, as the others are")
            if not self.unit:
                column.refuse(~column.blank, "is a duration", "Choose a unit, as in unit='hours'")
            return spans / UNITS[self.unit or ""], np.zeros(spans.size, bool)
        if self.unit and "start" not in self.roles and column is not self.roles.get("entry"):
            column.ask("holds plain numbers, which are never converted", "Leave out unit=")
        return numbers(column, self.decimal, self.table.separator)

    def _ages(self, column: Column, blank: float = np.nan) -> Array:
        values, running = self._values(column)
        column.refuse(running, "has a mark that belongs only in the time column")
        if not np.isnan(blank):
            values = np.where(column.blank, blank, values)
        self._check_ages(column, np.where(values == blank, 0, values))
        return values

    def _check_ages(self, column: Column, values: Array) -> None:
        if (bad := ~np.isfinite(values)).any():
            cell, remedy = column.cells[bad][0], ""
            if bad.mean() > 0.5 and (moment(cell, True) or moment(cell, False)):
                remedy = "For dates, name two columns with start= and end="
            elif bad.all():
                remedy = "Name another column, or check separator= and decimal="
            if remedy and column is self.roles.get("entry"):
                remedy += f"; or pass ignore={column.name!r}"
            mark = f" with decimal={self.decimal!r}" if self.decimal else ""
            problem = (
                "is a missing value" if column.blank[bad][0] else f"is not a finite number{mark}"
            )
            column.refuse(bad, problem, remedy)
        column.refuse(values < 0, "is negative")

    def _counts(self, column: Column) -> Array:
        values, marked = numbers(column, self.decimal, self.table.separator)
        bad = marked | ~((values >= 0) & (values <= 2**53) & (values == np.floor(values)))
        remedy = f"If the column does not count units, pass ignore={column.name!r}"
        guessed = role(column.name) == "count" and "count" not in self.stated and bad.all()
        column.refuse(bad, "is not a whole number of units", remedy if guessed else "")
        return values

    def _check_sum(self, column: Column, times: Array) -> None:
        """With no status to betray it, a total without a label would pass for a long life."""
        apart = any(other.blank[-1] and not other.blank[:-1].any() for other in self.spare)
        if times.size > (2 if apart else 5) and times[-1] > times[:-1].max():
            if np.isclose(times[-1], np.sum(times[:-1] / times[-1]) * times[-1], 1e-9, 0):
                column.refuse(
                    np.arange(times.size) == times.size - 1,
                    "is the sum of the rows above it",
                    f"Leave it out with skip=[{listed(column.rows[-1:].tolist())}], or pass "
                    "failed=True if every row is a failure",
                )
