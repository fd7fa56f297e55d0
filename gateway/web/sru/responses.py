"""SRU's envelopes. Versions differ in their namespaces and in the names of a few elements."""

from dataclasses import dataclass

from crosswalks.writers.markup import DECLARATION, leaf, wrap
from gateway.web.sru.diagnostics import Diagnostic
from schemas.text import escape_attribute, escape_text, legal_xml

_OASIS = "http://docs.oasis-open.org/ns/search-ws/"
_LOC = "http://www.loc.gov/zing/srw/"


@dataclass(frozen=True, slots=True)
class Envelope:
    version: str

    def record(
        self, schema: str, data: str, escaping: str, position: int = 0, link: str = ""
    ) -> str:
        """`link` is the record's page."""
        escaping_tag = "recordXMLEscaping" if self.version == "2.0" else "recordPacking"
        atom = f'<link xmlns="http://www.w3.org/2005/Atom" href="{escape_attribute(link)}"/>'
        parts = [
            leaf("sru:recordSchema", schema),
            leaf(f"sru:{escaping_tag}", escaping),
            wrap("sru:recordData", data if escaping == "xml" else escape_text(data)),
            leaf("sru:recordPosition", str(position or "")),
            wrap("sru:extraRecordData", link and atom),
        ]
        return wrap("sru:record", "".join(parts))

    def diagnostic(self, diagnostic: Diagnostic) -> str:
        parts = [
            leaf("diag:uri", diagnostic.uri),
            leaf("diag:details", legal_xml(diagnostic.details)),
            leaf("diag:message", diagnostic.message),
        ]
        namespace = f"{_OASIS}diagnostic" if self.version == "2.0" else f"{_LOC}diagnostic/"
        return f'<diag:diagnostic xmlns:diag="{namespace}">{"".join(parts)}</diag:diagnostic>'

    def results(self, total: int, records: list[str], following: int | None) -> str:
        parts = [
            leaf("sru:numberOfRecords", str(total)),
            wrap("sru:records", "\n".join(records)),
            leaf("sru:nextRecordPosition", str(following or "")),
        ]
        return "".join(parts)

    def document(self, operation: str, content: str, problem: Diagnostic | None = None) -> str:
        namespace = _LOC
        if self.version == "2.0":
            namespace = _OASIS + ("scan" if operation == "scan" else "sruResponse")
        version = leaf("sru:version", self.version)
        diagnostics = wrap("sru:diagnostics", self.diagnostic(problem)) if problem else ""
        root = f"sru:{operation}Response"
        body = version + content + diagnostics
        return f'{DECLARATION}<{root} xmlns:sru="{namespace}">{body}</{root}>\n'
