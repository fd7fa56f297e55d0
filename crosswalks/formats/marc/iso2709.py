"""Parsing and serialising one ISO 2709 record.

Terminators are trusted over numbers: lengths and offsets are what conversions leave stale.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from struct import Struct

from crosswalks.formats.marc.encodings import MARC8, UTF8, decode
from crosswalks.formats.marc.record import FIELD_END, SUBFIELD, Field, MarcError, MarcRecord
from crosswalks.formats.marc.repairs import assemble

MAX_RECORD_LENGTH = 99_999
_MAX_FIELD_LENGTH = 9_999
_ENTRY = 12
_DIRECTORY = re.compile(r"(?:...[0-9]{9})++", re.DOTALL)

_TagSlicer = Callable[[str], tuple[str, ...]]
_OffsetSlicer = Callable[[bytes], tuple[bytes, ...]]


def parse(data: bytes, encoding: str | None = None) -> MarcRecord:
    """Decodes one record, naming each repair. Raises `MarcError`."""
    repairs: list[str] = []
    if not data.endswith(b"\x1d"):
        data += b"\x1d"
    if data[:5] != b"%05d" % len(data):
        data = _mend_length(data, repairs)
    base = data.find(b"\x1e", 24) + 1
    if not base:
        raise MarcError("The record has no directory.")
    head = data[: base - 1].decode("latin-1")
    if head[12:17] != str(base).zfill(5):
        repairs.append("base-address")
    body = data[base:-1]
    if body.endswith(b"\x1e"):
        body = body[:-1]
    elif body:
        repairs.append("field-terminator")
    leader = head[: _leader_length(head)]
    tags, body = _read_directory(head[len(leader) :], body, repairs)
    if b"\x1f" not in body and any(tag >= "010" for tag in tags):
        raise MarcError("No field has subfields, so the record is neither MARC 21 nor UNIMARC.")
    text, used = decode(body, encoding, repairs)
    if used != (UTF8 if head[9] == "a" else MARC8) and "245" in tags and not text.isascii():
        repairs.append("encoding-label")
    # The bytes were counted with the directory, and UTF-8 gives a terminator for each.
    if (used != UTF8 or repairs) and text.count(FIELD_END) != max(len(tags) - 1, 0):
        raise MarcError(f"The record's fields cannot be told apart in the encoding {used}.")
    return assemble(leader, tags, text, repairs)


def _mend_length(data: bytes, repairs: list[str]) -> bytes:
    unwrapped = data.replace(b"\r", b"").replace(b"\n", b"")
    if data[:5] == b"%05d" % len(unwrapped) or b"\n" in data[: data.find(b"\x1e")]:
        repairs.append("line-breaks")  # The file went through mail, or a transfer as text.
        return unwrapped
    repairs.append("record-length")
    return data


def _leader_length(head: str) -> int:
    """24, unless the leader lost or gained a few characters and so shifted the directory."""
    shift = (len(head) + _ENTRY // 2) % _ENTRY - _ENTRY // 2
    if (
        shift
        and _DIRECTORY.fullmatch(head, 24 + shift)
        and head[31 + shift : 36 + shift] == "00000"
    ):
        return 24 + shift
    return 24


@lru_cache(maxsize=256)
def _slicers(count: int) -> tuple[_TagSlicer, _OffsetSlicer]:
    """What takes all the tags, and all the offsets, out of a directory in one call."""
    starts = range(0, count * _ENTRY, _ENTRY)
    return (
        itemgetter(*[slice(start, start + 3) for start in starts]),
        Struct("7x5s" * count).unpack,
    )


def _read_directory(directory: str, body: bytes, repairs: list[str]) -> tuple[Sequence[str], bytes]:
    """The tags, and the body with its fields in the same order."""
    count = body.count(b"\x1e") + 1
    if 1 < count < 500 and len(directory) == count * _ENTRY:
        tags, offsets = _slicers(count)
        starts = list(offsets(directory.encode("latin-1")))
        if starts == sorted(starts):
            return tags(directory), body
    if not directory and not body:
        return (), b""
    return _read_odd_directory(directory, body, repairs)


def _read_odd_directory(
    directory: str, body: bytes, repairs: list[str]
) -> tuple[Sequence[str], bytes]:
    entries = [directory[start : start + _ENTRY] for start in range(0, len(directory), _ENTRY)]
    tags = [entry[:3] for entry in entries]
    fields = body.split(b"\x1e")
    if _DIRECTORY.fullmatch(directory) and len(body) <= MAX_RECORD_LENGTH:
        spans = [(int(entry[7:]), int(entry[3:7])) for entry in entries]
        if addressed := _addressed_fields(spans, body + b"\x1e"):
            if len(addressed) != len(fields):
                repairs.append("directory")
            return tags, b"\x1e".join(addressed)
        if len(entries) == len(fields) and len({start for start, _ in spans}) == len(spans):
            # The offsets are stale, but they still tell which field comes where.
            repairs.append("directory")
            return [tag for _, tag in sorted(zip(spans, tags, strict=True))], body
    repairs.append("directory")
    if len(directory) == len(fields) * _ENTRY:
        return tags, body
    if len(directory) == len(filled := [field for field in fields if field]) * _ENTRY:
        return tags, b"\x1e".join(filled)  # Terminators were doubled.
    if widened := _widened_tags(directory, fields):
        return widened, body
    raise MarcError(
        f"The directory lists {len(entries)} fields, the record holds {len(fields)}, "
        "and they cannot be matched."
    )


def _addressed_fields(spans: list[tuple[int, int]], body: bytes) -> list[bytes] | None:
    """The fields where the directory says they are, counting bytes or else characters."""
    total = sum(length for _, length in spans)
    for unit in ("latin-1", "utf-8"):
        text = body.decode(unit, "surrogateescape")
        if total > len(text):
            break
        fields = [text[start : start + length] for start, length in spans]
        if sum(not field.endswith(FIELD_END) for field in fields) <= (total == len(text)):
            return [field.encode(unit, "surrogateescape") for field in _without_strays(fields)]
    return None


def _without_strays(fields: list[str]) -> list[str]:
    """Deals with terminators inside the addressed fields.

    A tool that once cut the record at stale offsets left the tail of one field at the head of
    the next, with a terminator of its own. Any other stray terminator is just a bad character.
    """
    mended: list[str] = []
    for field in fields:
        tail, stray, own = field.removesuffix(FIELD_END).rpartition(FIELD_END)
        if stray and own[2:3] == SUBFIELD and SUBFIELD in tail and SUBFIELD in "".join(mended[-1:]):
            mended[-1] += tail[tail.index(SUBFIELD) :].replace(FIELD_END, " ")
            mended.append(own)
        else:
            mended.append((tail + stray + own).replace(FIELD_END, " "))
    return mended


def _widened_tags(directory: str, fields: list[bytes]) -> list[str] | None:
    """The tags of a directory whose writer let big numbers take more digits than they may."""
    tags = []
    position = offset = 0
    for field in fields:
        tags.append(directory[position : position + 3])
        position += 3 + len(f"{len(field) + 1:04}{offset:05}")
        offset += len(field) + 1
    return tags if position == len(directory) else None


def serialise(leader: str, fields: Iterable[Field]) -> bytes:
    """A record in UTF-8, from legal parts. Raises `MarcError` if it cannot fit."""
    entries, bodies = [], []
    offset = 0
    for tag, content in fields:
        data = content.encode()
        for piece in (data,) if len(data) < _MAX_FIELD_LENGTH else _split_field(tag, content):
            entries.append(f"{tag}{len(piece) + 1:04}{offset:05}")
            bodies.append(piece)
            offset += len(piece) + 1
    base = 25 + _ENTRY * len(entries)
    if (length := base + offset + 1) > MAX_RECORD_LENGTH:
        raise MarcError(f"it takes {length:,} bytes, and the limit is {MAX_RECORD_LENGTH:,}")
    head = f"{length:05}{leader[5:12]}{base:05}{leader[17:]}{''.join(entries)}"
    return b"\x1e".join([head.encode(), *bodies, b"\x1d"])


def _split_field(tag: str, content: str) -> Iterator[bytes]:
    """An oversize field as repeated fields, cut between subfields or else between words."""
    if content[2:3] != SUBFIELD:
        raise MarcError(f"its control field {tag} is longer than {_MAX_FIELD_LENGTH:,} bytes")
    indicators, rest = content[:2].encode(), content[2:].encode()
    if len(rest) > MAX_RECORD_LENGTH:
        raise MarcError(f"its field {tag} alone is over the limit of {MAX_RECORD_LENGTH:,} bytes")
    room = _MAX_FIELD_LENGTH - 3
    while len(rest) > room:
        if (cut := rest.rfind(b"\x1f", 1, room + 1)) > 0:
            yield indicators + rest[:cut]
            rest = rest[cut:]
            continue
        space = rest.rfind(b" ", 3, room + 1)
        cut = space if space > 0 else len(rest[:room].decode("utf-8", "ignore").encode())
        yield indicators + rest[:cut]
        rest = rest[:2] + rest[cut:].removeprefix(b" ")
    yield indicators + rest
