"""Exact counts of facet values among the records that match."""

from collections import Counter
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any

from gateway.model.facets import OF_VALUES, UNBOUNDED
from gateway.search.index.clauses import Clause, all_of, one_of
from gateway.search.index.view import View

MANY = 20_000
"""From this many records on, counting is worth a second thread, and worth remembering."""

_EVERY_VALUE = 10_000
_AT_ONE_PASS = 64
"""Each value that is counted in a pass takes a bit of memory for every record."""


def commonest(counts: Counter[Any], limit: int) -> list[tuple[Any, int]]:
    return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:limit]


def count_values(
    view: View, clause: Clause, records: int, names: Sequence[str], limit: int
) -> dict[str, Counter[Any]]:
    """For each facet, at least its `limit` commonest keys. Synonyms are one key."""
    if not records:
        return {name: Counter() for name in names}
    if records < MANY:
        return _count(view, clause, names, limit)

    def in_parallel() -> dict[str, Counter[Any]]:
        # Subjects take as long as all the rest, and tantivy lets go of the interpreter.
        with ThreadPoolExecutor(1) as other:
            subjects = other.submit(_count, view, clause, {"subject"} & {*names}, limit)
            return _count(view, clause, {*names} - {"subject"}, limit) | subjects.result()

    # Each further page of a search asks the same again, as does every visit to the home page.
    key = (view.scope, view.thesaurus, repr(clause), tuple(names), limit)
    return view.snapshot.counts.recall(key, in_parallel)


def _count(
    view: View, clause: Clause, names: Collection[str], limit: int
) -> dict[str, Counter[Any]]:
    if not names:
        return {}
    answer = view.aggregate(clause, {name: _request(name, limit) for name in names})
    counts = {name: _buckets(answer[name]) for name in names}
    for name in set(names).intersection(OF_VALUES):
        is_exact = not answer[name].get("doc_count_error_upper_bound")
        counts[name] = _recounted(view, clause, name, counts[name], limit, is_exact)
    return counts


def _request(name: str, limit: int) -> dict[str, Any]:
    size = 3 * limit + 10 if name in UNBOUNDED else _EVERY_VALUE
    return {"terms": {"field": name, "size": size, "segment_size": size}}


def _buckets(answer: dict[str, Any]) -> Counter[Any]:
    return Counter({bucket["key"]: bucket["doc_count"] for bucket in answer["buckets"]})


def _recounted(
    view: View, clause: Clause, name: str, counts: Counter[str], limit: int, is_exact: bool
) -> Counter[str]:
    """`counts` with synonyms as one value, and with true figures for those that will be shown.

    Each segment of the index reports only its commonest values, so their sums may fall short.
    """
    joined: Counter[str] = Counter()
    for key, count in counts.items():
        # The key that stands for a group is one that is present, so that it has a sample.
        joined[next(each for each in view.thesaurus.keys_like(key) if each in counts)] += count
    exact = Counter(dict(commonest(joined, limit + 3)))
    doubtful = [
        key
        for key, count in exact.items()
        if view.thesaurus.group_of(key)
        or not (is_exact or count == view.searcher.doc_freq(name, key))
    ]
    for start in range(0, len(doubtful), _AT_ONE_PASS):
        for key, count in _count_each(view, clause, name, doubtful[start:][:_AT_ONE_PASS]).items():
            exact[key] = count
    return exact


def _count_each(view: View, clause: Clause, name: str, keys: list[str]) -> dict[str, int]:
    """In one pass over the matches, which may be slow to find, as those of a common phrase are."""
    forms = {key: view.thesaurus.keys_like(key) for key in keys}
    # A key has only letters, digits, spaces and tildes, so it can stand in quotes.
    request = {
        key: {"filter": " OR ".join(f'{name}:"{form}"' for form in forms[key])} for key in keys
    }
    among = one_of(name, chain.from_iterable(forms.values()))
    answer = view.aggregate(all_of([clause, among]), request)
    return {key: answer[key]["doc_count"] for key in keys}
