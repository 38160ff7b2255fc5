"""Cells under a header, which remember where the user sees them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._names import clean, role, words

Mask = NDArray[np.bool_]
Row = list[Any]

HEAD = 100  # the header is sought in this many rows
MAX_CELLS = 50_000_000


@dataclass(eq=False)
class Column:
    """The cells of one column ("" where blank), and the number or label of each one's row."""

    name: str
    cells: NDArray[Any]
    rows: NDArray[Any]
    above: Sequence[Any] = ()  # the cells over the header, when the header was not stated

    @cached_property
    def distinct(self) -> list[Any]:
        """The different values, in order of appearance."""
        try:
            return list(dict.fromkeys(self.cells))
        except TypeError:  # a DataFrame may hold lists
            self.cells = np.array([str(cell) for cell in self.cells], dtype=object)
            return self.distinct

    def spread(self, results: Iterable[Any], dtype: type = float) -> NDArray[Any]:
        """One result for each row, from one for each distinct value."""
        if len(self.distinct) < len(self.cells):
            results = map(dict(zip(self.distinct, results, strict=True)).__getitem__, self.cells)
        return np.fromiter(results, dtype, len(self.cells))

    @cached_property
    def blank(self) -> Mask:
        return self.spread((isinstance(x, str) and not clean(x) for x in self.distinct), bool)

    @property
    def numeric(self) -> bool:
        """Whether most of the first filled cells look like plain numbers."""
        cells = [text for cell in self.distinct[:HEAD] if (text := clean(str(cell)))]
        plain = r"\d+([., ]\d{3})*([.,]\d+)?(e[-+]?\d+)?\+?"
        return 2 * sum(bool(re.fullmatch(plain, cell)) for cell in cells) > len(cells)

    def refuse(self, bad: Mask, problem: str, remedy: str = "") -> None:
        """Raise on the first row in `bad`. Without a `remedy`, offer to skip such rows."""
        if not bad.any():
            return
        rows, cell = self.rows[bad].tolist(), self.cells[bad][0]
        shown = "the blank cell" if self.blank[bad][0] else brief(cell)
        if str(cell).startswith("="):
            problem = "is a formula with no stored result"
            remedy = "Open the file in a spreadsheet program and save it again"
        if not remedy:
            remedy = f"Correct it, or leave it out with skip=[{listed(rows)}]"
        others = f" ({len(rows):,} such rows)" if len(rows) > 1 else ""
        raise ValueError(
            f"row {rows[0]!r}, column {self.name!r}: {shown} {problem}{others}. {remedy}."
        )

    def ask(self, problem: str, remedy: str) -> NoReturn:
        """Raise about the column as a whole, showing what it holds."""
        raise ValueError(
            f"column {self.name!r} (from row {self.rows[:1].tolist()[0]!r}: "
            f"{listed(self.distinct, 4)}) {problem}. {remedy}."
        )


@dataclass
class Table:
    """Columns, with the separator of a text file and a note on what was assumed to read it."""

    columns: list[Column]
    separator: str | None = None
    note: str = ""

    def find(self, name: object, argument: str) -> Column:
        """The column that `argument` names, in any letter case."""
        for same in (str, clean, words):
            found = [c for c in self.columns if same(c.name) == same(str(name))]
            if len(found) == 1:
                return found[0]
        raise ValueError(f"{argument} is {name!r}; it must name one column. {self.contents()}.")

    def contents(self) -> str:
        return f"The columns are {listed([c.name for c in self.columns], 30)}{self.note}"


def brief(cell: object) -> str:
    text = str(cell)
    text = text if len(text) <= 40 else text[:37] + "..."
    return repr(text) if isinstance(cell, str) else text


def listed(values: Sequence[Any], most: int = 12) -> str:
    return ", ".join(map(brief, values[:most])) + (", ..." if len(values) > most else "")


def is_datum(cell: object) -> bool:
    """Whether a cell looks like a number or a date, and so not like a name."""
    pattern = r"[-+<>]?[.,]?\d[-+\d.,:/ etz]*|\d+\W[a-z]{3,9}\W\d+"
    return not isinstance(cell, str) or bool(re.fullmatch(pattern, clean(cell)))


def filled(row: Row) -> Row:
    return [cell for cell in row if not isinstance(cell, str) or clean(cell)]


