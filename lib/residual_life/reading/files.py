"""Lifetimes from a file as people save it."""

import datetime
import os
from collections.abc import Hashable, Iterable
from typing import IO, Any

import numpy as np

from ..lifetimes import Lifetimes
from ._dates import UNITS
from ._names import words
from ._reader import Reader
from ._roles import assign, check_rows
from ._sources import open_table


def read_lifetimes(
    path: str | os.PathLike[str] | IO[Any] | Any,
    time: str | None = None,
    failed: str | bool | None = None,
    *,
    censored: str | None = None,
    failed_values: Hashable | Iterable[Hashable] = None,
    running_values: Hashable | Iterable[Hashable] = None,
    entry: str | None = None,
    count: str | None = None,
    inspected: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: str | datetime.date | None = None,
    unit: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    ignore: str | Iterable[str] | None = None,
    skip: Hashable | Iterable[Hashable] = None,
    header: int | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Lifetimes:
    """Read a CSV, TSV or .xlsx file, by path or already open, or a pandas DataFrame.

    Start with no other argument. What is evident is recognised; anything ambiguous or wrong raises
    a ValueError that names the row, the column and the argument that settles it. Rows are
    numbered as in a spreadsheet. In a DataFrame they go by index label, or by position from 0 if
    labels repeat. Only blank rows, and titles above the header, are passed over unasked.

    These arguments name columns, in any letter case:

    - `time`: the age at failure or at the last sighting. 120+ or >120 is a running unit.
    - `failed`: the status, where 1 is a failure. True says that every row is one unless it is
      marked as running, and False that none is. `censored` is a status where 1 is a running unit.
      Given together, they name columns with the numbers of units that failed and that were still
      running at each age.
    - `entry`: the age (or the date) at which observation began.
    - `count`: the number of units that a row stands for.
    - `inspected`: the number of units inspected, once each, at that age. `failed` is then the
      number found failed.
    - `lower`, `upper`: bounds on the lifetime, in place of `time`. When both are named, a blank
      lower bound is 0 and a blank upper bound is a running unit.
    - `start`, `end`: dates, in place of `time`. When both are named they may be plain numbers,
      such as meter readings, which are subtracted.
    - `ignore`: columns to take no notice of.

    These say how to read the cells:

    - `failed_values`, `running_values`: a status or a list of them, "" for a blank. Together they
      must cover the column.
    - `as_of`: the date on which units with a blank end date were still running.
    - `unit`: for dates and durations, "seconds", "minutes", "hours", "days" (the default for
      dates), "weeks", "months" or "years". A year is 365.25 days, and a month a twelfth of that.
    - `day_first`: whether 03/04/2021 is in April. Years 69 to 99 are 1969 to 1999.
    - `decimal`: "." or ",".

    And these where to find them:

    - `skip`: the rows to leave out.
    - `header`: the row of the column names, or False if there is none. A column without a name
      goes by its letter, "B", and a repeated name takes its letter too, "time (B)".
    - `sheet`, `separator`, `encoding`: the sheet's name, the character between cells, and a
      codec such as "cp1251".

    A file is refused beyond 250 MB (packed or unpacked), 5 million lines of text or 50 million
    cells. A workbook needs the `files` extra.

    >>> import io
    >>> data = read_lifetimes(io.StringIO("Pump;Hours;Status\\nA;120,5;failed\\nB;300;running"))
    >>> data.times.tolist(), data.failed.tolist()
    ([120.5, 300.0], [True, False])
    """
    for name, value, choices in [
        ("unit", unit, tuple(UNITS)),
        ("decimal", decimal, (".", ",")),
        ("day_first", day_first, (True, False)),
    ]:
        if value is not None and value not in choices:
            raise ValueError(f"{name} is {value!r}; use {' or '.join(map(repr, choices))}")
    all_failed = bool(failed) if isinstance(failed, bool | np.bool_) else None
    if all_failed is not None and censored is not None:
        raise ValueError(f"failed={failed} leaves nothing for censored= to say; give one of them")
    given = {
        **{"time": time, "lower": lower, "upper": upper, "start": start, "end": end},
        **{"failed": failed if all_failed is None else None, "censored": censored},
        **{"entry": entry, "count": count, "inspected": inspected},
    }
    names = {kind: name for kind, name in given.items() if name is not None}
    table = open_table(
        path,
        {words(str(name)) for name in names.values()},
        _listed(skip),
        header=header,
        sheet=sheet,
        separator=separator,
        encoding=encoding,
    )
    roles = {kind: table.find(name, kind) for kind, name in names.items()}
    taken = [*roles.values(), *{table.find(name, "ignore") for name in _listed(ignore)}]
    for column in taken:
        if taken.count(column) > 1:
            raise ValueError(f"column {column.name!r} is named by two arguments; it has one role")
    spare = [column for column in table.columns if column not in taken]
    assign(table, roles, spare, need_status=all_failed is None)
    if "start" not in roles and (as_of is not None or day_first is not None):
        raise ValueError("as_of and day_first apply to dates; name those with start= and end=")
    check_rows(table, roles, spare)
    statuses = _listed(failed_values), _listed(running_values)
    reader = Reader(
        table, roles, spare, set(names), all_failed, *statuses, as_of, unit, day_first, decimal
    )
    return reader.lifetimes()


def _listed(values: Any) -> list[Any]:
    if values is None:
        return []
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )
