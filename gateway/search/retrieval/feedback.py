"""Pseudo-relevance feedback: the words that the best answers to a question have in common."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from gateway.search.index.clauses import Clause, counted
from gateway.search.index.schema import LOCAL, TEXT, role_slot
from gateway.search.index.view import View
from gateway.search.retrieval.word_scores import rarity
from gateway.search.text.folding import fold
from gateway.search.text.stop_words import STOP_WORDS
from gateway.store.stored import StoredRecord

RECORDS = 5
_WORDS = 15
_WEIGHED = 80
_READ = 2000
_ABOUT = ("title", "alternative", "subject", "abstract", "description")


def shared_words(view: View, ids: Sequence[str]) -> list[Clause]:
    """Clauses for the words that mark these records out. The first record counts most."""
    shares: defaultdict[str, float] = defaultdict(float)
    holders: Counter[str] = Counter()
    for rank, row in enumerate(view.rows(ids).values(), 1):
        counts = words_of(view, row)
        holders.update(counts.keys())
        size = counts.total()
        for word, count in counts.items():
            shares[word] += count / size / rank
    common = sorted((word for word in shares if holders[word] > 1), key=lambda w: -shares[w])
    held = view.searcher.doc_freq
    worth = {word: shares[word] * rarity(view, held(TEXT, word)) for word in common[:_WEIGHED]}
    best = sorted(worth, key=lambda word: -worth[word])[:_WORDS]
    return [counted(TEXT, word, worth[word] / worth[best[0]]) for word in best]


def words_of(view: View, row: StoredRecord) -> Counter[str]:
    """The words that say what a record is about, weighted as in the index."""
    words: list[str] = []
    for value in row.values[:200]:
        if (role := view.attributes.roles.get(value.attribute, LOCAL)) in _ABOUT:
            words += fold(value.text[:_READ]).split() * role_slot(role).repeats
    return Counter(word for word in words if word.isalpha() and word not in STOP_WORDS)
