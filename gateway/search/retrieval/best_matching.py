"""Best matching: the records that have all the words in some form, and then the closest others."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gateway.search.index.clauses import (
    ALL,
    NOTHING,
    Clause,
    all_of,
    any_of,
    best_of,
    one_of,
    scoring,
)
from gateway.search.index.meaning import call_number_words
from gateway.search.index.schema import CALL_NUMBER, EVERYWHERE, role_slot
from gateway.search.index.view import View
from gateway.search.query.limits import FEW_MATCHES, MAX_CLAUSES, MAX_CLOSEST
from gateway.search.query.rephrasing import sentences
from gateway.search.query.tree import EVERYTHING, And, Or, Query, Words, walk
from gateway.search.retrieval import feedback
from gateway.search.retrieval.compiling import Compiler, pieces_of
from gateway.search.retrieval.ranking import titled
from gateway.search.retrieval.word_forms import other_forms
from gateway.search.retrieval.word_scores import Word
from gateway.search.text.folding import fold, tokens
from gateway.search.text.spellings import parted_at_apostrophe
from gateway.search.text.standard_numbers import standard_numbers
from gateway.search.text.stop_words import STOP_WORDS

_OPERATOR = re.compile(r"(?<![^\s()])(?:AND|OR|NOT)(?![^\s()])")
_SPACED_LETTERS = re.compile(r"[^\d*+#\u0e00-\u109f\u1780-\u17ff\u3000-\U0003ffff]+")
_CALL_NUMBER = re.compile(r"(?=.*\d)(?=.*[^\d ])\w+(?: \w+){1,11}")
_PROSE = tuple(map(role_slot, ("title", "subject", "description", "abstract")))

_MOST_TELLING = 16
"""The closest records are sought by this many of the rarest words."""
_CANDIDATES = 2 * MAX_CLOSEST
_LEAST_SCORE = 0.3
"""A record that scores less than this share of the closest one's score is not close."""
_SIDE_BY_SIDE = 0.2
_QUESTION = 3
"""From this many words on, records that resemble the closest ones move up."""


class _Part(NamedTuple):
    """What a record must have to have "all the words": a word, a number or a name's synonyms."""

    clause: Clause
    words: tuple[Word, ...]
    is_plain: bool
    """Whether its words are all that there is to it."""


def loose_words(query: Query, typed: str | None) -> tuple[str, Query] | None:
    """The words that may be matched loosely, and the rest of the query, which stays strict."""
    if typed and (_OPERATOR.search(typed) or standard_numbers(typed)):
        return None
    if any(isinstance(node, Or) for node in walk(query)):
        return None
    parts = query.parts if isinstance(query, And) else (query,)
    loose = [part for part in parts if isinstance(part, Words) and not part.field]
    text = " ".join(part.text for part in loose)
    return (text, And(tuple(part for part in parts if part not in loose))) if fold(text) else None


