"""Typed access to one TOML table, with error messages for non-programmers."""

from collections.abc import Iterable
from typing import Any, TypeVar

from crosswalks.mapping.rules import MappingError
from schemas.errors import nearest

T = TypeVar("T")

_KINDS: dict[type, str] = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list in [brackets]",
    dict: "a table",
}


class Section:
    """A TOML table and the place where it stands."""

    def __init__(self, data: object, where: str) -> None:
        self.where = where
        if not isinstance(data, dict):
            raise self.error("This must be a table of keys and values.")
        self.data: dict[str, Any] = data

    def error(self, message: str) -> MappingError:
        return MappingError(f"{self.where}: {message}".rstrip())

    def allow(self, keys: Iterable[str]) -> None:
        """Refuse any key but `keys`."""
        known = list(keys)
        for key in self.data:
            if key not in known:
                raise self.error(f"There is no key {key!r}. {nearest(key, known)}")

    def get(self, key: str, kind: type[T]) -> T | None:
        value = self.data.get(key)
        if value is not None and not isinstance(value, kind):
            raise self.error(f"{key!r} must be {_KINDS.get(kind, kind.__name__)}.")
        return value

    def flag(self, key: str) -> bool:
        return bool(self.get(key, bool))

    def several(self, key: str) -> list[Any]:
        """A list, where a single item may stand for a list of one."""
        value = self.data.get(key, [])
        return value if isinstance(value, list) else [value]

    def texts(self, key: str) -> tuple[str, ...]:
        texts = self.several(key)
        if not all(isinstance(text, str) for text in texts):
            raise self.error(f"{key!r} must be text in quotes, or a list of such.")
        return tuple(texts)

    def table(self, key: str) -> dict[str, str]:
        """A table whose values are all text."""
        table = self.get(key, dict) or {}
        for name, text in table.items():
            if not isinstance(text, str):
                hint = " Put quotes around a key with a dot." if isinstance(text, dict) else ""
                raise self.error(f"In {key!r}, the value of {name!r} must be text in quotes.{hint}")
        return table
