"""The pages of a record's files that best show what a query matched."""

import heapq
from collections.abc import Sequence
from urllib.parse import urlencode

from gateway.assets.errors import AssetError
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import file_url
from gateway.derivatives.documents import shown_edition
from gateway.derivatives.pages import Page, texts_of
from gateway.model.audience import Audience
from gateway.model.editions import Edition
from gateway.search.index.schema import EVERYWHERE
from gateway.search.query.results import PageHit, Span
from gateway.search.retrieval.compiling import Sought
from gateway.search.retrieval.highlighting import marked_passage
from gateway.search.text.folding import fold
from gateway.store.stored import StoredRecord

_MOST_PAGES = 3
_MOST_MARKED = 10
_STRETCH, _OVERLAP = 6000, 500
"""A text without pages is looked through so many characters at a time."""
_MOST_REMEMBERED = 20_000_000


class _Folded(dict[str, str]):
    """Folding is most of the work, and readers find the same books again as they narrow."""

    _size = 0

    def __missing__(self, text: str) -> str:
        self._size += len(text)
        if self._size > _MOST_REMEMBERED:
            self.clear()
            self._size = len(text)
        folded = self[text] = f" {fold(text)} "
        return folded


_folded = _Folded()


def page_hits(
    catalogue: Catalogue, stored: StoredRecord, audience: Audience, sought: Sought, typed: str
) -> tuple[PageHit, ...]:
    """The best few, best first. `typed` is the whole query, folded, which counts most."""
    phrases = [phrase for phrase, roles in sought.phrases.items() if len(roles) == len(EVERYWHERE)]
    if not phrases or (edition := shown_edition(stored)) is None:
        return ()
    if len(phrases) > 1 and " " in typed:
        phrases.append(tuple(typed.split()))
    needles = {phrase: f" {' '.join(phrase)} ".replace("* ", "") for phrase in phrases}

    def worth(text: str) -> tuple[int, int]:
        folded = _folded[text]
        counts = [(len(needle), folded.count(needle)) for needle in needles.values()]
        return sum(size for size, count in counts if count), sum(count for _, count in counts)

    try:
        pages = texts_of(catalogue, stored, edition, audience, derive=False)
    except (AssetError, OSError):  # Storage that is out of reach costs the passages, not the hit.
        return ()
    found = [(value, page, page.text) for page in pages if (value := worth(page.text))[0]]
    if not found:
        printed = ((page, page.wording.leaf.as_printed) for page in pages)
        found = [(value, page, text) for page, text in printed if (value := worth(text))[0]]
    # Loose OCR mostly repeats the document that it came with.
    found = [each for each in found if each[1].is_viewed or each[1].file.use != "ocr"] or found
    hits = []
    for _, page, whole in heapq.nlargest(_MOST_PAGES, found, key=lambda each: each[0]):
        text = max(_stretches(whole), key=worth).replace("\n", " ")
        held = [phrase for phrase, needle in needles.items() if needle in _folded[text]]
        if snippet := marked_passage(text, held):
            hits.append(_hit(edition, page, snippet))
    return tuple(hits)


def _stretches(text: str) -> list[str]:
    if len(text) <= _STRETCH + _OVERLAP:
        return [text]
    starts = [
        0,
        *(text.find(" ", n, n + 50) + 1 or n for n in range(_STRETCH, len(text), _STRETCH)),
    ]
    return [text[start : start + _STRETCH + _OVERLAP] for start in starts]


def _hit(edition: Edition, page: Page, snippet: Sequence[Span]) -> PageHit:
    is_paged = page.wording.document.is_drawn or page.is_viewed
    if page.is_viewed and edition.is_live():
        words = dict.fromkeys(span.text.lower() for span in snippet if span.matched)
        asked = {"page": page.number, "q": " ".join(list(words)[:_MOST_MARKED])}
        path = f"/view?{urlencode(asked)}"
    else:
        path = file_url("", edition, page.file)
        if page.picture.document.format == "pdf":
            path += f"#page={page.picture.position + 1}"
    name = "" if page.is_viewed else page.file.label or page.file.name
    return PageHit(page.number, tuple(snippet), path, name, is_paged or page.number > 1)
