"""Which column holds what: as the caller says, or else as the names make evident."""

import re
import warnings

from ._names import HINTS, bare, clean, role, words
from ._status import resembles_status
from ._table import Column, Table, is_datum, listed

Roles = dict[str, Column]

_LAYOUTS = (("time",), ("start", "end"), ("lower", "upper"))
_TOTAL = r"(grand |sub-? ?)?(totals?|sum|summe|gesamt)( ?[:(].*| (of|for) .*| hours| time)?"
_STATISTIC = r"(totals?|sum|mean|average|avg|median|min|max|count|std|stdev|mtbf|mttf)([ :(].*)?"


def assign(table: Table, roles: Roles, spare: list[Column], need_status: bool) -> None:
    """Complete `roles`, moving columns out of `spare`."""

    def called(*kinds: str) -> list[Column]:
        return [column for column in spare if role(column.name) in kinds]

    def take(kind: str, found: list[Column], how: str = "") -> None:
        if kind not in roles and found:
            if len(found) > 1:
                raise ValueError(
                    f"the columns {listed([c.name for c in found])} could each be the {kind} "
                    f"column. Choose one with {how or kind + '='}."
                )
            roles[kind] = found[0]
            spare.remove(found[0])

    candidates = {kind: called(kind) for layout in _LAYOUTS for kind in layout}
    candidates["time"] = _times(candidates["time"], table, has_entry=bool(called("entry")))
    layout = _layout(table, roles, candidates)
    for kind in layout:
        take(kind, [column for column in candidates[kind] if column in spare])
        if kind not in roles:
            raise ValueError(
                f"{' and '.join(layout)} go together: give {kind}=. {table.contents()}."
            )
    take("entry", called("entry"))
    take("count", [] if "inspected" in roles else called("count"))
    if need_status and not roles.keys() & {"failed", "censored"}:
        take(
            "status",
            called("failed", "censored") or called("status?"),
            how="failed= or censored=, or give both if they hold numbers of units",
        )
    _ask_about_spare(roles, spare)


def _times(found: list[Column], table: Table, has_entry: bool) -> list[Column]:
    if not found and len(table.columns) == 1:
        name = table.columns[0].name
        return [] if role(name) or re.search("date|year", words(name)) else table.columns
    if not has_entry and any(bare(c.name) in ("time", "lifetime", "duration") for c in found):
        return [c for c in found if bare(c.name) != "age"]  # the patient's, not the lifetime
    return found


def _layout(table: Table, roles: Roles, found: dict[str, list[Column]]) -> tuple[str, ...]:
    """Whether the lifetimes are given as ages, by dates or by bounds."""
    stated = [layout for layout in _LAYOUTS if roles.keys() & set(layout)]
    evident = [layout for layout in _LAYOUTS if all(found[kind] for kind in layout)]
    if evident == list(_LAYOUTS[:2]) and all(bare(c.name) != "age" for c in found["time"]):
        evident.pop()  # beside hours of service, dates are only a record
    layouts = stated or evident
    if len(layouts) == 1:
        return layouts[0]
    problem = "more than one set of columns gives" if layouts else "no column evidently gives"
    raise ValueError(
        f"{problem} the lifetimes. Name one of: time= for ages, start= and end= for dates, "
        f"lower= and upper= for intervals. {table.contents()}."
    )


def _ask_about_spare(roles: Roles, spare: list[Column]) -> None:
    """An unused column of counts or entry ages would change the answer."""
    for column in spare:
        name, key = column.name, words(column.name)
        otherwise = f"or ignore={name!r} if not"
        if not roles.keys() & {"count", "inspected"} and re.search(HINTS["count"], key):
            if re.search("inspected|tested", key) and column.numeric:
                column.ask(
                    "may be the number of units inspected at each age",
                    f"Pass inspected={name!r} if so, and failed= for the number found failed, "
                    + otherwise,
                )
            if column.numeric and all(
                re.fullmatch(r"[\d, ]+(\.0+)?|", str(x)) for x in column.distinct
            ):
                column.ask(
                    "may be the number of units in each row",
                    f"Pass count={name!r} if so, {otherwise}",
                )
        if "entry" not in roles and re.search(HINTS["entry"], key) and column.numeric:
            column.ask(
                "may be the age at which each unit came under observation",
                f"Pass entry={name!r} if so, {otherwise}",
            )


def check_all_failed(time: Column, spare: list[Column]) -> None:
    """Before a table with no status is read as failures, make sure that it has none."""
    if re.search("cens|susp", words(time.name)):
        time.ask(
            "may hold running units, and there is no status",
            "Pass failed=False if no row is a failure, or failed=True if every row is",
        )
    for column in filter(resembles_status, spare):
        column.ask(
            "may say which units failed",
            f"Pass failed={column.name!r} if so, or failed=True if every row is a failure",
        )
    if unknown := [c.name for c in spare if role(c.name) is None and not c.blank.all()]:
        warnings.warn(
            f"no status was found in {listed(unknown)}, so rows are read as failures. "
            "Pass failed=True to confirm that, or name the column with failed=.",
            stacklevel=4,
        )


def check_rows(table: Table, roles: Roles, spare: list[Column]) -> None:
    """Refuse a row of totals among the data, and a row of data above the header."""
    for column in spare:
        pattern = f"{_TOTAL}|{_STATISTIC}" if column is table.columns[0] else _TOTAL
        text = "\n".join(cell for cell in column.cells if isinstance(cell, str)).lower()
        if re.search(rf"(?m)^\s*({pattern})\s*$", text):
            found = (bool(re.fullmatch(pattern, clean(str(x)))) for x in column.distinct)
            totals = column.spread(found, bool)
            column.refuse(
                totals,
                "looks like the label of a summary, not of a unit",
                f"Leave it out with skip=[{listed(column.rows[totals].tolist())}], or keep it "
                f"with ignore={column.name!r}",
            )
    first = next(roles[layout[0]] for layout in _LAYOUTS if layout[0] in roles)
    for i, cell in enumerate(first.above):
        if is_datum(cell) and all(column.above[i] != "" for column in roles.values()):
            raise ValueError(
                f"row {i + 1}, column {first.name!r}: {cell!r} looks like data, but is above the "
                f"header. Move it, or pass header={len(first.above) + 1} to start from there."
            )
