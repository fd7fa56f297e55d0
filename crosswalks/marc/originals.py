"""From a stored original, in any serialisation, to its MARC record."""

from lxml import etree

from crosswalks.marc import aleph, iso2709, marcjson, mrk
from crosswalks.marc.marcxml import is_marc, parse_element
from crosswalks.marc.record import MarcError, MarcRecord
from schemas import Original

__all__ = ["marc_of"]

_PARSERS = {
    "iso2709": iso2709.parse,
    "mrk": mrk.parse,
    "aleph": aleph.parse,
    "marc-json": marcjson.parse,
}


def marc_of(original: Original) -> MarcRecord | None:
    """The record, or None if the original is not MARC. Raises `MarcError`."""
    if parse := _PARSERS.get(original.format):
        return parse(original.data, original.encoding)
    if original.format != "xml" or b"datafield" not in original.data:
        return None
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(original.data, parser)
    except etree.XMLSyntaxError as error:
        raise MarcError(f"The record is not well-formed XML: {error}.") from None
    return parse_element(root) if is_marc(root) else None
