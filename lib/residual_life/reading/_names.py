"""The column names and status words that are recognised."""

import re
import unicodedata

_AGES = (
    "time|times|t|age|life|lifetime|lifetimes|lifespan|duration|ttf|futime|runtime|uptime|exit|"
    "seconds|minutes|hour|hours|hrs|days|weeks|months|years|cycles|miles|mileage|km|distance"
)
_FILLER = rf"{_AGES}|\d+|h|s|min|at|in|of|on|to|or|unit"
_USE = "failure|fail|death|event|end|survival|service|operating|running|run|test|total|observed"

#: For each role, words of which a name needs one, and the words that may go with them.
_ROLES = {
    "entry": ("entry|entered|truncation", f"{_FILLER}|left|late|date"),
    "lower": ("lower|left", f"{_FILLER}|bound|limit"),
    "upper": ("upper|right", f"{_FILLER}|bound|limit"),
    "start": (
        "start|started|install|installed|installation|commissioned",
        f"{_FILLER}|date|service",
    ),
    "time": (_AGES, f"{_FILLER}|{_USE}|suspension|censoring"),
    "censored": ("censored|suspended|suspension|suspensions|running|alive", r"is|still|right|\d+"),
    "failed": (
        "status|failed|failure|failures|fail|event|dead|died|death",
        r"is|has|unit|flag|indicator|observed|\d+",
    ),
    "end": ("end|ended|stop|exit|removed|removal|failure|failed", "date|of|on|service"),
    "count": ("count|counts|quantity|qty", r"unit|units|of|\d+"),
    # The rest are never taken on their name alone.
    "status?": (
        "cens|censor|censoring|cnsr|c|state|outcome|result|condition|f",
        "s|or|unit|flag|indicator|status|code",
    ),
    "label": (
        "id|unit|serial|name|item|part|asset|site|location|group|batch|lot|model|sex|supplier",
        "no|number|code",
    ),
}

#: Words, anywhere in the name of an unused column, that are reason to ask about it.
HINTS = {
    "failed": r"\b(status|fail|cens|susp|event|dead|death|died|alive|surviv|cause|reason|mode\b)",
    "count": r"^(n|num|number|units|amount|weights?)$"
    r"|\b(counts?|qty|quantity|freq\w*|inspected|tested)\b"
    r"|^(n|no|num|number) (of|in|units|failed|censored)\b",
    "entry": r"\b(entry|enter|trunc|t?start|begin)|^(from|t 0)$",
}

FAILED = {
    *"failed failure fail dead died death deceased broken event uncensored".split(),
    "not censored",
}
RUNNING = {
    *"running suspended suspension susp censored alive survived working operating".split(),
    *("active", "ok", "unfailed", "still running", "in service", "right censored", "not failed"),
}
YES = {"1", "true", "t", "yes", "y"}
NO = {"0", "false", "no", "n"}


def clean(text: str) -> str:
    """`text` in lower case, without stray spaces and typographic variants."""
    if not text.isascii():
        text = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", text))
        text = text.replace("\u2212", "-")
    return " ".join(text.replace("\0", "").casefold().split())


def words(name: str) -> str:
    """The words of a column name: "TimeTo_failure" gives "time to failure"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", clean(re.sub("(?<=[a-z])(?=[A-Z])", " ", name))))


def bare(name: str) -> str:
    """The words of a column name, up to any bracket."""
    return words(re.split(r"[(\[（]", name)[0])


def role(name: str) -> str | None:
    """What a column of this name holds, as a key of `_ROLES`."""
    for parts in (words(name).split(), bare(name).split(), words(name.lower()).split()):
        for kind, (needed, allowed) in _ROLES.items():
            if any(re.fullmatch(needed, part) for part in parts) and all(
                re.fullmatch(f"{needed}|{allowed}", part) for part in parts
            ):
                return kind
    return None
