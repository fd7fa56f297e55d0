"""Listing the pairs of records that were nearly grouped, for a librarian to decide."""

from gateway.search.duplicates.grouping import DoubtfulPair, Grouper
from gateway.search.index.clauses import all_of, between, term
from gateway.search.index.view import View
from gateway.search.retrieval.planning import exact_clause

_PAIRS_A_PAGE = 20
_RECORDS_READ = 5000
_AT_ONCE = 100


def doubtful_pairs(view: View, query: str, after: int) -> tuple[list[DoubtfulPair], int | None]:
    """Those of the matching records that changed after `after`, and the `after` that goes on.

    A pair is listed with the earlier of its records, so that no later page repeats it.
    """
    clause, grouper = exact_clause(view, query), Grouper(view)
    rest = all_of([clause, between("change", after + 1, None)])
    count, found = view.ranked(rest, _RECORDS_READ, order="change", ascending=True)
    pairs: dict[frozenset[str], DoubtfulPair] = {}
    for start in range(0, len(found), _AT_ONCE):
        stretch = found[start : start + _AT_ONCE]
        for (change, _), record_id in zip(stretch, grouper.read(stretch), strict=True):
            if len(pairs) >= _PAIRS_A_PAGE:
                return list(pairs.values()), change - 1
            for pair in grouper.doubts(record_id):
                other = pair.second
                if other.change > change or not view.has(all_of([clause, term("id", other.id)])):
                    groups = frozenset(map(grouper.name_of_group, (record_id, other.id)))
                    pairs.setdefault(groups, pair)
    return list(pairs.values()), found[-1][0] if count > len(found) else None
