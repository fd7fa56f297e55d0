"""The parameters of an SRU request, checked."""

from collections.abc import Mapping
from typing import NamedTuple

from crosswalks.registry import formats
from gateway.search import MATCHES
from gateway.web.sru.cql import SortKey
from gateway.web.sru.diagnostics import Diagnostic, Fault

VERSIONS = ("1.1", "1.2", "2.0")
DEFAULT_RECORDS = 10
_DEFAULT_SCHEMA = "dc"


class Schema(NamedTuple):
    name: str
    identifier: str
    title: str
    writer: str
    aliases: tuple[str, ...]


def record_schemas() -> list[Schema]:
    """The formats that ``recordSchema`` may name."""
    return [
        Schema(sru.name, sru.identifier, each.label, each.output_name, sru.aliases)
        for each in formats()
        if (sru := each.sru)
    ]


_KNOWN = {
    *("operation", "version", "query", "queryType", "startRecord", "maximumRecords", "sortKeys"),
    *("recordSchema", "recordPacking", "recordXMLEscaping"),
    # Wishes that the standard lets a server ignore.
    *("resultSetTTL", "httpAccept", "responseType", "renderedBy"),
}
_REFUSED = {
    "stylesheet": Fault.STYLESHEETS_NOT_SUPPORTED,
    "recordXPath": Fault.XPATH_RETRIEVAL_UNSUPPORTED,
}


class Parameters:
    """Each property raises `Diagnostic` if its parameter is wrong. An empty one is absent."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = {name: value for name, value in given.items() if value.strip()}
        asked = self._given.get("version")
        # SRU 2.0 dropped both parameters, so a client that names an operation expects 1.x.
        implied = "1.2" if "operation" in self._given else "2.0"
        self.version = asked if asked and asked in VERSIONS else implied
        """The version to answer in."""
        searching = "query" in given or "queryType" in given
        implied = "scan" if "scanClause" in given else "searchRetrieve" if searching else "explain"
        self.operation = self._given.get("operation", implied)

    def check(self) -> None:
        if self._given.get("version", self.version) not in VERSIONS:
            raise Diagnostic(Fault.UNSUPPORTED_VERSION, VERSIONS[-1])
        if self.operation not in ("explain", "searchRetrieve"):
            raise Diagnostic(Fault.UNSUPPORTED_OPERATION, self.operation)
        for name in self._given:
            if name not in _KNOWN and not name.startswith(("x-", "facet")):
                raise Diagnostic(_REFUSED.get(name, Fault.UNSUPPORTED_PARAMETER), name)

    @property
    def query(self) -> str:
        if "query" not in self._given:
            raise Diagnostic(Fault.MANDATORY_PARAMETER_NOT_SUPPLIED, "query")
        return self._given["query"]

    @property
    def is_cql(self) -> bool:
        """If not, the query is ``searchTerms``: what a reader would type."""
        kind = self._given.get("queryType", "cql")
        if kind not in ("cql", "searchTerms"):
            raise Diagnostic(Fault.UNSUPPORTED_QUERY_TYPE, kind)
        return kind == "cql"

    @property
    def match(self) -> str:
        if (match := self._given.get("x-match", "exact")) not in MATCHES:
            raise Diagnostic(Fault.UNSUPPORTED_PARAMETER_VALUE, "x-match")
        return match

    @property
    def start(self) -> int:
        return self._number("startRecord", default=1, least=1)

    @property
    def maximum(self) -> int:
        return self._number("maximumRecords", default=DEFAULT_RECORDS, least=0)

    @property
    def schema(self) -> Schema:
        name = self._given.get("recordSchema", _DEFAULT_SCHEMA)
        for each in record_schemas():
            if name.lower() in map(str.lower, (each.name, each.identifier, *each.aliases)):
                return each
        raise Diagnostic(Fault.UNKNOWN_SCHEMA_FOR_RETRIEVAL, name)

    @property
    def escaping(self) -> str:
        """``xml`` or ``string``. SRU 2.0 renamed the parameter, and gave its name a new use."""
        packing = self._given.get("recordPacking", "xml")
        if self.version == "2.0" and packing in ("packed", "unpacked"):
            packing = "xml"
        escaping = self._given.get("recordXMLEscaping", packing)
        if escaping not in ("xml", "string"):
            raise Diagnostic(Fault.UNSUPPORTED_RECORD_PACKING, escaping)
        return escaping

    @property
    def sort_keys(self) -> list[SortKey]:
        """Each is written ``path,schema,ascending``."""
        keys = (key.split(",") for key in self._given.get("sortKeys", "").split())
        return [SortKey(key[0], ("descending",) if key[2:3] == ["0"] else ()) for key in keys]

    def _number(self, name: str, *, default: int, least: int) -> int:
        text = self._given.get(name, str(default)).strip()
        if not (text.isascii() and text.isdecimal() and len(text) < 19 and int(text) >= least):
            raise Diagnostic(Fault.UNSUPPORTED_PARAMETER_VALUE, name)
        return int(text)
