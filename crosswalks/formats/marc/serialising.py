"""From an original to its MARC record, and from a changed record to an original again."""

from contextlib import suppress
from functools import lru_cache

from crosswalks.formats.marc.iso2709 import serialise
from crosswalks.formats.marc.record import SUBFIELD, MarcError, MarcRecord, subfields
from crosswalks.formats.marc.syntax import marc_record
from crosswalks.mapping.syntax import RecordError
from schemas import Original
from schemas.namespaces import MARCXML
from schemas.text import escape_attribute, escape_text, legal_xml

parsed_marc = lru_cache(maxsize=16)(marc_record)
"""`marc_record`, so that a record that is cleared for the public and written is parsed once."""


def marc21_in(original: Original) -> MarcRecord | None:
    """None for UNIMARC, other formats, and what cannot be parsed."""
    try:
        marc = parsed_marc(original)
    except RecordError:
        return None
    return marc if marc and marc.flavour == "marc21" else None


def as_original(marc: MarcRecord, like: Original) -> Original:
    """ISO 2709 if `like` is and the record fits, else MARCXML. Both are in UTF-8."""
    leader = marc.leader if marc.flavour == "unimarc" else f"{marc.leader[:9]}a{marc.leader[10:]}"
    if like.format == "iso2709" and (leader + "".join(marc.tags)).isascii():
        with suppress(MarcError):
            return Original("iso2709", serialise(leader, marc.fields()), "utf-8")
    fields = "".join(_element(tag, content) for tag, content in marc.fields())
    xml = f'<record xmlns="{MARCXML}"><leader>{escape_text(leader)}</leader>{fields}</record>'
    return Original("xml", legal_xml(xml).encode())


def _element(tag: str, content: str) -> str:
    tag = escape_attribute(tag)
    if SUBFIELD not in content:
        return f'<controlfield tag="{tag}">{escape_text(content)}</controlfield>'
    first, second = map(escape_attribute, content.partition(SUBFIELD)[0].ljust(2)[:2])
    parts = "".join(
        f'<subfield code="{escape_attribute(code)}">{escape_text(text)}</subfield>'
        for code, text in subfields(content)
    )
    return f'<datafield tag="{tag}" ind1="{first}" ind2="{second}">{parts}</datafield>'
