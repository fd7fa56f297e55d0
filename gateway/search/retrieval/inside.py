"""Searching inside one edition: which pages have the words, and where they stand."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from gateway.derivatives.model import Word
from gateway.derivatives.pages import Page
from gateway.search.query.parsing import parse_query
from gateway.search.query.results import Span
from gateway.search.query.tree import Phrase, Words, walk
from gateway.search.retrieval.highlighting import phrase_places, snippet_of, spans_of
from gateway.search.text.folding import fold, tokens
from gateway.search.text.stemming import IRREGULAR, LANGUAGES, beginning, stems
from gateway.search.text.stop_words import STOP_WORDS

_MOST_TERMS = 32
_CONTEXT = 6

_Phrase = tuple[str, ...]


class Match(NamedTuple):
    """One occurrence. It has a box for each line that it touches."""

    text: str
    before: str
    after: str
    boxes: list[Word]


class InsideSearch:
    """A query in the catalogue's syntax. What it says of fields, or rules out, is ignored."""

    def __init__(self, query: str, languages: Sequence[str], knows: Callable[[str], bool]) -> None:
        self._languages = {"en", *LANGUAGES.intersection(languages)}
        terms: dict[_Phrase, bool] = {}
        for node in walk(parse_query(query, knows), negated=False):
            if isinstance(node, Words | Phrase) and node.field is None:
                for text in node.text.split() if isinstance(node, Words) else [node.text]:
                    if folded := fold(text):
                        phrase = tuple((folded + "*" * text.endswith("*")).split())
                        terms[phrase] = isinstance(node, Words) and len(phrase) == 1
        telling = {p: loose for p, loose in terms.items() if not (loose and p[0] in STOP_WORDS)}
        self._terms = list((telling or terms).items())[:_MOST_TERMS]
        """Each phrase, and whether other forms of it count."""
        self._whole = [tuple(fold(query).split())] if len(terms) > 1 else []
        """Where the words stand together as typed, they are marked as one."""

    def pages(self, pages: Sequence[Page]) -> list[Page]:
        """Those with all the terms. If there are none, those with any."""
        if not self._terms:
            return []
        held = [[*map(bool, self._phrases(page.text))] for page in pages]
        test = all if any(map(all, held)) else any
        return [page for page, each in zip(pages, held, strict=True) if test(each)]

    def marked(self, text: str) -> tuple[Span, ...]:
        return spans_of(text, self._stretches(text), 0, len(text))

    def snippet(self, text: str) -> tuple[Span, ...]:
        text = text.replace("\n", " ")
        return snippet_of(text, self._stretches(text) or [(0, 0)])

    def matches(self, words: Sequence[Word]) -> list[Match]:
        texts = [word.text for word in words]
        starts = [0, *accumulate(len(text) + 1 for text in texts)]
        found = []
        for start, end in self._stretches(" ".join(texts)):
            first, last = bisect_right(starts, start) - 1, bisect_right(starts, end - 1)
            # The second half of a word that is broken between lines has no text.
            last += last < len(texts) and not texts[last]
            parts = texts[first:last], texts[max(first - _CONTEXT, 0) : first], texts[last:]
            text, before = (" ".join(filter(None, part)) for part in parts[:2])
            after = " ".join(filter(None, parts[2][:_CONTEXT]))
            found.append(Match(text, before, after, _by_line(words[first:last])))
        return found

    def _stretches(self, text: str) -> list[tuple[int, int]]:
        forms = [each for term in self._phrases(text) for each in term]
        return phrase_places(text, forms + self._whole)

    def _phrases(self, text: str) -> list[list[_Phrase]]:
        """For each term, the forms of it that `text` has."""
        folded = f" {fold(text)} " if self._terms else ""
        found = []
        for phrase, inflects in self._terms:
            forms = [phrase] if f" {' '.join(phrase)} ".replace("* ", "") in folded else []
            if inflects and len(phrase[0]) > 2 and phrase[0].isalpha():
                forms += [(form,) for form in self._inflections(phrase[0], folded)]
            found.append(forms)
        return found

    def _inflections(self, word: str, folded: str) -> set[str]:
        found = (
            {IRREGULAR[word]} if word in IRREGULAR and f" {IRREGULAR[word]} " in folded else set()
        )
        for language in self._languages:
            start, own = beginning(word, language), stems(word, language)
            forms = {start + rest.partition(" ")[0] for rest in folded.split(f" {start}")[1:]}
            found |= {form for form in forms if not own.isdisjoint(stems(form, language))}
        return found


def completions(pages: Sequence[Page], typed: str, limit: int) -> list[tuple[str, int]]:
    """The commonest words that begin as `typed` does, with their counts, in alphabetical order."""
    start = fold(typed)
    counts = Counter(
        page.text[token.start : token.end].lower()
        for page in pages
        if start and f" {start}" in f" {fold(page.text)}"
        for token in tokens(page.text)
        if token.word.startswith(start)
    )
    return sorted(counts.most_common(limit))


def _by_line(words: Sequence[Word]) -> list[Word]:
    lines = [words[0]]
    for word in words[1:]:
        last = lines[-1]
        if not last.y <= word.y + word.height / 2 <= last.y + last.height:
            lines.append(word)
            continue
        left, top = min(last.x, word.x), min(last.y, word.y)
        right = max(last.x + last.width, word.x + word.width)
        bottom = max(last.y + last.height, word.y + word.height)
        lines[-1] = Word(f"{last.text} {word.text}", left, top, right - left, bottom - top)
    return lines
