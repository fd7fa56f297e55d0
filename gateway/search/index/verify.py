"""Comparing the index with the store, record by record."""

from gateway.search.index.clauses import between
from gateway.search.index.view import View

_STRETCH = 20_000
_MOST_REPORTED = 100


def differences(view: View) -> list[str]:
    """A sentence for each record that is missing from the index, or should not be in it.

    Records that have changed since the index's last commit are not held against it.
    """
    problems: list[str] = []
    reached, after = view.snapshot.change, 0
    while after < reached and len(problems) < _MOST_REPORTED:
        stored: dict[str, int] = {}
        last = after
        for rows in view.store.records.batches(after=after, until=reached, original=False):
            stored.update((row.id, row.change) for row in rows if not row.deleted)
            last = rows[-1].change
            if len(stored) >= _STRETCH:
                break
        else:
            last = reached
        problems += _compare(view, stored, after, last)
        after = last
    return problems[:_MOST_REPORTED]


def _compare(view: View, stored: dict[str, int], after: int, last: int) -> list[str]:
    clause = between("change", after + 1, last)
    _, found = view.ranked(clause, view.count(clause) + 1, order="change")
    extra = []
    for (change, _), record_id in zip(found, view.ids(found), strict=True):
        if stored.get(record_id) == change:
            del stored[record_id]
        else:
            extra.append(record_id)
    now = view.store.records.many(extra, original=False)
    stale = [each for each in extra if each not in now or now[each].change <= view.snapshot.change]
    return [
        *(f"The record {each} is missing from the index." for each in stored),
        *(f"The index holds an entry for {each} that the store does not." for each in stale),
    ]
