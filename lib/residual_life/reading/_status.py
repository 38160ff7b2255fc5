"""Which rows failed, according to a status column."""

import re
from typing import Any

from ._names import FAILED, HINTS, NO, RUNNING, YES, clean, role, words
from ._table import HEAD, Column, Mask, listed


def code(cell: Any) -> str:
    """One spelling for a status: 1, 1.0 and "1,0" agree, as do "Failed." and "failed"."""
    text = clean(str(cell)).replace("_", " ")
    return re.sub(r"(?<=\d)[.,]0+$|(?<=\w)\.$", "", re.sub(r"(?<=[a-z])-", " ", text))


def meaning_of_one(name: str) -> bool | None:
    """Whether 1 means a failure under this name; None if the name does not tell."""
    kind = role(name)
    if kind not in ("failed", "censored"):
        return None
    expected, legend = kind == "failed", words("".join(re.split(r"[(\[（]", name)[1:]))
    said = FAILED if expected else RUNNING
    if set(legend.split()) & (FAILED | RUNNING) or re.search(r"\b(cens|0 y|1 n)", legend):
        # A legend, as in "status (1 = censored)", must bear the name out.
        return expected if any(f"1 {word}" in legend for word in said) else None
    return expected


def failures(
    column: Column, one: bool | None, failed_values: list[Any], running_values: list[Any]
) -> Mask:
    """The failed rows. `one` says whether 1, TRUE and yes mean a failure, if that is known."""
    codes = [code(cell) for cell in column.distinct]
    seen = set(codes)
    if failed_values or running_values:
        yes, no = set(map(code, failed_values)), set(map(code, running_values))
        if yes & no:
            raise ValueError(f"failed_values and running_values both have {min(yes & no)!r}")
        problem = "is in neither failed_values nor running_values"
    else:
        yes, no = _vocabulary(column, seen, one)
        problem = "is not a status that is recognised"
    unknown = column.spread((x not in yes and x not in no for x in codes), bool)
    remedy = (
        f"The column holds {listed(column.distinct)}: list each under failed_values= or "
        "running_values=, or leave rows out with skip="
    )
    if unknown.all() and one is None:
        remedy += ". If every row is a failure, pass failed=True"
    if seen - yes - no == {""} and 2 * unknown.sum() < unknown.size:
        remedy = f"Fill it in, or leave it out with skip=[{listed(column.rows[unknown].tolist())}]"
    column.refuse(unknown, problem, remedy)
    return column.spread((x in yes for x in codes), bool)


def _vocabulary(column: Column, seen: set[str], one: bool | None) -> tuple[set[str], set[str]]:
    yes, no, true, false = set(FAILED), RUNNING | {"s"}, YES, NO
    # F is "false" beside T, and "failed" beside S. Alone, under "failed", it could be either.
    if "t" in seen and not seen & no:
        false = false | {"f"}
    elif not seen & (YES | NO) and (
        seen != {"f"} or not re.search("fail|d(ea|ie)|event", words(column.name))
    ):
        yes |= {"f"}
        no |= {"c"} if "f" in seen else set()
    if one is None and seen & (true | false) and seen <= true | false | yes | no | {""}:
        flag = min(seen & true, default="1")
        column.refuse(
            column.spread((code(x) in (seen & true or false) for x in column.distinct), bool),
            "means a failure in some files and a running unit in others",
            f"Pass failed={column.name!r} if {flag} is a failure, or censored={column.name!r} if "
            "it is a running unit",
        )
    return (yes | false, no | true) if one is False else (yes | true, no | false)


def resembles_status(column: Column) -> bool:
    """Whether a column that was not recognised might yet say which units are still running."""
    kind = role(column.name)
    if kind == "end" and column.blank.any():
        return True
    if kind == "status?" or re.search(HINTS["failed"], words(column.name)):
        return True
    seen = {code(cell) for cell in column.distinct[:HEAD]}
    if seen & (FAILED | RUNNING) or seen == {"f", "s"}:
        return True
    if kind == "label" or seen == {""}:
        return False
    few = kind is None and 1 < len(seen) <= 3 and len(seen) < len(column.cells)
    return few or seen <= YES | NO | {"f", "s", "c", ""}
