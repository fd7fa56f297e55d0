"""The MARCXML and ISO 2709 writers."""

import re
from collections.abc import Sequence
from functools import cached_property

from crosswalks.formats.marc.corrections import Editor
from crosswalks.formats.marc.from_roles import build, link_fields
from crosswalks.formats.marc.iso2709 import serialise
from crosswalks.formats.marc.record import FIELD_END, MarcError
from crosswalks.formats.marc.repairs import plain
from crosswalks.formats.marc.schema_limits import LegalFields, legal_fields, legal_leader
from crosswalks.formats.marc.serialising import marc21_in
from crosswalks.writers.base import WriteError, Writer, XmlWriter
from crosswalks.writers.markup import DECLARATION
from schemas import Record, Value
from schemas.namespaces import MARCXML, XSI
from schemas.text import escape_attribute, escape_text

_SCHEMA = "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"
_NAMESPACES = f' xmlns="{MARCXML}" xmlns:xsi="{XSI}" xsi:schemaLocation="{MARCXML} {_SCHEMA}"'

_ESCAPED_CODE = re.compile("\x1f(&[a-z]+;|.)")
_NEXT_SUBFIELD = {
    escape_text(code): f'</subfield><subfield code="{escape_attribute(code)}">'
    for code in map(chr, range(0x21, 0x7F))
}


class _MarcWriter(Writer):
    uses_original = True

    def _legal_parts(self, record: Record, uri: str | None) -> tuple[str, LegalFields]:
        """The leader and the fields."""
        marc = marc21_in(record.original) if record.original else None
        if marc and not (record.edited or record.links):
            return legal_leader(marc.leader), legal_fields(marc.tags, marc.contents)
        if marc:
            if record.edited:
                own = tuple(each for each in record.values if each not in record.links)
                marc = self._editor.apply(marc, record._replace(values=own))
            leader, fields = marc.leader, _with_links(list(marc.fields()), record.links)
        else:
            roles = self.attributes.roles
            spoken = [(role, each) for each in record.values if (role := roles.get(each.attribute))]
            leader, fields = build(spoken, plain(record.identifier or ""), uri and plain(uri))
        tags, contents = [tag for tag, _ in fields], [content for _, content in fields]
        return legal_leader(leader), legal_fields(tags, contents)

    @cached_property
    def _editor(self) -> Editor:
        return Editor(self.attributes)


def _with_links(fields: list[tuple[str, str]], links: Sequence[Value]) -> list[tuple[str, str]]:
    """With an 856 for each link to a deposited file, after the fields that come before it."""
    new = [field for each in links for field in link_fields(each) if field not in fields]
    place = next((n for n, (tag, _) in enumerate(fields) if tag > "856"), len(fields))
    return [*fields[:place], *new, *fields[place:]]


class MarcXmlWriter(_MarcWriter, XmlWriter):
    """MARCXML, valid against MARC21slim.xsd whatever the original was."""

    name = "marc21"
    media_type = "application/marcxml+xml"
    namespace = MARCXML
    schema = _SCHEMA

    def begin(self) -> bytes:
        return f"{DECLARATION}<collection{_NAMESPACES}>\n".encode()

    def write(self, record: Record, uri: str | None = None) -> bytes:
        return f"<record>{self._content(record, uri)}</record>\n".encode()

    def element(self, record: Record, uri: str | None = None) -> bytes:
        return f"<record{_NAMESPACES}>{self._content(record, uri)}</record>".encode()

    def end(self) -> bytes:
        return b"</collection>\n"

    def _content(self, record: Record, uri: str | None) -> str:
        leader, (tags, contents, controls) = self._legal_parts(record, uri)
        control = [
            f'<controlfield tag="{tag}">{escape_text(text)}</controlfield>'
            for tag, text in zip(tags, contents[:controls], strict=False)
        ]
        data = _data_fields_xml(tags[controls:], contents[controls:])
        return f"<leader>{leader}</leader>{''.join(control)}{data}"


def _data_fields_xml(tags: Sequence[str], contents: Sequence[str]) -> str:
    """Escapes and opens all subfields at once, which is several times faster than one by one."""
    if not tags:
        return ""
    pieces = _ESCAPED_CODE.split(escape_text(FIELD_END.join(contents)))
    pieces[1::2] = map(_NEXT_SUBFIELD.__getitem__, pieces[1::2])
    # Each field is now its indicators, one "</subfield>" too many, and its subfields.
    return "".join(
        [
            f'<datafield tag="{tag}" ind1="{xml[0]}" ind2="{xml[1]}">{xml[13:]}'
            "</subfield></datafield>"
            for tag, xml in zip(tags, "".join(pieces).split(FIELD_END), strict=True)
        ]
    )


class Iso2709Writer(_MarcWriter):
    """ISO 2709 in UTF-8. A field that is too long is repeated; a record that is, refused."""

    name = "iso2709"
    media_type = "application/marc"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        leader, fields = self._legal_parts(record, uri)
        try:
            return serialise(leader, zip(fields.tags, fields.contents, strict=True))
        except MarcError as error:
            name = record.identifier or self.attributes.title(record) or "without an identifier"
            raise WriteError(
                f"The record {name} does not fit ISO 2709: {error}. "
                "MARCXML (--to marc21) has no such limit."
            ) from None
