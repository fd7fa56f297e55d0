"""Query collections, whose members are the results of a search.

Membership is stored like any other, so these sets page as quickly, and joining or leaving one
moves a record's datestamp.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from hashlib import sha256
from itertools import islice
from typing import TYPE_CHECKING

from gateway.catalogue.collections import FOLLOWED, CollectionError, Collections
from gateway.catalogue.revisions import revise
from gateway.model.audience import Audience
from gateway.model.sets import SOURCES, with_ancestors, within
from gateway.records.unseen_members import outsider, with_marks
from gateway.store import Store
from gateway.store.listings import Span
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


_BATCH = 500
# How many change numbers are judged at once, which bounds the memory that is needed.
_WINDOW = 100_000

_Queries = dict[str, tuple[str, str]]
"""For each set, its query and how that is matched."""
_Moves = dict[str, dict[str, bool]]
"""For each record that is misplaced, whether it belongs in each set concerned."""


class _QueriesChanged(Exception):
    """Ends the following. Whoever changed the queries follows the new ones."""


def check_query(gateway: "Gateway", query: str) -> None:
    if gateway.index.uses_collections(query):
        raise CollectionError(
            "A collection's query cannot ask about collections, or the answer could depend on "
            "itself. Search by the records' own fields, or by source."
        )


def follow(gateway: "Gateway", indexed: int) -> int:
    """Bring the sets into line with an index that has reached the change number `indexed`.

    Returns how many records joined or left. Any number of processes may do this at once.
    """
    store = gateway.store
    queries = _queries(store)
    if not queries:
        return 0
    meaning = sha256(repr((queries, gateway.index.meaning())).encode()).hexdigest()
    earlier, _, reached = (store.documents.get(FOLLOWED) or "").partition(" ")
    changed = 0
    with suppress(_QueriesChanged):
        for after in range(int(reached) if earlier == meaning else 0, indexed, _WINDOW):
            last = min(after + _WINDOW, indexed)
            moves = _moves(gateway, queries, after, last)
            ids = iter(moves)
            while batch := list(islice(ids, _BATCH)):
                with _still(store, queries):
                    changed += revise(
                        gateway, batch, partial(_moved, moves, last, outsider(store)), None
                    )
            with _still(store, queries):
                store.documents.put(FOLLOWED, "", f"{meaning} {last}")
    return changed


@contextmanager
def _still(store: Store, queries: _Queries) -> Iterator[None]:
    """A transaction in which these are still the queries."""
    with store.transaction():
        if _queries(store) != queries:
            raise _QueriesChanged
        yield


def _moved(moves: _Moves, last: int, public: Audience, row: StoredRecord) -> StoredRecord:
    # A later version is judged in its turn. A tombstone keeps its sets.
    if row.change > last or row.deleted:
        return row
    wanted = moves[row.id]
    moved = row.in_sets(spec for spec in (*row.sets, *wanted) if wanted.get(spec, True))
    entered = set(with_ancestors(moved.sets)).difference(with_ancestors(row.sets))
    return with_marks(moved, entered, public)


def with_withheld_marked(gateway: "Gateway", row: StoredRecord) -> StoredRecord:
    """For a record from before there were marks. One that was hidden by hand has been seen."""
    store = gateway.store
    if all(within(spec, SOURCES) for spec in row.sets) or row.own_visibility:
        return row
    queries = _queries(store)
    chosen = tuple(spec for spec in row.sets if spec not in queries)
    entered = set(with_ancestors(row.sets)).difference(with_ancestors(chosen))
    return with_marks(row, entered, outsider(store))


def _queries(store: Store) -> _Queries:
    return {each.spec: (each.query, each.match) for each in Collections(store).all() if each.query}


def _moves(gateway: "Gateway", queries: _Queries, after: int, last: int) -> _Moves:
    moves: _Moves = {}
    everybody = Audience(sees_hidden=True)
    for spec, (query, match) in queries.items():
        # OAI sets and restrictions rest on an exact query, so a word in a file moves no record.
        ids = gateway.index.matching_ids(
            query, everybody, after=after, until=last, match=match, with_files=match == "best"
        )
        found = set(ids)
        members = dict(_members(gateway.store, spec, after, last))
        marked = (record_id for record_id, has_marks in members.items() if has_marks)
        for record_id in found.symmetric_difference(members).union(marked):
            moves.setdefault(record_id, {})[spec] = record_id in found
    return moves


def _members(store: Store, spec: str, after: int, last: int) -> Iterator[tuple[str, bool]]:
    """The live records in the set itself, not only in one beneath it, and if each has marks."""
    listings, columns = store.listings, ("deleted", "set_list")
    while rows := listings.page(Span(after, last, (spec,)), 10_000, columns):
        after = rows[-1][0]
        for _, record_id, *_, deleted, sets in rows:
            if not deleted and spec in sets.split():
                yield record_id, "~" in sets