def best_header(rows: list[Row], named: set[str]) -> tuple[tuple[int, ...], int | None]:
    """The row most like a header, if any is, after a score that says how like."""
    best: tuple[tuple[int, ...], int | None] = ((0,), None)
    head = [(i, cells) for i, row in enumerate(rows[:HEAD]) if (cells := filled(row))]
    data = [sum(map(is_datum, cells)) for _, cells in head]
    last_wide = max((k for k, (_, x) in enumerate(head) if data[k] and len(x) > 1), default=0)
    for k, (i, cells) in enumerate(head):
        names = [str(cell) for cell in cells if not is_datum(cell)]
        known = sum(2 if words(x) in named else role(x) not in (None, "label") for x in names)
        if known > data[k] or not any(data[: k + 1]) or (not data[k] and len(cells) > 1):
            score = (known + (len(cells) > 1 and k < last_wide), len(cells), -i)
            best = max(best, (score, i), key=lambda pair: pair[0])
    return best


def from_rows(
    rows: list[Row], header: int | None, skip: list[Any], named: set[str], separator: str | None
) -> Table:
    """The table in a sheet or text file. `header` counts from 1, and 0 means that there is none."""
    for number in skip:
        if not isinstance(number, int | np.integer) or not 1 <= number <= len(rows):
            raise ValueError(f"skip has {number!r}; it must list row numbers, 1 to {len(rows)}")
        rows[number - 1] = []
    width = max(map(len, rows), default=0)
    limit_cells(width * len(rows))
    guessed = header is None
    if header is None:
        header = _find_header(rows, named)
    elif not isinstance(header, int | np.integer) or not 0 <= header <= len(rows):
        raise ValueError(f"header is {header!r}; give its row number, 1 to {len(rows)}, or False")
    top = rows[header - 1] if header else []
    numbers = [
        number
        for number, row in enumerate(rows[header:], header + 1)
        if ("".join(row).strip() if separator else filled(row))
    ]
    if not numbers:
        raise ValueError("the file has no rows of data; it needs a row for each unit")
    body = [rows[number - 1] for number in numbers]
    if separator and max(map(len, body)) > (length := len(top or body[0])):
        last = max((i + 1 for i, cell in enumerate(top) if filled([cell])), default=length)
        for number, row in zip(numbers, body, strict=True):
            if len(row) > length and filled(row[last:]):
                raise ValueError(
                    f"row {number} has {len(row)} cells ({listed(row)}) for {last} columns. Put "
                    f"quotes round a value with {separator!r} in it, state the layout with "
                    f"header= or separator=, or leave the row out with skip=[{number}]."
                )
    padded = (row if len(row) == width else row + [""] * (width - len(row)) for row in body)
    grid = np.fromiter(chain.from_iterable(padded), object).reshape(-1, width)
    titles = rows[: header - 1] if guessed and header else []
    names, labels = unique_names([*top, *[""] * (width - len(top))]), np.array(numbers)
    columns = [
        Column(name, grid[:, i], labels, [row[i] if i < len(row) else "" for row in titles])
        for i, name in enumerate(names)
    ]
    columns = [c for i, c in enumerate(columns) if filled(top[i : i + 1]) or not c.blank.all()]
    note = f" (in row {header}; header= names another row)" if guessed and header else ""
    return Table(columns, separator, note)


def _find_header(rows: list[Row], named: set[str]) -> int:
    index = best_header(rows, named)[1]
    if index is not None:
        return index + 1
    for number, row in enumerate(rows, 1):
        if len(filled(row)) > 1 or (number > HEAD and filled(row)):
            raise ValueError(
                f"no header was found, and row {number} ({listed(row)}) looks like data. Give the "
                "header's row number with header=, or pass header=False and name the columns by "
                "letter, as in time='A', failed='B'."
            )
        if filled(row):
            break
    return 0


def unique_names(header: Row) -> list[str]:
    """Column names, with the spreadsheet's letter for a blank one and after a repeated one."""
    names = [" ".join(str(cell).split()) for cell in header]
    uses = Counter(map(clean, names))
    return [
        _letter(i) if not name else f"{name} ({_letter(i)})" if uses[clean(name)] > 1 else name
        for i, name in enumerate(names)
    ]


def _letter(index: int) -> str:
    return (_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def limit_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise ValueError(
            f"the table has over {MAX_CELLS:,} cells, which is the limit; delete the columns "
            "that are not needed, or pass a DataFrame"
        )
