"""Correcting a typo, and suggesting another spelling or wording for a query that found nothing.

The words come from records that nearly match, so a suggestion always leads somewhere, and never
tells of a record that the audience may not see.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from rapidfuzz.distance import OSA
from rapidfuzz.process import extractOne

from gateway.search.index.clauses import Clause, all_of, any_of
from gateway.search.index.schema import EVERYWHERE, SCHEMA, TEXT
from gateway.search.index.view import View
from gateway.search.query.rephrasing import passages, rephrasings
from gateway.search.query.tree import Phrase, Query, Words, walk
from gateway.search.retrieval.best_matching import BestMatch
from gateway.search.retrieval.compiling import Compiler
from gateway.search.text.folding import fold, fold_all, tokens
from gateway.store.stored import StoredRecord

_MOST_WORDS = 30
_MOST_DOUBTFUL = 4
_SAMPLE = 20
_READ = 5000
# Short words have too many neighbours for a slip in one to be evident.
_ONE_SLIP_FROM, _TWO_SLIPS_FROM = 4, 8


def correction(view: View, text: str, match: BestMatch) -> str | None:
    """`text` with its evident typos corrected.

    A typo is evident if no record has the word, and some have a near one with all the others.
    """
    unknown = match.unknown()
    words = [word.text for word in unknown]
    if not 0 < len(words) <= _MOST_DOUBTFUL or not all(map(_may_be_misspelt, words)):
        return None
    if max(map(len, words)) < _ONE_SLIP_FROM:
        return None
    for most in (1, 2) if max(map(len, words)) >= _TWO_SLIPS_FROM else (1,):
        slips = {word: most if len(word) >= _TWO_SLIPS_FROM else 1 for word in words}
        near = (_near(word, distance) for word, distance in slips.items())
        for candidate in _votes(view, text, slips, all_of([match.without(unknown), *near])):
            if candidate != text:
                return candidate
    return None


def respell(
    view: View, text: str, query: Query, filters: Sequence[Clause], finds: Callable[[str], bool]
) -> str | None:
    """Something like `text` that `finds` something, if there is such a text."""
    candidates = chain(rephrasings(text), _spellings(view, text, query, filters), passages(text))
    return next((each for each in candidates if each and each != text and finds(each)), None)


def _spellings(view: View, text: str, query: Query, filters: Sequence[Clause]) -> Iterator[str]:
    leaves = (node for node in walk(query, negated=False) if isinstance(node, Words | Phrase))
    pieces = (piece for leaf in leaves for piece in leaf.text.split() if not piece.endswith("*"))
    words = list(dict.fromkeys(fold(" ".join(pieces)).split()))
    if not 0 < len(words) <= _MOST_WORDS:
        return
    exact = {word: Compiler(view).run([word], EVERYWHERE) for word in words}
    unknown = [word for word in words if not view.has(exact[word])]
    # A slip may well give a real word, so with none unknown, the longest are all in doubt.
    doubtful = unknown or sorted(filter(_may_be_misspelt, words), key=len)[-_MOST_DOUBTFUL:]
    if not 0 < len(doubtful) <= _MOST_DOUBTFUL or not all(map(_may_be_misspelt, doubtful)):
        return
    for distance in (1, 2) if unknown else (1,):
        slips = {word: 1 if len(word) < 6 else distance for word in doubtful}
        near = {word: any_of([exact[word], _near(word, slips[word])]) for word in doubtful}
        yield from _votes(view, text, slips, all_of([*(exact | near).values(), *filters]))


def _votes(view: View, text: str, slips: dict[str, int], clause: Clause) -> list[str]:
    """The commonest spellings of `text` in a sample of the records that match."""
    rows = view.rows(view.ids(view.best(clause, _SAMPLE))).values()
    votes = Counter(_respelt(text, slips, row) for row in rows)
    return [candidate for candidate, _ in votes.most_common(3)]


def _may_be_misspelt(word: str) -> bool:
    return 3 <= len(word) <= 30 and word.isalpha()


def _near(word: str, distance: int) -> Clause:
    return Clause.fuzzy_term_query(SCHEMA, TEXT, word, distance)


def _respelt(text: str, slips: dict[str, int], row: StoredRecord) -> str:
    """`text` with each doubtful word as this record has it, within so many slips."""
    texts = [value.text[:_READ] for value in row.values]
    # Each word, and a value that has it.
    held = {word: n for n, folded in enumerate(fold_all(texts)) for word in folded.split()}
    for token in reversed(list(tokens(text))):
        is_field = text[token.end : token.end + 1] in (":", "=")
        if token.word not in slips or token.word in held or is_field:
            continue
        most = slips[token.word]
        if nearest := extractOne(token.word, list(held), scorer=OSA.distance, score_cutoff=most):
            value = texts[held[nearest[0]]]
            own = (value[t.start : t.end].lower() for t in tokens(value) if t.word == nearest[0])
            text = text[: token.start] + next(own, nearest[0]) + text[token.end :]
    return text
