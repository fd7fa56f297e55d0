"""Recognising XML records, by their root element or by a mapping's record path."""

import re
from functools import cache

from crosswalks.readers.base import ReadError
from crosswalks.registry import XmlRoot, formats
from schemas.namespaces import DC, DCTERMS

DC_NAMESPACES = frozenset(
    spelling
    for namespace in (DC, DCTERMS, "http://purl.org/dc/elements/1.0/")
    for uri in (namespace, namespace.replace("http:", "https:"))
    for spelling in (uri, uri.rstrip("/"))
)

_STEP = re.compile(r"(?:[\w.-]+:)?([\w.-]+|\*)")


@cache
def _roots() -> dict[str, list[tuple[XmlRoot, str]]]:
    by_name: dict[str, list[tuple[XmlRoot, str]]] = {}
    for each in formats():
        for root in each.roots:
            by_name.setdefault(root.name, []).append((root, each.name))
    return by_name


def kind_of(name: str, namespace: str, first_child: str) -> str | None:
    """The name of the first format whose records begin so. Elements are given by local name."""
    for root, kind in _roots().get(name, ()):
        if root.fits(namespace, first_child):
            return kind
    return None


def is_dublin_core(names: list[str]) -> bool:
    """Whether an unknown element with children of these Dublin Core names is a record."""
    return len(names) > 1 or names in (["title"], ["identifier"])


class RecordPath:
    """Where a user's mapping says that records lie: ``book``, ``shelf/book``, ``/list/*``."""

    def __init__(self, path: str) -> None:
        pattern = "" if path.startswith("/") else "(?:/[^/]+)*?"
        steps = path.strip().removeprefix("./").removeprefix("/").rstrip("/").split("/")
        for step in steps:
            if not step and steps != [""]:
                pattern += "(?:/[^/]+)*?"
            elif match := _STEP.fullmatch(step):
                self.last = "*" if step == "." else match[1]
                pattern += "/[^/]+" if self.last == "*" else "/" + re.escape(self.last)
            else:
                raise ReadError(
                    f"The record path {path!r} cannot be used. Give only element names, as in "
                    "'catalogue/book', and put conditions in the rules."
                )
        self._pattern = re.compile("/[^/]+" if steps == ["."] else pattern)

    def matches(self, names: list[str]) -> bool:
        """Whether an element is a record, given the local names from the root down to it."""
        return self.last in ("*", names[-1]) and bool(
            self._pattern.fullmatch("/".join(["", *names]))
        )
