"""`Rule`: who may read a package's file. What is not understood closes it."""

import re
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import reduce
from typing import Literal, NamedTuple

Level = Literal["public", "restricted", "private"]

_LEVELS: tuple[Level, ...] = ("public", "restricted", "private")
_OPEN = re.compile(
    r"public|open(access)?|free(access)?|unrestricted(access)?|norestrictions?|anonymous|cabf2"
    r"|publiczny|(dostęp)?otwarty|otwartydostęp|dlawszystkichbezograniczeń|frei"
)
_RESTRICTED = re.compile(r"restricted(access)?|c16ec")
_PRIVATE = re.compile(r"private|closed(access)?|metadataonly(access)?|c14cb|withdrawn")
_EMBARGOED = re.compile(r"embargo(ed)?(access)?|cf1cf")
_VOCABULARY = re.compile(
    r"info:eu-repo/semantics/(?=\w+Access)|https?://purl\.org/(coar/access_right|eprint/accessRights)/",
    re.IGNORECASE,
)
_ACCESS_LABEL = re.compile(
    r".*(accessrights?|accesslevel|accessstatus|rightsaccess|restrictiononaccess)"
    r"|(file|local)?(access|visibility)|dostęp|prawadostępu"
)
_EMBARGO_LABEL = re.compile(r"(?!.*(reason|note|start)).*embargo.*")
_EMBARGO_END = "info:eu-repo/date/embargoEnd/"
_NO_EMBARGO = ("none", "no", "false", "0", "noembargo")


class Rule(NamedTuple):
    level: Level = "public"
    embargo: int = 0
    """Until when it is closed to all, in seconds since 1970."""
    doubt: str = ""
    """What could not be understood, if that is why it is private."""

    def __and__(self, other: "Rule") -> "Rule":
        level = max(self.level, other.level, key=_LEVELS.index)
        return Rule(level, max(self.embargo, other.embargo), self.doubt or other.doubt)


OPEN, CLOSED = Rule(), Rule("private")


def not_understood(what: str) -> Rule:
    return Rule("private", 0, what[:120])


def strictest(rules: Iterable[Rule]) -> Rule:
    return reduce(Rule.__and__, rules, OPEN)


def moment(text: str) -> int | None:
    """An ISO 8601 date or time. A year or a month stands for its end."""
    text = text.strip()
    try:
        if partial := re.fullmatch(r"(\d{4})(?:-(0[1-9]|1[0-2]))?", text):
            year, month = divmod(int(partial[1]) * 12 + int(partial[2] or 12), 12)
            text = f"{year:04}-{month + 1:02}-01"
        parsed = datetime.fromisoformat(text)
        return max(int(parsed.replace(tzinfo=parsed.tzinfo or UTC).astimezone(UTC).timestamp()), 1)
    except (ValueError, OverflowError):
        return None


def stated_rule(fields: Iterable[tuple[str, str]]) -> Rule:
    """What the fields of a description, as (name, text), say about access and embargoes."""
    rules, ends, awaited = [], [], ""
    for name, given in fields:
        label, text = _letters(name), given.strip()
        term = _letters(_VOCABULARY.sub("", text))
        if not text:
            continue
        if _EMBARGO_LABEL.fullmatch(label) or text.startswith(_EMBARGO_END):
            if end := moment(text.removeprefix(_EMBARGO_END)):
                ends.append(end)
            elif term in ("forever", "indefinite"):
                rules.append(CLOSED)
            elif term not in _NO_EMBARGO:
                awaited = f"{name}: {text}"
        elif label.endswith("available"):
            # DSpace stamps every item with the day of its arrival, which ends no embargo.
            if len(text) > 7 and (end := moment(text)) and end > time.time():
                ends.append(end)
        elif _ACCESS_LABEL.fullmatch(label) or _VOCABULARY.match(text):
            if _EMBARGOED.fullmatch(term):
                awaited = f"{name}: {text}"
            else:
                rules.append(_level(term) or not_understood(f"{name}: {text}"))
        elif label.endswith("rights") and term.endswith("access"):
            if _EMBARGOED.fullmatch(term):
                awaited = f"{name}: {text}"
            rules.append(_level(term) or OPEN)
    if awaited and not ends:
        rules.append(not_understood(awaited))
    return strictest(rules) & Rule(embargo=max(ends, default=0))


def _level(term: str) -> Rule | None:
    levels = zip(_LEVELS, (_OPEN, _RESTRICTED, _PRIVATE), strict=True)
    return next((Rule(level) for level, words in levels if words.fullmatch(term)), None)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
