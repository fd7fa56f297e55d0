"""The rule key ``once``: a name that a record gives in two places is written once."""

import re
from collections.abc import Container
from functools import lru_cache

from schemas import Value

_WORD = re.compile(r"[^\W_]+")


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    """The same for "Lee, Ann" and "Ann Lee"."""
    family, _, rest = name.casefold().partition(",")
    given, _, dates = rest.partition(",")
    return " ".join(_WORD.findall(f"{given} {family} {dates}"))


class Names:
    """The names among a record's values so far."""

    def __init__(self, values: list[Value], attributes: Container[str]) -> None:
        self._values, self._attributes = values, attributes
        self._places: dict[str, list[int]] = {}
        self._seen = 0

    def add(self, name: Value) -> None:
        """Append `name`, unless it is there already and would add no other relator."""
        values = self._values
        for place in range(self._seen, len(values)):
            if values[place][0] in self._attributes:
                self._places.setdefault(_key(values[place][1][:200]), []).append(place)
        self._seen = len(values)
        for place in self._places.get(_key(name.text[:200]), ()):
            given = values[place]
            is_namesake = given.uri and name.uri and given.uri != name.uri
            is_author = name.qualifier == "author" and given.attribute == name.attribute
            adds_relator = name.qualifier not in (None, given.qualifier)
            if not is_namesake and (not adds_relator or (is_author and not given.qualifier)):
                values[place] = given._replace(
                    uri=given.uri or name.uri, kind=given.kind or name.kind
                )
                return
        values.append(name)
