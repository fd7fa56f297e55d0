"""Every text of an XML original, wrappers and all, for coverage to check a document against."""

from collections.abc import Iterator

from crosswalks.formats.xml.element_values import Element
from crosswalks.mapping.rules import Omission
from crosswalks.mapping.syntax import Part
from schemas.envelope import local_name

# Elements that are told apart, not by their name, but by one of their attributes.
_TOLD_BY = {"datastream": "ID", "element": "name", "field": "name", "datafield": "tag"}
# Where Fedora keeps a datastream that it does not hold itself.
_LOCATION = "REF"

WRAPPERS = (
    Omission(
        "packaging",
        (
            *("/mets/metsHdr/*", "/mets/amdSec/*", "/mets/struct*", "/mets/fileSec/*"),
            *("/oai_datacite/schemaVersion", "/oai_datacite/datacentreSymbol"),
            *("/oai_datacite/isReferenceQuality", "/metadata/element[repository]/*"),
            *("/metadata/element[others]/*", "/metadata/element[bundles]/*"),
            *("/metadata/element[license]/*", "/metadata/*/field[confidence]", "/*leader"),
            *("/digitalObject/datastream[AUDIT]/*", "/digitalObject/datastream[POLICY]/*"),
            *("/digitalObject/*/mets/amdSec/*", "/digitalObject/*/hasModel", "/DIDL/DIDLInfo/*"),
            *("/digitalObject/datastream[RELS-INT]/*", "/digitalObject/*/contentLocation"),
        ),
        "What a wrapper says of itself, its files and its repository",
    ),
    Omission("earlier-versions", ("/digitalObject/*/earlierVersion/*",)),
)


def inventory(root: Element) -> Iterator[Part]:
    """Each is named by its path from the top of the document, as ``/mets/dmdSec/...``."""
    waiting = [(root, "")]
    while waiting:
        element, above = waiting.pop()
        path = f"{above}/{_step(element)}"
        if path.endswith("/binaryContent"):
            yield Part(path, f"(encoded content, {len(element.text or ''):,} characters)")
            continue
        for text in (element.text, element.get(_LOCATION), *(child.tail for child in element)):
            if text and not text.isspace():
                yield Part(path, text)
        waiting += ((child, path) for child in element.iterchildren("*", reversed=True))


def _step(element: Element) -> str:
    name = local_name(element.tag)
    if name == "datastreamVersion" and (stream := element.getparent()) is not None:
        return name if element is current_version(stream) else "earlierVersion"
    which = element.get(_TOLD_BY[name]) if name in _TOLD_BY else None
    return f"{name}[{which}]" if which else name


def current_version(stream: Element) -> Element | None:
    """Of a Fedora datastream: the latest by date, and of equals the last."""
    versions = reversed(stream.findall("{*}datastreamVersion"))
    # Fedora drops trailing zeros from the fraction, and "Z" would sort after any digit.
    return max(versions, key=lambda each: each.get("CREATED", "").removesuffix("Z"), default=None)
