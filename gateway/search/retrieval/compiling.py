"""Compiling a query tree into a tantivy query."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from crosswalks.normalisers import normal_language
from gateway.catalogue.collections import Collections
from gateway.search.index.clauses import (
    ALL,
    NOTHING,
    Clause,
    all_of,
    any_of,
    best_of,
    between,
    one_of,
    scoring,
    term,
)
from gateway.search.index.documents import CLASS_NUMBER, source_identifier
from gateway.search.index.meaning import call_number_words
from gateway.search.index.schema import (
    EVERYWHERE,
    HOLDING_SLOTS,
    SCHEMA,
    Slot,
    role_slot,
    slots_named,
)
from gateway.search.index.view import View
from gateway.search.query.limits import (
    MAX_CLAUSES,
    MAX_EXPANSIONS,
    MAX_NESTING,
    MAX_PREFIXES,
    SHORT_PREFIX_COST,
)
from gateway.search.query.parsing import count_clauses, parse_years
from gateway.search.query.tree import And, Exact, Not, Or, Phrase, Query, SearchError, Words, Years
from gateway.search.retrieval import full_text
from gateway.search.retrieval.word_scores import Word, rarity
from gateway.search.text.folding import fold, key_of, to_key
from gateway.search.text.standard_numbers import NUMBER_FIELDS, standard_numbers
from gateway.search.text.titles import without_any_article
from schemas import ROLES, AttributeSchema, clean_text
from schemas.errors import nearest

SPECIAL_FIELDS = ("author", "year", "id", "collection", "set", *HOLDING_SLOTS, *NUMBER_FIELDS)

_HEADINGS = ("creator", "contributor", "subject", "alternative")
"""These score alike however many a record has, and however few other records have any."""
_NUMBER_SCORE = 200.0
_LONGEST_PHRASE = 200
_LONGEST_NAME = 5
_GAP = re.compile(r" |(?<=[^\W\d])[,;，、；](?=\w)")
_JOINERS = re.compile("['’‘`´.-]")


def knows_field(attributes: AttributeSchema, name: str) -> bool:
    lowered = name.lower()
    is_role = any(role.lower() == lowered for role in ROLES)
    return is_role or lowered in SPECIAL_FIELDS or attributes.find(name) is not None


def slots_of(attributes: AttributeSchema, name: str) -> tuple[Slot, ...]:
    if not knows_field(attributes, name):
        hint = nearest(name, (*(each.name for each in attributes), *SPECIAL_FIELDS))
        raise SearchError(f"There is no field {name!r}. {hint}")
    return slots_named(attributes, name)


def pieces_of(text: str) -> list[tuple[str, str]]:
    """What stands between the spaces of `text`: as typed, and folded."""
    return [(piece, folded) for piece in _GAP.split(text) if (folded := fold(piece))]


@dataclass
class Sought:
    """What a query looks for, so that it can be highlighted. Each has the roles to look in."""

    phrases: dict[tuple[str, ...], set[str]] = field(default_factory=dict)
    """Runs of folded words. The last of a run may end in a star."""
    numbers: set[str] = field(default_factory=set)


class Compiler:
    """Compiles one query."""

    def __init__(self, view: View) -> None:
        self.sought = Sought()
        self._view = view
        self._prefixes = 0

    def compile(self, query: Query) -> Clause:
        if (clauses := count_clauses(query)) > MAX_CLAUSES:
            raise SearchError(f"The query has {clauses} clauses, and {MAX_CLAUSES} is the most.")
        return self._node(query, 0) or NOTHING

    def _node(self, query: Query, depth: int) -> Clause | None:
        """None for what holds nothing to search for, such as a lone dash."""
        # Each bracket of a text can make three levels of the tree.
        if depth > 3 * MAX_NESTING + 3:
            raise SearchError("The query is nested too deeply. Use fewer brackets.")
        match query:
            case Years():
                first, last = (year and min(year, 10_000) for year in (query.first, query.last))
                ranges = [between("last_year", first, None), between("year", None, last)]
                # Only dates that say more than their year have days in the index.
                outside = []
                if first and query.first_day > 101:
                    outside.append(between("last_day", None, first * 10_000 + query.first_day - 1))
                if last and query.last_day < 1231:
                    outside.append(between("day", last * 10_000 + query.last_day + 1, None))
                return scoring(all_of(ranges, but=outside), 0)
            case Not():
                return self._all((query,), depth)
            case And(parts):
                return self._all(parts, depth) if parts else ALL
            case Or(parts):
                return any_of([each for part in parts if (each := self._node(part, depth + 1))])
            case _:
                return self._leaf(query)

    def _all(self, parts: Sequence[Query], depth: int) -> Clause | None:
        required, excluded = [], []
        for part in parts:
            if isinstance(part, Not):
                sought, self.sought = self.sought, Sought()
                excluded.append(self._node(part.part, depth + 1))
                self.sought = sought
            else:
                required.append(self._node(part, depth + 1))
        if not any(required) and not any(excluded):
            return None
        return all_of(list(filter(None, required)), but=list(filter(None, excluded)))

    def _leaf(self, query: Words | Phrase | Exact) -> Clause | None:
        text, name = clean_text(query.text), query.field
        slots = slots_of(self._view.attributes, name) if name else EVERYWHERE
        if name and not slots and (slot := HOLDING_SLOTS.get(name.lower())):
            slots = (slot,)
            if name.lower() == "callnumber" and text != "*":
                text = call_number_words(text) + "*" * text.endswith("*")
                query = query if isinstance(query, Exact) else Phrase(text, name)
        if name and not slots:
            return self._special(name.lower(), text)
        if text == "*":
            return self._present(slots) if name else ALL
        found: Clause | None
        if isinstance(query, Exact):
            found = self.exact(text, slots)
        elif isinstance(query, Phrase):
            found = self._phrase_or_synonym(text, slots)
        else:
            found = self._words(text, slots)
        if found is None:
            return None
        others = [self._number(text, slots)]
        if name:
            others.append(scoring(self._normalised(text, slots), 1))
        return any_of([found, *others])

    def _special(self, name: str, text: str) -> Clause:
        if name == "year":
            years = parse_years(text)
            return (self._node(years, 0) if years else None) or NOTHING
        if name in NUMBER_FIELDS:
            slots = [role_slot("identifier")]
            as_text = self._adjacent(text, slots) or NOTHING
            return any_of([self._number(text, slots, NUMBER_FIELDS[name]), as_text])
        if name == "id":
            own = term("number", source_identifier(key_of(text)))
            return any_of([term("id", text.lower()), own])
        if name == "collection":
            return scoring(self.collection(text), 0)
        return scoring(term("set", text), 0) if name == "set" else NOTHING

    def collection(self, wanted: str) -> Clause:
        """By its spec, or else by its name."""
        if self._view.searcher.doc_freq("collection", wanted):
            return term("collection", wanted)
        known, name = Collections(self._view.store).all(), fold(wanted)
        return one_of("collection", (each.spec for each in known if fold(each.name) == name))

    def _normalised(self, text: str, slots: Sequence[Slot]) -> Clause:
        """What the facet of the field's name would find."""
        role = slots[0].role if slots[0] == role_slot(slots[0].role) else None
        if role == "source":
            names = (source.name for source in self._view.store.sources.all())
            return one_of("source", (name for name in names if name.casefold() == text.casefold()))
        if role == "language":
            return term(role, key_of(normal_language(text) or text))
        return term(role, key_of(text)) if role == "type" else NOTHING

    def _present(self, slots: Sequence[Slot]) -> Clause:
        patterns = (
            Clause.regex_query(SCHEMA, s.dictionary, re.escape(s.code) + ".*") for s in slots
        )
        return any_of(list(patterns)) if self._may_expand() else NOTHING

    def exact(self, text: str, slots: Sequence[Slot]) -> Clause:
        folded = fold(text)
        keys = self._view.thesaurus.keys_like(to_key(folded))
        self.seek(folded.split(), slots)
        clauses = []
        for slot in slots:
            is_title = slot.role in ("title", "alternative")
            filed = [to_key(without_any_article(folded))] if is_title else []
            clauses.append(one_of(slot.dictionary, {slot.entry(key) for key in (*keys, *filed)}))
            if slot.role == "subject":
                clauses.append(one_of("value", (CLASS_NUMBER + key for key in keys)))
        return scoring(any_of(clauses), 1)

    def _number(self, text: str, slots: Sequence[Slot], scheme: str | None = None) -> Clause:
        numbers = standard_numbers(text, scheme)
        self.sought.numbers |= numbers
        held = self._view.searcher.doc_freq
        # The thing itself comes before the records that refer to it.
        return best_of(
            [
                scoring(term("number", entry), _NUMBER_SCORE if slot.role == "identifier" else 5)
                for number in numbers
                for slot in slots
                if slot.code and held("number", entry := slot.code + number)
            ]
        )

    def _words(self, text: str, slots: Sequence[Slot]) -> Clause | None:
        pieces = pieces_of(text)
        required, optional, place = [], [], 0
        while place < len(pieces):
            length, synonyms = self.synonyms([folded for _, folded in pieces[place:]], slots)
            run = [self.piece(piece, slots) for piece, _ in pieces[place : place + length]]
            # The record may have "&" for it.
            if length == 1 and pieces[place][1] == "and" and 0 < place < len(pieces) - 1:
                optional += run
            else:
                required.append(best_of([all_of(run), synonyms]))
            place += length
        return all_of(required, better=optional) if required else None

    def piece(self, text: str, slots: Sequence[Slot]) -> Clause:
        """What was typed without a space, as words or as a standard number."""
        return any_of([self._adjacent(text, slots) or NOTHING, self._number(text, slots)])

    def synonyms(self, folded: Sequence[str], slots: Sequence[Slot]) -> tuple[int, Clause]:
        """The longest run at the start of `folded` that is a value with synonyms, and those."""
        thesaurus = self._view.thesaurus
        for length in range(min(thesaurus.longest, len(folded)), 0, -1):
            if phrases := thesaurus.phrases_for(" ".join(folded[:length]).split()):
                return length, best_of([self.run(each.split(), slots) for each in phrases])
        return 1, NOTHING

    def _phrase_or_synonym(self, text: str, slots: Sequence[Slot]) -> Clause | None:
        found = self._adjacent(text, slots)
        if found is None:
            return None
        synonyms = self.synonyms([fold(text)], slots)[1]
        return best_of([found, synonyms, self._inverted_name(text, slots)])

    def _inverted_name(self, text: str, slots: Sequence[Slot]) -> Clause:
        """Among names, "Twain, Mark" for "Mark Twain", and the other way round."""
        people = [slot for slot in slots if slot.role in ("creator", "contributor")]
        surname, comma, forenames = text.partition(",")
        if not comma:
            forenames, _, surname = text.rpartition(" ")
        words = fold(f"{forenames} {surname}" if comma else f"{surname} {forenames}").split()
        is_name = people and 1 < len(words) <= _LONGEST_NAME and "*" not in text
        return self.run(words, people) if is_name else NOTHING

    def _adjacent(self, text: str, slots: Sequence[Slot]) -> Clause | None:
        """Words side by side: a phrase, or what was typed without a space."""
        words = fold(text).split()[:_LONGEST_PHRASE]
        if not words:
            return None
        is_prefix = text.endswith("*") and self._may_expand(words[-1])
        forms = [words]
        # "Gor'kii", "e-mail" and "U.S.A." may each be one word in the record.
        if len(words) > 1 and (joined := fold(_JOINERS.sub("", text)).split()) != words:
            forms.append(joined[:_LONGEST_PHRASE])
        return best_of([(self._prefix if is_prefix else self.run)(form, slots) for form in forms])

    def _may_expand(self, prefix: str = "") -> bool:
        self._prefixes += SHORT_PREFIX_COST if 0 < len(prefix) < 3 else 1
        return self._prefixes <= MAX_PREFIXES

    def run(self, words: Sequence[str], slots: Sequence[Slot]) -> Clause:
        """Folded words side by side, in any of `slots`."""
        self.seek(words, slots)
        if slots is EVERYWHERE and len(words) == 1:
            return Word(self._view, words[0]).anywhere
        clauses = [self._in_files(words, slots)]
        rarities = self._rarity(words, slots)
        least = min(rarities.values(), default=0)
        for slot, own in rarities.items():
            marked = [slot.mark + word for word in words]
            if len(marked) == 1:
                clause = Clause.term_query(SCHEMA, slot.words, marked[0], "freq")
            else:
                clause = Clause.phrase_query(SCHEMA, slot.words, [*marked])
            if slot.role in _HEADINGS:
                clauses.append(scoring(clause, slot.weight * least))
            else:
                # Tantivy rates a word by its rarity within a field, which would let a word that
                # is common in titles count for most in the one note that has it.
                clauses.append(Clause.boost_query(clause, slot.weight * least / own))
        return best_of(clauses)

    def _in_files(
        self, words: Sequence[str], slots: Sequence[Slot], *, is_prefix: bool = False
    ) -> Clause:
        if slots is not EVERYWHERE or not words:
            return NOTHING
        return full_text.has_run(self._view, words, is_prefix=is_prefix)

    def _rarity(self, words: Sequence[str], slots: Sequence[Slot]) -> dict[Slot, float]:
        """The slots that have all the words, and their inverse document frequency there."""
        view = self._view
        found = dict.fromkeys(slots, 0.0)
        for word in words:
            counts = {slot: view.searcher.doc_freq(slot.words, slot.mark + word) for slot in found}
            found = {slot: found[slot] + rarity(view, n) for slot, n in counts.items() if n}
        return found

    def _prefix(self, words: Sequence[str], slots: Sequence[Slot]) -> Clause:
        self.seek([*words[:-1], words[-1] + "*"], slots)
        in_files = self._in_files(words, slots, is_prefix=True)
        return best_of([self._described_prefix(words, slots), in_files])

    def _described_prefix(self, words: Sequence[str], slots: Sequence[Slot]) -> Clause:
        if len(words) == 1:
            return best_of([scoring(self._expanded(words[0], s), s.weight) for s in slots])
        return best_of(
            [
                Clause.boost_query(
                    Clause.phrase_prefix_query(SCHEMA, slot.words, [slot.mark + w for w in words]),
                    slot.weight,
                )
                for slot in self._rarity(words[:-1], slots)
            ]
        )

    def _expanded(self, prefix: str, slot: Slot) -> Clause:
        list_terms = self._view.searcher.terms_with_prefix
        found = list_terms(slot.words, slot.mark + prefix, limit=MAX_EXPANSIONS)
        return one_of(slot.words, (word for word, _ in found))

    def seek(self, words: Sequence[str], slots: Sequence[Slot]) -> None:
        if words:
            self.sought.phrases.setdefault(tuple(words), set()).update(s.role for s in slots)