class BestMatch:
    """One text, compiled for best matching."""

    def __init__(self, view: View, text: str, strict: Query) -> None:
        self._view, self._text, self._strict_query = view, text, strict
        self._compiler = Compiler(view)
        self._strict = self._compiler.compile(And((strict, EVERYTHING)))
        self.sought = self._compiler.sought
        pieces = pieces_of(text)[:MAX_CLAUSES]
        # "The Who" is nothing but stop words.
        is_all_stop = STOP_WORDS.issuperset(fold(text).split())
        self._ignored = frozenset() if is_all_stop else STOP_WORDS
        self._words: dict[str, Word] = {}
        self._parts: list[_Part] = []
        place = 0
        while place < len(pieces):
            rest = [folded for _, folded in pieces[place:]]
            length, synonyms = self._compiler.synonyms(rest, EVERYWHERE)
            run = [part for piece, _ in pieces[place:][:length] if (part := self._part(piece))]
            if synonyms is not NOTHING:
                typed = all_of([part.clause for part in run]) if run else NOTHING
                words = tuple(word for part in run for word in part.words)
                run = [_Part(best_of([typed, synonyms]), words, is_plain=False)]
            self._parts += run
            place += length
        self.clause = all_of([self._strict, *(part.clause for part in self._parts)])
        """The records that have all the words."""
        if (shelved := self._as_call_number()) is not NOTHING:
            self.clause = any_of([self.clause, all_of([self._strict, shelved])])

    @property
    def words(self) -> list[Word]:
        return list(self._words.values())

    @property
    def is_divisible(self) -> bool:
        """Whether a record can have some of what was typed, and not all."""
        return max(len(self._parts), len(self._words)) + (self._strict is not ALL) > 1

    def _part(self, piece: str) -> _Part | None:
        if not _SPACED_LETTERS.fullmatch(piece):
            return _Part(self._compiler.piece(piece, EVERYWHERE), (), is_plain=False)
        found = list(tokens(piece))
        typed = (piece[each.start : each.end] for each in found if each.word not in self._ignored)
        words = tuple(map(self._word, typed))
        apart = all_of([word.anywhere for word in words]) if words else NOTHING
        if len(found) > 1 and (words or len(found) > 2):
            # "E-mail" and "U.S.A." may each be one word in the record.
            joined = self._compiler.run(["".join(each.word for each in found)], EVERYWHERE)
            whole = apart if words else self._compiler.piece(piece, EVERYWHERE)
            return _Part(best_of([whole, joined]), words, is_plain=bool(words))
        if words and (parted := self._with_apostrophe(words[0])) is not NOTHING:
            return _Part(best_of([apart, parted]), words, is_plain=False)
        return _Part(apart, words, is_plain=True) if words else None

    def _with_apostrophe(self, word: Word) -> Clause:
        """Where a word is hardly known as it was typed, "O'Brien" for "obrien"."""
        is_known = word.forms.get(word.text, 0) >= FEW_MATCHES
        runs = [] if is_known else parted_at_apostrophe(word.text)
        return best_of([self._compiler.run(each, EVERYWHERE) for each in runs])

    def _as_call_number(self) -> Clause:
        """The whole text as a call number, which no two libraries space alike."""
        words = call_number_words(self._text)
        is_like_one = _CALL_NUMBER.fullmatch(words)
        return Compiler(self._view).run(words.split(), [CALL_NUMBER]) if is_like_one else NOTHING

    def _word(self, typed: str) -> Word:
        if (folded := fold(typed)) not in self._words:
            word = self._words[folded] = Word(self._view, folded, other_forms(self._view, typed))
            for form in word.spellings if word.in_files is not NOTHING else (folded, *word.forms):
                self._compiler.seek([form], EVERYWHERE)
        return self._words[folded]

    def described(self) -> Clause:
        """The records that have all the words in their descriptions alone."""
        return BestMatch(self._view.descriptions, self._text, self._strict_query).clause

    def unknown(self) -> list[Word]:
        """The words that no record has, as far as the audience can see."""
        return [word for word in self.words if not self._view.has(word.anywhere)]

    def without(self, doubtful: Sequence[Word]) -> Clause:
        """The records that have all the words but these."""
        clauses = [self._strict]
        for part in self._parts:
            sure = [word.anywhere for word in part.words if word not in doubtful]
            clauses += [part.clause] if len(sure) == len(part.words) else sure
        return all_of(clauses)

    def closest(self, filters: Sequence[Clause]) -> list[str]:
        """The ids of the records that have most of what was typed, the closest first.

        A quick pass over the whole index finds candidates, and only those are scored with care.
        """
        view = self._view
        held = (word for word in self.words if word.forms or word.in_files is not NOTHING)
        telling = sorted(held, key=lambda word: -word.rarity)[:_MOST_TELLING]
        others = [part.clause for part in self._parts if not part.is_plain]
        terms = (each for word in telling for each in (*word.in_text(), word.in_files))
        rough = any_of([*terms, *others])
        if self._strict is not ALL:
            # Whatever has the quoted words is close, even with none of the others.
            rough = all_of([self._strict], better=[rough])
        candidates = view.ids(view.best(rough, _CANDIDATES, within=filters))
        evidence = [*others, *self._as_titles(), *self._side_by_side(telling)]
        evidence += [each for word in telling for each in (word.anywhere, *word.in_headings())]
        evidence += [] if self._strict is ALL else [self._strict]
        among = scoring(one_of("id", candidates), 0)
        found = view.best(all_of([among], better=evidence), MAX_CLOSEST)
        ids = view.ids([each for each in found if each[0] >= _LEAST_SCORE * found[0][0]])
        if len(telling) < _QUESTION or len(ids) <= feedback.RECORDS:
            return ids
        # The first stays first, since it may be the very work that was cited.
        evidence += feedback.shared_words(view, ids[: feedback.RECORDS])
        rest = all_of([scoring(one_of("id", ids[1:]), 0)], better=evidence)
        return [ids[0], *view.ids(view.best(rest, MAX_CLOSEST))]

    def _as_titles(self) -> list[Clause]:
        """Titles that are a sentence of a citation, or the query less a word or two at one end."""
        words = fold(self._text).split()
        runs = {*map(fold, sentences(self._text))}
        runs |= {" ".join(run) for cut in (1, 2) for run in (words[cut:], words[:-cut])}
        clauses = []
        for run in sorted(runs - {""}):
            worth = sum(self._words[each].rarity for each in run.split() if each in self._words)
            forms = [titled(self._view, run, short=short) for short in (False, True)]
            clauses.append(scoring(any_of(forms), worth))
        return clauses

    def _side_by_side(self, telling: Sequence[Word]) -> list[Clause]:
        """Neighbours in the query that are neighbours in the record."""
        known = {word.text: word for word in telling}
        pairs = dict.fromkeys(pairwise(fold(self._text).split()))
        return [
            scoring(
                Compiler(self._view).run(pair, _PROSE),
                _SIDE_BY_SIDE * sum(known[each].rarity for each in pair),
            )
            for pair in pairs
            if all(each in known for each in pair)
        ]
