"""The RDF/XML writer."""

from crosswalks.formats.rdf.description import LINK, Describer
from crosswalks.formats.rdf.vocabularies import EXPORT_PREFIXES
from crosswalks.writers.base import XmlWriter
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record
from schemas.namespaces import RDF
from schemas.text import escape_attribute, escape_text


def _root(*without: str) -> str:
    declared = (f' xmlns:{p}="{uri}"' for p, uri in EXPORT_PREFIXES.items() if p not in without)
    return f"<rdf:RDF{''.join(declared)}>"


class RdfXmlWriter(XmlWriter):
    """One ``rdf:Description`` a record. What is served to harvesters speaks in roles only."""

    name = "rdf"
    media_type = "application/rdf+xml"
    namespace = RDF
    schema = "rdf.xsd"

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._whole = Describer(attributes)
        self._public = Describer(attributes, public=True)
        self._public_root = _root("local")

    def begin(self) -> bytes:
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{_root()}\n'.encode()

    def write(self, record: Record, uri: str | None = None) -> bytes:
        lines = "\n  ".join(_description(self._whole, record, uri))
        return f"{lines}\n</rdf:Description>\n".encode()

    def end(self) -> bytes:
        return b"</rdf:RDF>\n"

    def element(self, record: Record, uri: str | None = None) -> bytes:
        body = "".join(_description(self._public, record, uri))
        return f"{self._public_root}{body}</rdf:Description></rdf:RDF>".encode()


def _description(describer: Describer, record: Record, uri: str | None) -> list[str]:
    subject, statements = describer.describe(record, uri)
    about = f' rdf:about="{escape_attribute(subject)}"' if subject else ""
    parts = [f"<rdf:Description{about}>"]
    for name, text, lang in statements:
        if "&" in text or "<" in text or ">" in text:
            text = escape_text(text)
        if not lang:
            parts.append(f"<{name}>{text}</{name}>")
        elif lang == LINK:
            parts.append(f'<{name} rdf:resource="{text}"/>')
        else:
            parts.append(f'<{name} xml:lang="{lang}">{text}</{name}>')
    return parts
