"""Collections that hold whatever a search finds.

Membership is stored like any other, so these sets page as quickly, and joining or leaving one
moves a record's datestamp.
"""

from collections.abc import Iterator
from hashlib import sha256
from itertools import islice
from typing import TYPE_CHECKING

from gateway.audience import Audience
from gateway.ingest.revising import revise
from gateway.publishing.collections import FOLLOWED, CollectionError, Collections
from gateway.store import Store
from gateway.store.listings import Listings, Span
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["check_query", "follow"]

_BATCH = 500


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
    after = int(reached) if earlier == meaning else 0
    if after >= indexed:
        return 0
    moves = _moves(gateway, queries, after, indexed)

    def moved(row: StoredRecord) -> StoredRecord:
        # A later version is judged when the index has it. A tombstone keeps its sets.
        if row.change > indexed or row.deleted:
            return row
        wanted = moves[row.id]
        return row.in_sets(spec for spec in (*row.sets, *wanted) if wanted.get(spec, True))

    changed, ids = 0, iter(moves)
    while True:
        batch = list(islice(ids, _BATCH))
        with store.transaction():
            if _queries(store) != queries:
                return changed  # Whoever changed them follows the new ones.
            if not batch:
                store.documents.put(FOLLOWED, "", f"{meaning} {indexed}")
                return changed
            changed += revise(gateway, batch, moved, None)


def _queries(store: Store) -> dict[str, str]:
    return {each.spec: each.query for each in Collections(store).all() if each.query}


def _moves(
    gateway: "Gateway", queries: dict[str, str], after: int, indexed: int
) -> dict[str, dict[str, bool]]:
    """For each record that is misplaced, whether it belongs in each set concerned."""
    moves: dict[str, dict[str, bool]] = {}
    everybody = Audience(sees_hidden=True)
    for spec, query in queries.items():
        found = set(gateway.index.matching_ids(query, everybody, after=after, until=indexed))
        for record_id in found.symmetric_difference(_members(gateway.store, spec, after, indexed)):
            moves.setdefault(record_id, {})[spec] = record_id in found
    return moves


def _members(store: Store, spec: str, after: int, last: int) -> Iterator[str]:
    """The live records that are in the set itself, not only in one beneath it."""
    listings, columns = Listings(store.database), ("change", "id", "deleted", "set_list")
    while rows := listings.page(Span(after, last, (spec,)), 10_000, columns):
        after = rows[-1][0]
        yield from (id_ for _, id_, deleted, sets in rows if not deleted and spec in sets.split())
