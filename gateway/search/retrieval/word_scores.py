"""Scoring one word: by BM25 in the record's weighted text, with titles and names on top."""

import math
from collections.abc import Sequence
from functools import cached_property

from gateway.search.index.clauses import Clause, any_of, best_of, counted, scoring, term
from gateway.search.index.schema import OUTSIDE_TEXT, TEXT, Slot, role_slot
from gateway.search.index.view import View
from gateway.search.retrieval import full_text

_TITLE = role_slot("title")
_NAMES = (role_slot("creator"), role_slot("contributor"))

_OTHER_FORM = 0.8
"""What another form of a word earns, against the typed one."""
_FURTHER_FORMS = 0.3
"""What a record's further forms of the word add, against its best one."""
_IN_TITLE = 0.3
_IN_NAME = 0.5
_IN_LINK = 0.2


def rarity(view: View, count: int) -> float:
    """BM25's inverse document frequency of a term that `count` records have."""
    return math.log(1 + (max(view.searcher.num_docs - count, 0) + 0.5) / (count + 0.5))


class Word:
    """A folded word and its other forms, which share one rarity wherever they stand."""

    def __init__(self, view: View, text: str, others: Sequence[str] = ()) -> None:
        self.text = text
        self._view = view
        counts = {form: view.searcher.doc_freq(TEXT, form) for form in (text, *others)}
        self.forms = {form: count for form, count in counts.items() if count}
        """Those that the weighted text has, and how many records have each."""
        self.rarity = rarity(view, max(counts.values()))
        self.spellings = tuple(counts)
        """All its forms, the typed one first."""
        self.in_files = full_text.has_form(view, self.spellings)

    @cached_property
    def anywhere(self) -> Clause:
        """The records that have the word."""
        links = self._in_any(OUTSIDE_TEXT)
        in_text = best_of(self.in_text(), _FURTHER_FORMS)
        in_links = scoring(links, _IN_LINK * self.rarity if self.forms else 1)
        return any_of([in_text, in_links, self.in_files])

    def in_text(self) -> list[Clause]:
        """A plain term for each form. Tantivy can skip through a union of those."""
        return [self._scored(TEXT, form, count, 1) for form, count in self.forms.items()]

    def in_headings(self) -> list[Clause]:
        """What a record earns besides, for having the word in its title or in a name."""
        held = self._view.searcher.doc_freq
        titles = [
            self._scored(_TITLE.words, form, count, _IN_TITLE)
            for form in self.forms
            if (count := held(_TITLE.words, form))
        ]
        return [best_of(titles), scoring(self._in_any(_NAMES), _IN_NAME * self.rarity)]

    def _in_any(self, slots: Sequence[Slot]) -> Clause:
        places = ((slot.words, slot.mark + self.text) for slot in slots)
        return any_of([term(*place) for place in places if self._view.searcher.doc_freq(*place)])

    def _scored(self, field: str, form: str, count: int, weight: float) -> Clause:
        # Tantivy would rate each term by its own rarity, and so prefer the oddest form.
        weight *= self.rarity / rarity(self._view, count)
        return counted(field, form, weight if form == self.text else weight * _OTHER_FORM)
