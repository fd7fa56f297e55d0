"""What the index holds of a record's meaning: its genre, whether it is online, and its copies."""

import re
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any

from crosswalks.meaning import genre_of, holding, is_online
from gateway.catalogue.file_links import public_file
from gateway.search.index.schema import CALL_NUMBER, LOCATION, Slot
from gateway.search.text.folding import fold, to_key
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, Record, Value

_REMEMBERED = 4096
_folded_location = lru_cache(_REMEMBERED)(fold)
_LETTER_BY_FIGURE = re.compile(r"(?<=\d)(?=[^\d ])|(?<=[^\d ])(?=\d)")


def call_number_words(text: str) -> str:
    """The same for "QA76.73.P98" and "QA 76.73 .P 98"."""
    return _LETTER_BY_FIGURE.sub(" ", fold(text))


class MeaningFiler:
    """Adds meaning to documents. This runs for every record imported."""

    def __init__(self, attributes: AttributeSchema) -> None:
        self._attributes = attributes
        self._types = {each for each, role in attributes.roles.items() if role == "type"}
        self._genres: dict[Hashable, tuple[str, ...]] = {}

    def add(self, document: dict[str, Any], values: Sequence[Value]) -> None:
        """`values` need only be the record's types, links, numbers and qualified values."""
        record, types = Record(tuple(values)), self._types
        # A genre rests on the wording of types and degrees, and on what other values there are.
        outline: list[Hashable] = []
        for value in values:
            attribute, qualifier = value.attribute, value.qualifier
            if attribute in types or qualifier == "degree":
                outline.append(value)
            elif qualifier == "holding":
                location, call_number = holding(value)
                _file(document, LOCATION, _folded_location(location))
                _file(document, CALL_NUMBER, call_number_words(call_number))
            else:
                outline.append((attribute, value.scheme, qualifier))
        if (genres := self._genres.get(key := tuple(outline))) is None:
            if len(self._genres) >= _REMEMBERED:
                self._genres.clear()
            genre = genre_of(record, self._attributes)
            # A doctoral thesis is found among theses too.
            genres = self._genres[key] = tuple({genre.name, genre.term}) if genre else ()
        document["genre"] = genres
        document["online"] = "yes" if is_online(record, self._attributes) else "no"


def with_public_file(document: str, stored: StoredRecord) -> str:
    """A record's JSON document, marked as online if everybody may read its deposited file."""
    is_public = public_file(stored, "") is not None
    return document.replace('"online":"no"', '"online":"yes"') if is_public else document


def _file(document: dict[str, Any], slot: Slot, folded: str) -> None:
    if folded:
        document[slot.words].append(slot.mark + folded.replace(" ", " " + slot.mark))
        document[slot.dictionary].append(slot.entry(to_key(folded)))
