"""Ranking boosts for hits whose title or names have what the reader typed."""

from collections.abc import Sequence

from gateway.search.index.clauses import NOTHING, Clause, all_of, any_of, best_of, one_of, scoring
from gateway.search.index.schema import role_slot, slots_named
from gateway.search.index.view import View
from gateway.search.query.tree import Phrase, Query, Words, walk
from gateway.search.retrieval.compiling import Compiler
from gateway.search.retrieval.word_scores import Word
from gateway.search.text.folding import digest, fold, to_key
from gateway.search.text.stop_words import CONJUNCTIONS, STOP_WORDS
from gateway.search.text.titles import without_any_article

_TITLE = role_slot("title")
# Far above what words can score, so that each kind of match comes before the next.
_WHOLE_TITLE, _SHORT_TITLE, _TITLE_AND_NAME = 40_000.0, 20_000.0, 10_000.0
_LONGEST_NAME = 4
_MOST_WORDS = 30


def titled(view: View, folded: str, *, short: bool = False) -> Clause:
    """Records that have this title; with `short`, this title before a subtitle."""
    name, entry_of = ("short_title", digest) if short else (_TITLE.dictionary, _TITLE.entry)
    entries = {entry_of(to_key(form)) for form in (folded, without_any_article(folded))}
    return one_of(name, (entry for entry in entries if view.searcher.doc_freq(name, entry)))


def ranked_by_title(
    view: View, clause: Clause, query: Query, typed: str | None, words: Sequence[Word] = ()
) -> Clause:
    """`clause`, matching the same records, with the sought title first.

    `words` are those of best matching, with their other forms.
    """
    sought = _title_words(view, query)
    words = words or [Word(view, word) for word in dict.fromkeys(sought) if word not in STOP_WORDS]
    better = [each for word in words[:_MOST_WORDS] for each in word.in_headings()]
    readings = {fold(typed or ""), " ".join(sought)} - {""}
    for reading in sorted(readings | _with_ampersand(typed or "")):
        run = reading.split()
        better += [
            scoring(titled(view, reading), _WHOLE_TITLE),
            scoring(titled(view, reading, short=True), _SHORT_TITLE),
            best_of(_with_names(view, run)),
        ]
        if 1 < len(run) <= _MOST_WORDS:
            better.append(Compiler(view).run(run, [_TITLE]))
    return all_of([clause], better=better)


def _with_ampersand(typed: str) -> set[str]:
    """The title as it is indexed if it has "&" where the reader typed "and", or the reverse."""
    if "&" in typed:
        return {fold(typed.replace("&", f" {word} ")) for word in CONJUNCTIONS}
    folded = fold(typed)
    return {folded.replace(f" {word} ", " ") for word in CONJUNCTIONS} - {folded}


def _title_words(view: View, query: Query) -> list[str]:
    return [
        word
        for node in walk(query, negated=False)
        if isinstance(node, Words | Phrase)
        and (not node.field or _TITLE in slots_named(view.attributes, node.field))
        for word in fold(node.text).split()
    ]


def _with_names(view: View, words: list[str]) -> list[Clause]:
    """The words as a title with a name before or after it."""
    people = [role_slot("creator"), role_slot("contributor")]
    clauses = []
    for length in range(1, min(_LONGEST_NAME + 1, len(words))):
        for title, name in ((words[:-length], words[-length:]), (words[length:], words[:length])):
            forms = [titled(view, " ".join(title), short=short) for short in (False, True)]
            if any_of(forms) is not NOTHING:
                proper = [word for word in name if word != "by"] or name
                named = all_of([Compiler(view).run([word], people) for word in proper])
                clauses.append(scoring(all_of([forms[0], named]), _TITLE_AND_NAME))
                clauses.append(scoring(all_of([forms[1], named]), _TITLE_AND_NAME / 2))
    return clauses
