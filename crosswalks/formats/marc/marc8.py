"""MARC-8 and ISO 5426, the library character sets that put a diacritic before its letter."""

import codecs
import re
from functools import cache, lru_cache
from unicodedata import normalize

UNKNOWN = "\ufffd"
_ASCII, _ANSEL, _EACC = 0x42, 0x45, 0x31

_MARKS = "\u0300-\u036f\ufe20-\ufe23\u05b0-\u05c2\ufb1e\u064b-\u0652"
_MARKS_BEFORE_LETTER = re.compile(f"([{_MARKS}][{_MARKS}]{{0,7}})([^\x1e\x1f]?)")
_MARKS_BEFORE_CODE = re.compile(f"\x1f([{_MARKS}]+)([a-z0-9])")
_SUBFIELD_WITH_ESCAPE = re.compile(rb"(\x1b[^\x1e\x1f\r\n]*)")
_ESCAPE = re.compile(rb"\x1b(?:([gbps])|(\$?[(,)\-]|\$)!?([0-~])|[$(,)\-!]*)")
# Innovative's systems write a character that they cannot export as its code in braces.
_EACC_UNIT = re.compile(rb"\{([0-9a-fA-F]{6})\}|[!-\x7f][ -\x7f]{2}|.", re.DOTALL)
_EACC_WITHOUT_ESCAPES = re.compile(r"\$1((?:[!-~][ -~]{2}| ){1,3400}?)\(B")

_ISO5426_UPPER_HALF = (
    "\xa0¡„£$¥†§′‘“«♭©℗®"
    "ʻʼ‚\ufffd\ufffd\ufffd‡·″’”»♯ʹʺ¿"
    "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307"
    "\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c"
    "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324"
    "\u0332\u0333\u0329\u032d\ufffd\ufe20\ufe21\ufe23"
    "\ufffdÆĐ\ufffd\ufffd\ufffdĲ\ufffdŁØŒ\ufffdÞ\ufffd\ufffd\ufffd"
    "\ufffdæđð\ufffdıĳ\ufffdłøœßþ\ufffd\ufffd\ufffd"
)


@cache
def _character_sets() -> dict[int, dict[int, str]]:
    """Each MARC-8 set by its final escape byte, with codes stripped of their high bit."""
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    sets = {
        final: {code & 0x7F7F7F: chr(point) for code, (point, _) in table.items()}
        for final, table in CODESETS.items()
    }
    sets[_EACC].update((code, chr(point)) for code, point in ODD_MAP.items())
    return sets


@cache
def _table(g0: int, g1: int) -> str:
    """The character of each of the 256 bytes while the given sets are in force."""
    sets = _character_sets()
    # Greek symbols, subscripts and superscripts are tiny sets that records often fail to leave.
    low = sets[_ASCII] | sets[g0] if g0 in b"gbp" else sets.get(g0, {})
    high = sets.get(g1, {})
    return "".join(
        [chr(byte) for byte in range(0x21)]
        + [low.get(byte, UNKNOWN) for byte in range(0x21, 0x80)]
        + [sets[_ANSEL].get(byte, UNKNOWN) for byte in range(0x21)]
        + [high.get(byte, UNKNOWN) for byte in range(0x21, 0x80)]
    )


def ansel_table() -> str:
    """The character of each byte in MARC-8's default, Latin state."""
    return _table(_ASCII, _ANSEL)


@cache
def iso5426_table() -> str:
    """The character of each byte in ISO 646 with ISO 5426."""
    controls = UNKNOWN * 8 + "\x98\x9c" + UNKNOWN * 22
    return "".join(map(chr, range(0x80))) + controls + _ISO5426_UPPER_HALF


def decode_marc8(data: bytes, repairs: list[str]) -> str:
    """MARC-8 as composed text. Delimiters pass through, and each one resets the character sets."""
    if b"\x1b" not in data:
        return _composed(_translate(data, ansel_table()), repairs)
    pieces = _SUBFIELD_WITH_ESCAPE.split(data)
    text = "".join(_decode_escaped(piece, repairs) for piece in pieces)
    return normalize("NFC", _composed(text, repairs))


def decode_without_escapes(text: str, repairs: list[str]) -> str:
    """Restores East Asian text that lost its escape characters, as it does on a way through XML."""

    def restored(match: re.Match[str]) -> str:
        decoded = _decode_east_asian(match[1].encode())
        # A price and a bracket can look the same, but do not spell characters throughout.
        if decoded.isspace() or re.search(f"[!-~{UNKNOWN}]", decoded):
            return match[0]
        repairs.append("marc8-escape")
        return decoded

    return _EACC_WITHOUT_ESCAPES.sub(restored, text)


def decode_iso5426(data: bytes, repairs: list[str]) -> str:
    """ISO 5426 as composed text."""
    return _composed(_translate(data, iso5426_table()), repairs)


@lru_cache(maxsize=2048)
def _letter(marks: str, base: str) -> str:
    """Composing letter by letter is far cheaper than normalising a whole record."""
    return normalize("NFC", (base or " ") + marks)


def _composed(text: str, repairs: list[str]) -> str:
    if UNKNOWN in text:
        repairs.append("undecodable-bytes")
    if _MARKS_BEFORE_CODE.search(text):
        repairs.append("subfield-code")
        text = _MARKS_BEFORE_CODE.sub(lambda m: f"\x1f{m[2]}{''.join(dict.fromkeys(m[1]))}", text)
    return _MARKS_BEFORE_LETTER.sub(lambda match: _letter(match[1], match[2]), text)


def _translate(data: bytes, table: str) -> str:
    return codecs.charmap_decode(data, "strict", table)[0]


def _decode_escaped(data: bytes, repairs: list[str]) -> str:
    g0, g1 = _ASCII, _ANSEL
    runs = []
    position = 0
    for escape in _ESCAPE.finditer(data):
        runs.append(_decode_run(data[position : escape.start()], g0, g1))
        position = escape.end()
        short, target, final = escape.groups()
        if short:
            g0 = _ASCII if short == b"s" else short[0]
        elif not final or final[0] not in _character_sets():
            repairs.append("marc8-escape")
            g0 = _ASCII
        elif target[-1] in b")-":
            g1 = final[0]
        else:
            g0 = final[0]
    runs.append(_decode_run(data[position:], g0, g1))
    return "".join(runs)


def _decode_run(data: bytes, g0: int, g1: int) -> str:
    if g0 == _EACC:
        return _decode_east_asian(data)
    if g1 == _EACC:
        return "".join(
            _translate(run, _table(g0, _ANSEL))
            if run.isascii()
            else _decode_east_asian(bytes(byte & 0x7F for byte in run))
            for run in re.split(rb"([\x80-\xff]+)", data)
        )
    return _translate(data, _table(g0, g1))


def _decode_east_asian(data: bytes) -> str:
    """Three bytes a character; a space, or what is left over at the end, is taken singly."""
    characters, single = _character_sets()[_EACC], ansel_table()
    text = []
    position, last_space = 0, data.rfind(b" ")
    while unit := _EACC_UNIT.match(data, position):
        position = unit.end()
        if len(unit[0]) == 1:
            text.append(single[unit[0][0]])
            continue
        text.append(characters.get(int(unit[1] or unit[0].hex(), 16), UNKNOWN))
        # After a lost byte, the rest of the run is in step with its end.
        if text[-1] == UNKNOWN and not unit[1] and (excess := (len(data) - position) % 3):
            position += 0 if position <= last_space else excess - 3
    return "".join(text)
