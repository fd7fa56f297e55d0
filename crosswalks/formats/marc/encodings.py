"""Detecting and decoding one MARC record's character set, since leader/09 is often wrong."""

import re
from functools import cache, lru_cache
from typing import NamedTuple
from unicodedata import combining, normalize

from crosswalks.formats.marc.marc8 import (
    UNKNOWN,
    ansel_table,
    decode_iso5426,
    decode_marc8,
    iso5426_table,
)
from crosswalks.formats.marc.record import MarcError
from schemas.code_pages import guess_code_page

UTF8, MARC8, ISO5426 = "utf-8", "marc-8", "iso5426"
CODE_PAGE = "a code page"

_HIGH_RUN = re.compile(rb"[\x80-\xff][\x80-\xff]*.?", re.DOTALL)
_MARC8_ESCAPE = re.compile(rb"\x1b(?:[gbps]|\$?[(,)\-]!?[1-4BENQS]|\$1)")
_ESCAPED_RUN = re.compile("\x1b[\x1b -~]*")
_FIELDS = re.compile(rb"[^\x1e\n]+")
_CARON_LANGUAGE = re.compile(rb"cze|slo|slv|hrv|srp|scr|scc|bos|lit|lav|est")

# The letters that each diacritic usually stands on, in living languages and in romanisation.
_USUAL_LETTERS = {
    "\u0300": "aeiou",
    "\u0301": "aeiouycnsz",
    "\u0302": "aeiouwy",
    "\u0303": "ano",
    "\u0304": "aeiou",
    "\u0306": "aeiogu",
    "\u0307": "ezinmf",
    "\u0308": "aeiouy",
    "\u0309": "aeiouy",
    "\u030a": "au",
    "\u030b": "ou",
    "\u030c": "cdelnrstz",
    "\u0323": "adehiklmnorstuvz",
    "\u0325": "r",
    "\u0326": "st",
    "\u0327": "cst",
    "\u0328": "aeiu",
    "\u0332": "dhkgstz",
    "\ufe20": "itzk",
    "\ufe21": "aueshn",
}
# Pairs that are good in a library set and also everyday Windows text: ão, än, ña, łe, Ös, ...
_TWO_READINGS = re.compile(
    rb"\xe2[ncs]|\xe3[oe]|\xe4n|\xe6g|\xe7[ei]|\xe9[a-z]|\xf1[ae]|\xf3.|\xc4n|"
    rb"[\xb1\xb3\xc5\xc9\xd3\xd6\xea\xf8]."
)
_UNDEFINED = -3


class Verdict(NamedTuple):
    """What one record's bytes say about their encoding."""

    encoding: str
    """`UTF8`, `MARC8`, `ISO5426` or `CODE_PAGE`."""
    certain: bool
    """If not, the other records of the file know better."""


def is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def judge(data: bytes) -> Verdict:
    """The encoding of a record that is not valid UTF-8."""
    if b"\x1b" in data and _MARC8_ESCAPE.search(data):
        return Verdict(MARC8, True)
    scores = zip((0, 0, 0), *map(_scores, _HIGH_RUN.findall(data)), strict=True)
    as_utf8, as_marc8, as_iso5426 = scores
    utf8, marc8, iso5426 = sum(as_utf8), sum(as_marc8), sum(as_iso5426)
    if utf8 > 0 and utf8 >= marc8:
        return Verdict(UTF8, True)
    encoding, each = (MARC8, as_marc8) if marc8 >= iso5426 else (ISO5426, as_iso5426)
    if sum(each) > 0:
        return Verdict(encoding, min(each) == 0 and abs(marc8 - iso5426) > 1)
    if min(as_marc8) < 0:
        return Verdict(CODE_PAGE, marc8 <= _UNDEFINED)
    # MARC-8's caron is Windows's é, which far more languages use.
    acute = b"\xe9" in data and not _CARON_LANGUAGE.search(data)
    return Verdict(CODE_PAGE if acute else MARC8, False)


@lru_cache(maxsize=4096)
def _scores(run: bytes) -> tuple[int, int, int]:
    """How well high bytes and the byte after them read as UTF-8, MARC-8 and ISO 5426."""
    text = run.decode("utf-8", "replace")
    bad = text.count(UNKNOWN)
    utf8 = 2 * (sum(char > "\x7f" for char in text) - bad) - 2 * bad
    marc8, iso5426 = _score(run, ansel_table()), _score(run, iso5426_table())
    if _TWO_READINGS.fullmatch(run):
        return utf8, min(0, marc8), min(0, iso5426)
    return utf8, marc8, iso5426


def _score(run: bytes, table: str) -> int:
    *high, last = [table[byte] for byte in run]
    if UNKNOWN in high or last == UNKNOWN:
        return _UNDEFINED
    if len(high) > 3:
        return -len(high)
    letter = normalize("NFD", last)[0].lower()
    marks = [char for char in high if combining(char)]
    if not marks:
        return _score_spacing(high[-1], last) if high else 0
    if not combining(high[-1]):
        return 1 if high[-1].isalpha() and len(marks) == 1 and high[-1] not in "ʹʺʻʼ" else -1
    if not letter.isalpha():
        return -2
    return 2 if all(letter in _USUAL_LETTERS.get(mark, "") for mark in marks) else -1


def _score_spacing(char: str, following: str) -> int:
    if char in "£©℗€":
        return -1 if following.islower() else 2 if following.isdigit() else 0
    if char in "¿¡°♭♯®±ℓ†‡§¥$":
        return -1 if following.isalpha() and (following.islower() or char not in "¿¡") else 0
    return 1 if char in "ʹʺʻʼøœ\x98\x9c" else 0


def decode(data: bytes, encoding: str | None, repairs: list[str]) -> tuple[str, str]:
    """A record's text and the encoding that was used. With no `encoding`, the bytes decide."""
    if encoding is None or encoding == UTF8:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            encoding = encoding or judge(data).encoding
        else:
            if "\x1b" not in text:
                return text, UTF8
            if text.isascii():
                return decode_marc8(data, repairs), MARC8
            repairs.append("marc8-escape")  # Left behind by a conversion to UTF-8.
            return _ESCAPED_RUN.sub(lambda run: decode_marc8(run[0].encode(), []), text), UTF8
    if encoding == MARC8:
        return decode_marc8(data, repairs), MARC8
    if encoding == ISO5426:
        return decode_iso5426(data, repairs), ISO5426
    if encoding == UTF8:
        return _FIELDS.sub(lambda field: _as_utf8(field[0], repairs), data).decode(), UTF8
    if encoding == CODE_PAGE:
        encoding = guess_code_page(data)
    text = data.decode(_codec(encoding), "replace")
    if UNKNOWN in text:
        repairs.append("undecodable-bytes")
    return text, encoding


@cache
def _codec(encoding: str) -> str:
    try:
        b"text".decode(encoding, "replace")
    except LookupError:
        raise MarcError(f"The record is in the unknown encoding {encoding!r}.") from None
    return encoding


def _as_utf8(field: bytes, repairs: list[str]) -> bytes:
    """A field of a UTF-8 record: it may have a few bad bytes, or be pasted from an older record."""
    if is_utf8(field):
        return field
    if field.decode("utf-8", "ignore").isascii():
        verdict = judge(field)
        if verdict.encoding in (MARC8, CODE_PAGE):
            repairs.append("mixed-encodings")
            return decode(field, verdict.encoding, repairs)[0].encode()
    repairs.append("undecodable-bytes")
    return field.decode("utf-8", "replace").encode()
