"""Other readings of a query that found nothing, with its spelling unchanged."""

import re
from collections.abc import Iterator

from gateway.search.text.standard_numbers import standard_numbers

_MOST_NUMBERS = 20
_MOST_PASSAGES = 3
_OPERATOR = re.compile(r"(?<= )(?:or|not)(?= )", re.IGNORECASE)
_MINUS = re.compile(r"(?<= )-(?=[^\W\d]|\")")
_RECORD_ID = re.compile(r"(?:^|/record/)([0-9a-f]{20})\b")
_QUOTE = re.compile('["“”„«»＂]')
_BREAK = re.compile(r"[.?!] | / |[()\"“”„«»]")
_YEAR = re.compile(r"\b(?:1[5-9]|20)\d\d\b")
_LONG_WORD = re.compile(r"[^\W\d]{3,}")


def rephrasings(text: str) -> Iterator[str]:
    """The same request in our syntax: its numbers alone, its operators, or without its quotes."""
    if record_id := _RECORD_ID.search(text):
        yield f"id:{record_id[1]}"
    words = (word.strip("(),;") for word in text.split())
    if numbers := [word for word in words if standard_numbers(word)]:
        yield " OR ".join(numbers[:_MOST_NUMBERS])
    yield _MINUS.sub("NOT ", _OPERATOR.sub(lambda match: match[0].upper(), text))
    yield " ".join(_QUOTE.sub(" ", text).split())


def sentences(text: str) -> list[str]:
    """The stretches between the marks that part a reference's elements, with commas or without."""
    parts = _BREAK.split(text)
    return [*parts, *(each for part in parts for each in part.split(", "))]


def is_citation(text: str) -> bool:
    return bool(_YEAR.search(text) and passages(text))


def passages(text: str) -> list[str]:
    """The wordiest sentences of a pasted reference, of which one is likely to be the title."""
    parts = [part.strip(" .,;:") for part in _BREAK.split(text)]
    sizes = {part: len(_LONG_WORD.findall(part)) for part in parts if part}
    if len(sizes) < 3:
        return []
    wordy = [part for part, size in sizes.items() if size > 1]
    return sorted(wordy, key=lambda part: -sizes[part])[:_MOST_PASSAGES]
