"""The records that are like a given one, by its rarest words, its subjects and its creators."""

import math

from gateway.search.duplicates.grouping import Grouper
from gateway.search.index.clauses import Clause, any_of, counted, scoring, term
from gateway.search.index.schema import TEXT
from gateway.search.index.view import View
from gateway.search.retrieval.feedback import words_of
from gateway.search.retrieval.word_scores import rarity
from gateway.search.text.folding import key_of
from gateway.store.stored import StoredRecord

_WEIGHED = 60
_WORDS = 12
_HEADINGS = 6
_CANDIDATES = 30
_LEAST_SCORE = 0.2
"""A record is not alike if it scores less than this share of the given record's own score."""


def similar(view: View, row: StoredRecord, limit: int) -> list[StoredRecord]:
    """One record for each of the likest works, without the record's own."""
    found = view.best(any_of([*_words(view, row), *_headings(view, row)]), _CANDIDATES)
    alike = [each for each in found if each[0] >= _LEAST_SCORE * found[0][0]]
    grouper = Grouper(view)
    own = {row.id, *(each.record.id for each in grouper.holdings([row])[0])}
    others = [each for each in grouper.leaders(alike, limit + 1)[0] if each not in own]
    return list(view.rows(others[:limit]).values())


def _words(view: View, row: StoredRecord) -> list[Clause]:
    counts = dict(words_of(view, row).most_common(_WEIGHED))
    worth = {
        word: (1 + math.log(count)) * rarity(view, held)
        for word, count in counts.items()
        if (held := view.searcher.doc_freq(TEXT, word)) > 1
    }
    return [counted(TEXT, word, 1) for word in sorted(worth, key=lambda w: -worth[w])[:_WORDS]]


def _headings(view: View, row: StoredRecord) -> list[Clause]:
    return [
        scoring(term(role, key), rarity(view, held))
        for role in ("subject", "creator")
        for value in view.attributes.values(row.record, role)[:_HEADINGS]
        if (held := view.searcher.doc_freq(role, key := key_of(value.text))) > 1
    ]
