"""ARKs: a record's id in the consonants and digits of NOID, with a check character.

Nothing is minted or stored, so a rebuilt catalogue gives every record the ARK that it had.
"""

import re
from functools import cached_property

from gateway.catalogue.base import Catalogue
from gateway.store.stored import StoredRecord

_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
_BASE = len(_ALPHABET)
_ID_DIGITS, _NAME_LENGTH = 20, 17
_ARK = re.compile(
    rf"(?:https?:/\S*/)?ark:/?(\w+)/([{_ALPHABET}]{{{_NAME_LENGTH}}})([{_ALPHABET}])[/.]?"
)
# Word processors turn a hyphen into any of these.
_HYPHENS = re.compile(r"[-\u2010-\u2015\s]")


class Arks:
    """Gives records their ARKs. It reads the sources once, so keep it for one request or export."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self.naan = catalogue.settings.ark_naan

    @cached_property
    def partners(self) -> frozenset[str]:
        """The sources whose records are another library's to name."""
        sources = self._catalogue.store.sources.all(removed=True)
        return frozenset(each.name for each in sources if each.kind != "import")

    def of(self, stored: StoredRecord) -> str | None:
        if not self.naan or stored.source in self.partners:
            return None
        return ark_for(self.naan, stored.id)


def ark_of(catalogue: Catalogue, stored: StoredRecord) -> str | None:
    """Like ``ark:/12345/0b3…``. None without ``ark_naan``, and for a harvested record."""
    return Arks(catalogue).of(stored)


def ark_for(naan: str, record_id: str) -> str:
    number = int(record_id, 16)
    name = "".join(_ALPHABET[number // _BASE**n % _BASE] for n in reversed(range(_NAME_LENGTH)))
    return f"ark:/{naan}/{name}{check_character(f'{naan}/{name}')}"


def is_ark_of(text: str, record_id: str) -> bool:
    found = _ARK.fullmatch(text)
    return found is not None and text == ark_for(found[1], record_id)


def check_character(text: str) -> str:
    """NOID's. It catches any one wrong character, and any two that changed places."""
    weighted = (place * max(_ALPHABET.find(each), 0) for place, each in enumerate(text, 1))
    return _ALPHABET[sum(weighted) % _BASE]


def record_with_ark(catalogue: Catalogue, text: str) -> StoredRecord | None:
    """The record, hidden or deleted too, that has this ARK in any of its spellings."""
    naan = catalogue.settings.ark_naan
    found = _ARK.fullmatch(_HYPHENS.sub("", text).lower()) if naan else None
    if not found or found[1] != naan or found[3] != check_character(f"{naan}/{found[2]}"):
        return None
    number = sum(_ALPHABET.index(each) * _BASE**n for n, each in enumerate(reversed(found[2])))
    stored = catalogue.store.records.get(f"{number:0{_ID_DIGITS}x}")
    return stored if stored and ark_of(catalogue, stored) else None
