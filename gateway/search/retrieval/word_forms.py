"""The forms of a typed word that the index holds: inflections and other spellings.

The index has words as they are written, and they are stemmed when somebody searches. So the typed
form can rank first, importing pays nothing, and a record need not state its language.
"""

from collections import Counter

from gateway.search.index.clauses import ALL, Clause, term
from gateway.search.index.schema import FULL_TEXT, TEXT, UNTOLD
from gateway.search.index.view import View
from gateway.search.text.folding import fold
from gateway.search.text.spellings import spellings_sought
from gateway.search.text.stemming import IRREGULAR, LANGUAGES, beginning, stems

_MOST_FORMS = 12
_MOST_LISTED = 400
_LONGEST_ENDING = 8
_LEAST_SHARE = 0.1
_LEAST_IN_CATALOGUE = 0.02
_ENOUGH = 20
"""This many records show which languages a word, or a catalogue, is in."""
_USUAL = frozenset(("de", "el", "es", "fr", "it", "pl", "ru"))
"""Tried where nothing tells the language."""


def other_forms(view: View, typed: str) -> tuple[str, ...]:
    """The commonest words of descriptions, and of files, that stand for the same as `typed`."""

    def look() -> tuple[str, ...]:
        word, held = fold(typed), view.searcher.doc_freq
        spellings = {*spellings_sought(typed), IRREGULAR.get(word, word)}
        counts = Counter({each: held(TEXT, each) for each in sorted(spellings)})
        found = [counts | _inflections(view, word, TEXT, "")]
        found += [_inflections(view, word, FULL_TEXT, mark) for mark in marks]
        if marks and word in IRREGULAR:
            found.append(Counter([IRREGULAR[word]]))
        for each in found:
            del each[word]
        return tuple({form: None for each in found for form, _ in each.most_common(_MOST_FORMS)})

    marks = tuple(view.readable_text)
    return view.snapshot.forms.recall((typed.lower(), marks), look)


def _inflections(view: View, word: str, field: str, mark: str) -> Counter[str]:
    found: Counter[str] = Counter()
    if len(word) < 3 or not word.isalpha():
        return found
    is_known = view.searcher.doc_freq(TEXT, word) >= _ENOUGH
    languages = _languages_of(view, word) if is_known else _catalogue_languages(view)
    listed: dict[str, list[tuple[str, int]]] = {}
    # Records in any language have English headings and notes.
    for language in ("en", *sorted(languages - {"en"})):
        own, start = stems(word, language), beginning(word, language)
        if start not in listed:
            terms = view.searcher.terms_with_prefix(field, mark + start, limit=_MOST_LISTED)
            listed[start] = [(each.removeprefix(mark), count) for each, count in terms]
        for form, count in listed[start]:
            if (
                form not in found
                and len(form) <= len(start) + _LONGEST_ENDING
                and not own.isdisjoint(stems(form, language))
                # By Italian rules "cane" is a form of "cani", but not in English records.
                and (
                    language == "en"
                    or form == word
                    or language in _languages_of(view, form, field, mark)
                )
            ):
                found[form] = count
    return found


def _languages_of(view: View, word: str, field: str = TEXT, mark: str = "") -> frozenset[str]:
    """The languages of a fair share of the records that have `word`."""

    def look() -> frozenset[str]:
        counts = _count_languages(view, term(field, mark + word))
        least = _LEAST_SHARE * counts.total()
        found = frozenset(language for language, count in counts.items() if count >= least)
        return (found & LANGUAGES) | (
            _catalogue_languages(view, _LEAST_IN_CATALOGUE) if UNTOLD in found else set()
        )

    return view.snapshot.forms.recall(("languages", field, mark + word), look)


def _catalogue_languages(view: View, least_share: float = 0) -> frozenset[str]:
    counts = view.snapshot.forms.recall(("languages",), lambda: _count_languages(view, ALL))
    told = counts.total() - counts[UNTOLD]
    found = LANGUAGES.intersection(name for name in counts if counts[name] >= least_share * told)
    return found | _USUAL if counts[UNTOLD] and told < _ENOUGH else found


def _count_languages(view: View, clause: Clause) -> Counter[str]:
    # Hidden records count too: the answer is shared, and only chooses stemmers.
    request = {"found": {"terms": {"field": "written_in", "size": 200}}}
    buckets = view.searcher.aggregate(clause, request)["found"]["buckets"]
    return Counter({bucket["key"]: bucket["doc_count"] for bucket in buckets})
