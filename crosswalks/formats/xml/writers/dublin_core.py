"""The writers of simple and qualified Dublin Core."""

import re
from collections.abc import Callable

from crosswalks.writers.markup import (
    CollectionWriter,
    is_uri,
    is_w3c_date,
    labelled,
    language_attribute,
)
from schemas import DEFAULT_ATTRIBUTES, DETAILS, ROLES, AttributeSchema, Record, Value
from schemas.namespaces import DC, DCTERMS, OAI_DC, QDC, XSI
from schemas.text import escape_text, is_legal_ascii, legal_utf8, legal_xml


class OaiDcWriter(CollectionWriter):
    """The fifteen elements. Every stored record passes through `write`, so it is kept lean."""

    name = "oai_dc"
    namespace = OAI_DC
    schema = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"

    _START = (
        f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}" xmlns:xsi="{XSI}" '
        f'xsi:schemaLocation="{OAI_DC} {schema}">'
    ).encode()

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._elements = attributes.elements
        self._tags = {
            attribute: (f"<dc:{element}>", f"</dc:{element}>")
            for attribute, element in attributes.elements.items()
        }

    def write(self, record: Record, uri: str | None = None) -> bytes:
        tags = self._tags
        parts: list[str] = []
        for value in record.values:
            attribute, text, lang, scheme, _, _, qualifier, _ = value
            if attribute in tags:
                start, end = tags[attribute]
                if qualifier and self._elements[attribute] == "description":
                    text = labelled(value)
                elif scheme in _NUMBER_LABELS:
                    text = _with_label(text, scheme)
                if lang:
                    start = f"{start[:-1]}{language_attribute(lang)}>"
                parts += (start, text, end)
        texts = "".join(parts[1::3])
        if "<" in texts or ">" in texts:
            parts[1::3] = map(escape_text, parts[1::3])
            xml = "".join(parts)
        else:
            xml = "".join(parts).replace("&", "&amp;") if "&" in texts else "".join(parts)
        if not (is_legal_ascii(texts) or texts.isprintable()):
            xml = legal_xml(xml)
        return b"%b%b</oai_dc:dc>" % (self._START, xml.encode())


# Written so that the ``dc`` mapping, and people, can tell the kind of number again.
_NUMBER_LABELS: dict[str | None, str] = {
    **{name: f"{name} " for name in ("ISBN", "ISSN", "ISMN", "ISRC", "EAN", "UPC", "LCCN", "OCLC")},
    "DOI": "doi:",
    "Handle": "hdl:",
    "PMID": "pmid:",
}
_SAYS_ITS_KIND = re.compile(
    r"://|\b(?:[ep]?is[bsm]n|isrc|ean|upc|lccn|oco?lc|doi|hdl|handle|pmid)", re.I
)


def _with_label(number: str, scheme: str | None) -> str:
    return number if _SAYS_ITS_KIND.search(number) else _NUMBER_LABELS[scheme] + number


_DCMI_TYPE = re.compile(
    "Collection|Dataset|Event|Image|MovingImage|StillImage|InteractiveResource|Service|Software"
    "|Sound|Text|PhysicalObject"
)
_FREE_SCHEMES = "LCSH MESH DDC LCC UDC Period IMT ISO639-2 ISO639-3 Point ISO3166 Box TGN"

# The encoding schemes of dcterms.xsd, each with the test that its text must pass.
_SCHEMES: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(_FREE_SCHEMES.split(), bool),
    **dict.fromkeys(("RFC1766", "RFC3066", "RFC4646"), language_attribute),
    "DCMIType": _DCMI_TYPE.fullmatch,
    "URI": is_uri,
    "W3CDTF": is_w3c_date,
}
_SCHEME_NAMES = {name.upper(): name for name in _SCHEMES}


class QdcWriter(CollectionWriter):
    """The elements and their refinements, so that every value keeps its role."""

    name = "qdc"
    namespace = QDC
    schema = "qdc.xsd"
    collection = f'qdc:records xmlns:qdc="{QDC}"'

    _START = (
        f'<qdc:qualifieddc xmlns:qdc="{QDC}" xmlns:dc="{DC}" xmlns:dcterms="{DCTERMS}" '
        f'xmlns:xsi="{XSI}">'
    )

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._tags = {
            attribute: f"dc:{role}" if ROLES[role].is_element else f"dcterms:{role}"
            for attribute, role in attributes.roles.items()
        }

    def write(self, record: Record, uri: str | None = None) -> bytes:
        parts = []
        for value in record.values:
            if tag := self._tags.get(value.attribute):
                text = value.text
                if value.qualifier and tag == "dc:description":
                    text = labelled(value)
                if "&" in text or "<" in text or ">" in text:
                    text = escape_text(text)
                if value.lang or value.scheme:
                    # dcterms.xsd forbids a language beside a scheme.
                    attribute = language_attribute(value.lang) or _scheme_attribute(value)
                    parts.append(f"<{tag}{attribute}>{text}</{tag}>")
                else:
                    parts.append(f"<{tag}>{text}</{tag}>")
        return legal_utf8(f"{self._START}{''.join(parts)}</qdc:qualifieddc>")


def _scheme_attribute(value: Value) -> str:
    scheme = _SCHEME_NAMES.get(value.scheme.upper()) if value.scheme else None
    if scheme and value.qualifier not in DETAILS and _SCHEMES[scheme](value.text):
        return f' xsi:type="dcterms:{scheme}"'
    return ""
