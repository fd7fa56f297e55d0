"""The Turtle and N-Triples writers."""

from hashlib import blake2b

from crosswalks.formats.rdf.description import LINK, Describer
from crosswalks.formats.rdf.terms import literal
from crosswalks.formats.rdf.vocabularies import EXPORT_PREFIXES
from crosswalks.writers.base import Writer
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record


class _TripleWriter(Writer):
    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._describer = Describer(attributes)

    def _terms(self, record: Record, uri: str | None) -> tuple[str | None, list[tuple[str, str]]]:
        subject, statements = self._describer.describe(record, uri)
        return subject and f"<{subject}>", [
            (name, f"<{text}>" if lang == LINK else literal(text, lang))
            for name, text, lang in statements
        ]


class TurtleWriter(_TripleWriter):
    name = "turtle"
    media_type = "text/turtle"

    def begin(self) -> bytes:
        return "".join(f"@prefix {p}: <{uri}> .\n" for p, uri in EXPORT_PREFIXES.items()).encode()

    def write(self, record: Record, uri: str | None = None) -> bytes:
        subject, pairs = self._terms(record, uri)
        body = " ;\n    ".join(f"{name} {term}" for name, term in pairs)
        return f"\n{subject or '[]'}\n    {body} .\n".encode()


class NTriplesWriter(_TripleWriter):
    name = "ntriples"
    media_type = "application/n-triples"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        subject, pairs = self._terms(record, uri)
        lines = []
        for name, term in pairs:
            prefix, _, local_name = name.partition(":")
            lines.append(f" <{EXPORT_PREFIXES[prefix]}{local_name}> {term} .\n")
        if subject is None:
            # Named by content, so that records written in different processes stay apart.
            subject = "_:r" + blake2b("".join(lines).encode(), digest_size=12).hexdigest()
        return (subject + subject.join(lines)).encode()
