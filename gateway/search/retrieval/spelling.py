"""Suggesting another spelling or wording for a query that found nothing.

The words come from records that nearly match, so a suggestion always leads somewhere, and never
tells of a record that the audience may not see.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from itertools import chain

from gateway.search.index.clauses import NOTHING, Clause, all_of, any_of
from gateway.search.index.schema import EVERYWHERE, SCHEMA, role_slot
from gateway.search.index.view import View
from gateway.search.query.rephrasing import passages, rephrasings
from gateway.search.query.tree import Phrase, Query, Words, walk
from gateway.search.retrieval.compiling import Compiler
from gateway.search.text.folding import fold, tokens
from gateway.store.stored import StoredRecord

_ROLES = ("title", "alternative", "creator", "contributor", "subject", "publisher", "spatial")
_PROSE = ("description", "abstract")
_MOST_WORDS = 30
_MOST_DOUBTFUL = 4
_SAMPLE = 20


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
    unknown = [word for word in words if not view.count(exact[word])]
    # A slip may well give a real word, so with none unknown, the longest are all in doubt.
    doubtful = unknown or sorted(filter(_may_be_misspelt, words), key=len)[-_MOST_DOUBTFUL:]
    if not 0 < len(doubtful) <= _MOST_DOUBTFUL or not all(map(_may_be_misspelt, doubtful)):
        return
    for distance in (1, 2) if unknown else (1,):
        near = {word: any_of([exact[word], _near(word, distance)]) for word in doubtful}
        _, found = view.ranked(all_of([*(exact | near).values(), *filters]), _SAMPLE)
        rows = view.rows(view.ids(found)).values()
        votes = Counter(_respelt(text, doubtful, row) for row in rows)
        yield from (candidate for candidate, _ in votes.most_common(3))


def _may_be_misspelt(word: str) -> bool:
    return 3 <= len(word) <= 30 and word.isalpha()


def _near(word: str, distance: int) -> Clause:
    distance = 1 if len(word) < 6 else distance
    fields = (role_slot(role).words for role in (*_ROLES, *_PROSE))
    return any_of(
        [Clause.fuzzy_term_query(SCHEMA, name, word, distance) for name in fields] or [NOTHING]
    )


def _respelt(text: str, doubtful: Sequence[str], row: StoredRecord) -> str:
    """`text` with each doubtful word as this record has it."""
    spellings: dict[str, str] = {}
    for value in row.values:
        for token in tokens(value.text[:2000]):
            spellings.setdefault(token.word, value.text[token.start : token.end].lower())
    for token in reversed(list(tokens(text))):
        is_field = text[token.end : token.end + 1] in (":", "=")
        if token.word in doubtful and token.word not in spellings and not is_field:
            for nearest in get_close_matches(token.word, spellings, 1, 0.5):
                text = text[: token.start] + spellings[nearest] + text[token.end :]
    return text
