"""What the index holds of a record's meaning: its genre, whether it is online, and its copies."""

import re
from collections.abc import Sequence
from typing import Any

from crosswalks.meaning import genre_of, holding, is_online
from gateway.catalogue.file_links import public_file
from gateway.search.index.schema import CALL_NUMBER, LOCATION, Slot
from gateway.search.text.folding import fold, to_key
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, Record, Value

_LETTER_BY_FIGURE = re.compile(r"(?<=\d)(?=[^\d ])|(?<=[^\d ])(?=\d)")


def call_number_words(text: str) -> str:
    """The same for "QA76.73.P98" and "QA 76.73 .P 98"."""
    return _LETTER_BY_FIGURE.sub(" ", fold(text))


def add_meaning(
    document: dict[str, Any], values: Sequence[Value], attributes: AttributeSchema
) -> None:
    """`values` need only be the record's types, links, numbers and qualified values."""
    record = Record(tuple(values))
    if genre := genre_of(record, attributes):
        # A doctoral thesis is found among theses too.
        document["genre"] = [genre.name, genre.term] if genre.degree else genre.name
    document["online"] = "yes" if is_online(record, attributes) else "no"
    for value in values:
        if value.qualifier == "holding":
            location, call_number = holding(value)
            _file(document, LOCATION, fold(location))
            _file(document, CALL_NUMBER, call_number_words(call_number))


def with_public_file(document: str, stored: StoredRecord) -> str:
    """A record's JSON document, marked as online if everybody may read its deposited file."""
    is_public = public_file(stored, "") is not None
    return document.replace('"online":"no"', '"online":"yes"') if is_public else document


def _file(document: dict[str, Any], slot: Slot, folded: str) -> None:
    if folded:
        document[slot.words].append(slot.mark + folded.replace(" ", " " + slot.mark))
        document[slot.dictionary].append(slot.entry(to_key(folded)))
