"""The kinds of XML record that are known without being told, by their outermost element."""

import re

from crosswalks.readers.base import ReadError
from schemas.namespaces import DC, DCTERMS

DC_NAMESPACES = frozenset(
    spelling
    for namespace in (DC, DCTERMS, "http://purl.org/dc/elements/1.0/")
    for uri in (namespace, namespace.replace("http:", "https:"))
    for spelling in (uri, uri.rstrip("/"))
)

_BY_NAME = {
    **dict.fromkeys(("dc", "oai_dc", "simpledc", "qualifieddc", "qdc", "dcterms", "olac"), "dc"),
    **dict.fromkeys(("dim", "dublin_core", "simple_archive_item"), "dspace"),
    **dict.fromkeys(("mets", "DIDL", "oai_datacite"), "wrapper"),
    "mods": "mods",
    "digitalObject": "foxml",
    "RDF": "rdf",
}
_MARC_FIELDS = ("leader", "controlfield", "datafield")
_DATACITE_FIELDS = ("identifier", "creators", "titles")
_STEP = re.compile(r"(?:[\w.-]+:)?([\w.-]+|\*)")


def kind_of(name: str, namespace: str, first_child: str) -> str | None:
    """The kind of an element, from local names. Namespaces are often wrong or missing."""
    if name == "record":
        is_marc = "/marc21/slim" in namespace.lower() or "marcxchange" in namespace
        return "marc" if first_child in _MARC_FIELDS or is_marc else None
    if name == "resource":
        if "openaire.eu" in namespace or "datacite.org" in namespace:
            return "datacite"
        return "datacite" if not namespace and first_child in _DATACITE_FIELDS else None
    if name == "metadata":
        return "dspace" if first_child == "element" or namespace.endswith("/xoai") else None
    if name == "thesis":
        return "dc" if "etdms" in namespace else None
    if name == "digitalObject" and "foxml" not in namespace and first_child != "objectProperties":
        return None
    return _BY_NAME.get(name) if first_child or namespace else None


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
