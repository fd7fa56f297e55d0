"""Marking the records that joined a query collection while harvesters could not have them.

A withheld record is a tombstone in OAI-PMH, and a set's name on a tombstone would tell what the
record says. But a harvester of the set who once had the record needs that tombstone. So a record
is marked for each set that it enters unseen, and loses its marks when it becomes public.
"""

import json
from collections.abc import Iterable

from gateway.model.audience import Audience
from gateway.model.set_marks import CLOSED, HIDDEN, marked_set, unseen_mark
from gateway.store import Store
from gateway.store.stored import StoredRecord


def outsider(store: Store) -> Audience:
    """Somebody with no rights. `gateway.access` keeps the policy, and lies above this package."""
    policy = json.loads(store.documents.get("access", "policy") or "{}")
    return Audience(frozenset(policy.get("restricted", ())))


def with_marks(row: StoredRecord, entered: Iterable[str], public: Audience) -> StoredRecord:
    """`row` with marks for the sets that it has just `entered`, and its others up to date."""
    if not row.visibility and public.admits(row.sets):
        return row._replace(set_list=" ".join(row.sets))
    marks = {unseen_mark(HIDDEN if row.visibility else CLOSED, spec) for spec in entered}
    for mark in row.marks:
        marks.add(mark if row.visibility else unseen_mark(CLOSED, marked_set(mark)))
    return row._replace(set_list=" ".join(sorted({*row.sets, *marks})))
