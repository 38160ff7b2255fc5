"""The book's data sets. `data/README.md` gives each one's credit and licence."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .lifetimes import Lifetimes

_FOLDER = Path(__file__).parent / "data"


def path(name: str) -> Path:
    """Where one of the CSV files is installed: "genfan" gives the path of genfan.csv."""
    names = sorted(file.stem for file in _FOLDER.glob("*.csv"))
    if name not in names:
        raise ValueError(f"name is {name!r}; the data sets are {', '.join(names)}")
    return _FOLDER / f"{name}.csv"


def columns(name: str) -> dict[str, NDArray[Any]]:
    """Every column of one of the CSV files, as published.

    >>> list(columns("turbine"))
    ['hours', 'inspected', 'failed']
    """
    rows = np.genfromtxt(path(name), delimiter=",", names=True, dtype=None, encoding="utf-8")
    return {column: rows[column] for column in rows.dtype.names or ()}


def bulbs() -> Lifetimes:
    """Months to failure of 100 light bulbs (Ebrahimi's Table 1).

    >>> float(bulbs().times.sum())
    13563.0
    """
    return Lifetimes(columns("bulbs")["months"])


def fans() -> Lifetimes:
    """Hours of service of 70 diesel-engine fans, 12 of which failed (Meeker and Escobar, 1998)."""
    table = columns("genfan")
    return Lifetimes(table["hours"], table["status"])


def turbine_wheels() -> Lifetimes:
    """432 wheels inspected once each, 106 found cracked, in hundreds of hours (Nelson, 1982)."""
    table = columns("turbine")
    hours, cracked = table["hours"], table["failed"]
    return Lifetimes.between(
        np.r_[0 * hours, hours],
        np.r_[hours, np.inf * hours],
        np.r_[cracked, table["inspected"] - cracked],
    )


def mice(group: str | None = None) -> Lifetimes:
    """Days to death of 181 irradiated mice, or the "Control" or "Germ-free" ones (Hoel, 1972)."""
    table = columns("hoel")
    if group is None:
        return Lifetimes(table["days"])
    if group not in table["trt"].tolist():
        raise ValueError(f"group is {group!r}; use {' or '.join(np.unique(table['trt']))}")
    return Lifetimes(table["days"][table["trt"] == group])


def coal() -> Lifetimes:
    """The 190 gaps, in years, between 191 mine explosions; one is zero (Jarrett, 1979).

    The dates themselves are `columns("coal")["date"]`.
    """
    return Lifetimes(np.diff(columns("coal")["date"]))


def channing() -> Lifetimes:
    """Ages in months of 461 residents of a retirement home, who entered late (Hyde, 1980).

    The published file has 462 rows. One has its exit before its entry, and is left out here.
    """
    table = columns("channing")
    keep = table["entry"] <= table["exit"]
    return Lifetimes(table["exit"][keep], table["cens"][keep], table["entry"][keep])


def melanoma() -> Lifetimes:
    """Days from surgery to death from melanoma for 205 patients (Andersen and others, 1993).

    Deaths from other causes count as censored.
    """
    table = columns("melanoma")
    return Lifetimes(table["time"], table["status"] == 1)
