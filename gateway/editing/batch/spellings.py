"""Finding the values of a field that are probably spellings of one another.

Two values are proposed together if they differ only in case, accents, punctuation, spacing or the
order of their words, or by one typing slip in a long word. Numbers must agree.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from gateway.editing.batch.selection import Selection
from gateway.search.text.folding import fold

if TYPE_CHECKING:
    from gateway.application import Gateway

LONGEST = 300
"""Longer values are prose, and are not compared."""
_NUMBER = re.compile(r"\d+")
# In a shorter word, one letter usually makes another word: an initial, a numeral, "Iran".
_LONG_WORD = re.compile(r"(?<!\S)[^\W\d]{5,}(?!\S)")


def count_values(
    gateway: "Gateway",
    selection: Selection,
    attribute: str,
    on_progress: Callable[[int], None] | None = None,
) -> Counter[str]:
    """How many of the records that the asker may edit have each text in the attribute."""
    counts: Counter[str] = Counter()
    seen = 0
    for rows in selection.rows(gateway):
        for row in filter(selection.permissions.may_edit, rows):
            counts.update({each.text for each in row.values if each.attribute == attribute})
        seen += len(rows)
        if on_progress:
            on_progress(seen)
    return counts


def clusters(counts: Mapping[str, int]) -> list[list[str]]:
    """The groups of near-identical texts. The commonest group, and text in each, comes first."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for text in counts:
        if len(text) <= LONGEST and (folded := fold(text)):
            spellings[folded].append(text)
    parents = {folded: folded for folded in spellings}

    def root(folded: str) -> str:
        while parents[folded] != folded:
            parents[folded] = parents[parents[folded]]
            folded = parents[folded]
        return folded

    for one, other in (*_rearranged(spellings), *_mistyped(spellings)):
        parents[root(one)] = root(other)
    groups: dict[str, list[str]] = defaultdict(list)
    for folded, texts in spellings.items():
        groups[root(folded)] += texts
    found = [
        sorted(texts, key=lambda text: (-counts[text], text))
        for texts in groups.values()
        if len(texts) > 1
    ]
    return sorted(found, key=lambda texts: (-sum(counts[each] for each in texts), texts))


def alike(one: str, other: str) -> bool:
    return one == other or bool(clusters({one: 1, other: 1}))


def same_letters(one: str, other: str) -> bool:
    return Counter(fold(one).replace(" ", "")) == Counter(fold(other).replace(" ", ""))


def _rearranged(texts: Iterable[str]) -> Iterator[tuple[str, str]]:
    first: dict[tuple[str, ...], str] = {}
    for text in texts:
        words, numbers = text.split(), _NUMBER.findall(text)
        keys = ["".join(words)]
        # In Chinese or Japanese each character is a word, and another order is another meaning.
        if max(map(len, words)) > 1:
            keys.append(" ".join(sorted(words)))
        for key in keys:
            if (earlier := first.setdefault((key, *numbers), text)) != text:
                yield earlier, text


def _mistyped(texts: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """Pairs with a letter dropped, changed, or swapped with the next.

    Each text is looked up without each letter in turn, so no two are ever compared.
    """
    by_length: dict[int, list[str]] = defaultdict(list)
    for text in texts:
        by_length[len(text)].append(text)
    for same_length in by_length.values():
        first: dict[int, dict[str, str]] = defaultdict(dict)
        for text in same_length:
            for place in (n for word in _LONG_WORD.finditer(text) for n in range(*word.span())):
                head, letter, tail = text[:place], text[place], text[place + 1 :]
                changed = first[place].setdefault(head + tail, text)
                for other in (changed, head + tail, head + tail[:1] + letter + tail[1:]):
                    if other != text and other in texts:
                        yield other, text
