"""Repairs to a decoded MARC record, in any serialisation."""

import re
from collections.abc import Iterable, Sequence
from unicodedata import normalize

from crosswalks.formats.marc.marc8 import decode_without_escapes
from crosswalks.formats.marc.record import (
    FIELD_END,
    SUBFIELD,
    Field,
    MarcError,
    MarcRecord,
    leading_controls,
    subfields,
)

_DEFAULT_LEADER = "00000nam a2200000   4500"
_BLANKS = str.maketrans("#^\\_-\xa0\x00", "       ")

_NUMBER = frozenset(("001",))
_ODD_CODE = re.compile("\x1f([^!-?A-{}~])")
_ODD_START = re.compile("\x1e(?![^\x1e\x1f][^\x1e]\x1f)")
# A cataloguer with a Cyrillic keyboard types the code that looks right.
_LOOK_ALIKES = dict(zip("асеорху", "aceopxy", strict=True))
_REFERENCE = re.compile(r"&#(?:[xX]([0-9a-fA-F]{2,6})|([0-9]{2,7}));")
_ENTITY = re.compile("&(?:amp;)*(amp|lt|gt|quot|apos);")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}

_WINDOWS_CONTROLS = {
    ord(char): byte
    for byte in range(0x80, 0xA0)
    for char in bytes([byte]).decode("cp1252", "ignore")
}
_CONTINUATION = "[\x80-\xbf" + "".join(map(chr, _WINDOWS_CONTROLS)) + "]"
_TWICE_ENCODED = re.compile(f"[Â-ÅÈÊÌÎ-Ñ×-Ùá-í]{_CONTINUATION}")


def plain(text: str) -> str:
    """Text from XML or JSON, without the characters that would pass for MARC's delimiters."""
    return text.replace(FIELD_END, " ").replace(SUBFIELD, " ")


def from_fields(leader: str, fields: Iterable[Field], repairs: list[str]) -> MarcRecord:
    """A sound record from the parts found by the parser of a text format."""
    tags, contents = [], []
    for tag, content in fields:
        if len(tag) != 3:
            repairs.append("tag")
            tag = tag.strip().zfill(3)
        tags.append(tag)
        contents.append(content)
    return assemble(leader, tags, FIELD_END.join(contents), repairs)


def assemble(leader: str, tags: Sequence[str], body: str, repairs: list[str]) -> MarcRecord:
    """A sound record from its fields' joined contents, in which a fault is found with one scan.

    In the result each data field has two indicators and at least one subfield.
    """
    if not tags and leader[5:6] != "d":
        raise MarcError("The record has no fields.")
    if not body.isascii() and _TWICE_ENCODED.search(body):
        body = FIELD_END.join([_decode_again(each, repairs) for each in body.split(FIELD_END)])
    if "&" in body:
        body = _resolve_references(body, repairs)
    if "$" in body and "$1" in body:
        body = decode_without_escapes(body, repairs)
    if _ODD_CODE.search(body) or body.endswith(SUBFIELD):
        repairs.append("subfield-code")
        body = FIELD_END.join(map(_mend_codes, body.split(FIELD_END)))
    contents = body.split(FIELD_END) if tags else []
    if not _plainly_sound(tags, body):
        for index, (tag, content) in enumerate(zip(tags, contents, strict=False)):
            if tag < "010":
                if SUBFIELD in content:
                    contents[index] = _mend_control_field(tag, content, repairs)
            elif content[2:3] != SUBFIELD or content[0] == SUBFIELD:
                contents[index] = _mend_data_field(tag, content, repairs)
    leader = _mend_leader(leader, repairs)
    named = tuple(dict.fromkeys(repairs)) if repairs else ()
    return MarcRecord(leader, tags, contents, named)


def _plainly_sound(tags: Sequence[str], body: str) -> bool:
    """Whether control fields come first and only sound data fields follow, as in most records."""
    controls = leading_controls(body, _ODD_START)
    return controls > 0 and max(tags[:controls]) < "010" and _NUMBER.isdisjoint(tags[controls:])


def _mend_leader(leader: str, repairs: list[str]) -> str:
    if len(leader) != 24:
        repairs.append("leader")
        if leader[:1].isalpha() and len(leader) <= 19:
            leader = "00000" + leader  # A blank record length was trimmed as white space.
        leader = leader[:24] + _DEFAULT_LEADER[len(leader) :]
    return leader if leader.replace(" ", "").isalnum() else leader.translate(_BLANKS)


def _decode_again(content: str, repairs: list[str]) -> str:
    """Undoes UTF-8 that was taken for Latin-1 and encoded again, if the whole field agrees."""
    while _TWICE_ENCODED.search(content):
        try:
            content = content.translate(_WINDOWS_CONTROLS).encode("latin-1").decode()
        except UnicodeError:
            break
        repairs.append("double-encoding")
    return content


def _resolve_references(body: str, repairs: list[str]) -> str:
    def character(match: re.Match[str]) -> str:
        point = int(match[1], 16) if match[1] else int(match[2])
        if point < 0x20 or point > 0x10FFFF or 0xD800 <= point <= 0xDFFF:
            return match[0]
        repairs.append("character-reference")
        return chr(point)

    body, entities = _ENTITY.subn(lambda match: _ENTITIES[match[1]], body)
    if entities:
        repairs.append("character-reference")
    return _REFERENCE.sub(character, body) if "&#" in body else body


def _mend_codes(content: str) -> str:
    """Drops delimiters that introduce nothing, and finds a legal code for each illegal one."""
    head, *parts = content.split(SUBFIELD)
    mended = [head]
    for part in filter(None, parts):
        if _ODD_CODE.match(SUBFIELD + part):
            letter = _LOOK_ALIKES.get(part[0]) or normalize("NFD", part[0])[0]
            if "a" <= letter <= "z":
                part = letter + part[1:]
            else:  # The code was left out, and the text begins at once.
                part = ("a" if len(mended) == 1 else "?") + part
        mended.append(part)
    return SUBFIELD.join(mended)


def _mend_control_field(tag: str, content: str, repairs: list[str]) -> str:
    """Some national formats give 00X fields subfields; the control number is the first of them."""
    if tag == "001":
        repairs.append("control-field")
        head = content.partition(SUBFIELD)[0]
        return head if len(head) > 2 else subfields(content)[0][1]
    return content if content.find(SUBFIELD) == 2 else _mend_data_field(tag, content, repairs)


def _mend_data_field(tag: str, content: str, repairs: list[str]) -> str:
    head, delimiter, rest = content.partition(SUBFIELD)
    if not delimiter and not tag.isdigit():
        return f"  {SUBFIELD}a{content}"  # A local control field, such as Aleph's FMT.
    if len(head) <= 2 or (delimiter and len(head.rstrip()) <= 3):
        repairs.append("indicators" if delimiter else "empty-field")
        return head[:2].ljust(2) + SUBFIELD + (rest or "a")
    repairs.append("subfield-code")
    if re.match(r"[\d ]{2}(?!\d)", head):
        return f"{head[:2]}{SUBFIELD}a{head[2:]}{delimiter}{rest}"
    return f"  {SUBFIELD}a{content}"
