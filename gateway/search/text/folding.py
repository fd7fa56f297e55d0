"""Text folding, the same for the index and for queries.

Folded text is lower case, without accents or punctuation, with one space between words. In
scripts that are written without spaces each character is a word, so that any stretch of a title
can be found as a phrase.
"""

import re
import unicodedata
from binascii import b2a_base64
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from hashlib import blake2s
from string import ascii_letters, digits
from typing import NamedTuple
from zlib import crc32

LONGEST_KEY = 160
ABRIDGED_LENGTH = 24
LONGEST_WHOLE = ABRIDGED_LENGTH + 8
"""The longest key that `abridge` leaves as it is."""
KEY_ALPHABET = " 0123456789Uabcdefghijklmnopqrstuvwxyz~"
"""Every character that a key can hold, in order."""

_KEPT = (ascii_letters + digits + "\0").encode() + bytes(range(128, 256))
_ASCII = bytes(byte if byte in _KEPT else 32 for byte in range(256)).lower()
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_ASCII_WORD = re.compile("[A-Za-z0-9]+")
_SIGNED_LETTER = re.compile(r"(?<![A-Za-z0-9])([A-Za-z])(\+\+|#)(?![A-Za-z0-9])")
_ESCAPE = re.compile("~(?:U([0-9a-f]{8})|x([0-9a-f]{2})|([0-9a-f]{4}))")
# Marks that a writer may leave out, and the signs of romanisation. The vowel signs of Indic
# scripts and the voicing marks of kana are part of the spelling, and stay.
_OPTIONAL = re.compile(
    "[\u02b9-\u02ff\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"
    "\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff"
    "\ufe00-\ufe0f\ufe20-\ufe2f\U000e0100-\U000e01ef]"
)
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u31f0-\u31ff"
    "\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff]"
)
_LATIN_NAME = re.compile(r"LATIN (?:\w+ )*?(?:LETTER|LIGATURE) (?:[\w-]+ )*?([A-Z]{1,2})(?: BAR)?")
# Letters whose Unicode names do not tell what is typed for them.
_TYPED_AS = {
    **{"þ": "th", "ð": "d", "ŋ": "n", "ĸ": "q", "ə": "e", "ʒ": "z", "ʃ": "s", "ɣ": "g"},
    **{"ƿ": "w", "ȝ": "y", "ɑ": "a", "ɩ": "i", "ʊ": "u", "ƕ": "hv", "ẟ": "d"},
    **{"ى": "ي", "ی": "ي", "ک": "ك", "ة": "ه", "ٱ": "ا"},
}


class Token(NamedTuple):
    """A folded word, and where it stands in the text that it came from."""

    word: str
    start: int
    end: int


def _plain(char: str) -> str:
    """One lower-case character that has no decomposition, as a reader would type it."""
    category = unicodedata.category(char)
    if _OPTIONAL.match(char) or (category == "Cf" and char != "\u200b"):
        return ""
    if category == "Nd":
        return str(unicodedata.digit(char))
    if category[0] not in "LMN":
        return " "
    if char.isascii() or char in _TYPED_AS:
        return _TYPED_AS.get(char, char)
    name, modified, _ = unicodedata.name(char, "").partition(" WITH ")
    if latin := _LATIN_NAME.fullmatch(name):
        return latin[1].lower()
    if modified and category == "Ll":
        with suppress(KeyError):
            return _plain(unicodedata.lookup(name).lower())
    return char


@lru_cache(maxsize=32768)
def _fold_character(char: str) -> str:
    if unicodedata.category(char) in ("So", "Sk"):
        return " "  # Or the sign for a trade mark would end its word in "tm".
    parts = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", char).casefold())
    plain = unicodedata.normalize("NFC", "".join(map(_plain, parts)))
    return _UNSPACED.sub(r" \g<0> ", plain)


@lru_cache(maxsize=32768)
def _fold_run(run: str) -> str:
    if "\uff9e" in run or "\uff9f" in run:  # Half-width kana take their voicing marks this way.
        run = unicodedata.normalize("NFKC", run)
    return "".join(map(_fold_character, unicodedata.normalize("NFC", run)))


def _spell_sign(match: re.Match[str]) -> str:
    return f"{match[1]} {'sharp' if match[2] == '#' else 'plusplus'}"


def _folded(text: str) -> str:
    if not text.isascii():
        text = _NOT_ASCII.sub(lambda match: _fold_run(match[0]), text)
    if "#" in text or ("+" in text and "++" in text):
        text = _SIGNED_LETTER.sub(_spell_sign, text)
    data = text.encode().translate(_ASCII).replace(b"  ", b" ").replace(b"  ", b" ")
    return (b" ".join(data.split()) if b"  " in data else data).decode()


def fold(text: str) -> str:
    """``lodz 1914 18`` for "Łódź, 1914-18"."""
    return _folded(text.replace("\0", " ")).strip(" ")


def fold_all(texts: Sequence[str]) -> list[str]:
    """Each of a record's texts folded, several times faster than one by one."""
    each = [*map(str.strip, _folded("\0".join(texts)).split("\0"))]
    return each if len(each) == len(texts) else [fold(text) for text in texts]


def to_key(folded: str) -> str:
    """Folded text as a dictionary holds it: short, and in an alphabet that can be enumerated."""
    key = folded[:LONGEST_KEY].rstrip()
    if key.isascii():
        return key
    return key.encode("ascii", "backslashreplace").decode().replace("\\u", "~").replace("\\", "~")


def key_of(text: str) -> str:
    """What all spellings of one value have in common."""
    return to_key(fold(text))


def abridge(key: str) -> str:
    """A long key as its beginning and a checksum. Dictionaries cost by the letter to build."""
    if len(key) <= LONGEST_WHOLE:
        return key
    if "~" not in key:
        return key[:ABRIDGED_LENGTH] + crc32(key.encode()).to_bytes(4).hex()
    text = text_of_key(key)
    if len(text) <= LONGEST_WHOLE:
        return key
    return to_key(f"{text[:ABRIDGED_LENGTH]}{crc32(key.encode()):08x}")


def digest(key: str) -> str:
    """A short stand-in for a key that is only ever looked up whole. It has 54 bits."""
    return b2a_base64(blake2s(key.encode(), digest_size=7).digest())[:9].decode()


def text_of_key(key: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1] or match[2] or match[3], 16)), key)


def tokens(text: str) -> Iterator[Token]:
    """The words of composed `text`, each with its place there."""
    if text.isascii():
        for match in _ASCII_WORD.finditer(text):
            yield Token(match[0].lower(), *match.span())
            if sign := _SIGNED_LETTER.match(text, match.start()):
                yield Token(_spell_sign(sign)[2:], *sign.span(2))
        return
    word, start = "", 0
    for place, char in enumerate(text):
        for letter in _fold_character(char):
            if letter != " ":
                start = start if word else place
                word += letter
            elif word:
                yield Token(word, start, max(place, start + 1))
                word = ""
    if word:
        yield Token(word, start, len(text))
