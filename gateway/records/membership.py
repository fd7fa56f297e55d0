"""Adding and removing collections, and the records in them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gateway.access.restrictions import check_may_follow_query, check_removable, forget_collection
from gateway.catalogue.collections import Collection, CollectionError, Collections
from gateway.catalogue.identifiers import one_record
from gateway.catalogue.revisions import Revision, revise, revise_set
from gateway.model.audience import Audience
from gateway.model.sets import source_set, within
from gateway.records.query_sets import check_query
from gateway.records.sync import catch_up
from gateway.store.stored import Author, StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


def add_collection(
    gateway: "Gateway",
    key: str,
    *,
    name: str = "",
    parent: str | None = None,
    description: str = "",
    query: str = "",
    match: str = "exact",
) -> Collection:
    """See `Collections.add`. With a `query`, the collection is filled before this returns."""
    collections = Collections(gateway.store)
    if query := query.strip():
        check_query(gateway, query)
    with gateway.store.transaction():
        added = collections.add(key, name=name, parent=parent, description=description)
        if query:
            check_may_follow_query(gateway, added.spec)
        added = collections.update(added.spec, query=query, match=match)
    if query:
        catch_up(gateway)
    return added


def edit_collection(
    gateway: "Gateway",
    wanted: str,
    *,
    name: str | None = None,
    description: str | None = None,
    query: str | None = None,
    match: str | None = None,
) -> Collection:
    """Change what is given. An empty `query` ends the following, and keeps the records."""
    collections = Collections(gateway.store)
    if query := query and query.strip():
        check_query(gateway, query)
        old = collections.get(wanted)
        check_may_follow_query(gateway, old.spec)
        if not old.query and _holds_records_itself(gateway, old.spec):
            raise CollectionError(
                f"A query would replace the records that were put in {old.spec!r}. "
                "Take them out first, or add another collection."
            )
    given = {"name": name, "description": description, "query": query, "match": match}
    edited = collections.update(wanted, **{k: v for k, v in given.items() if v is not None})
    if query or (match and edited.query):
        catch_up(gateway)
    return edited


def remove_collection(
    gateway: "Gateway", wanted: str, actor: str, *, recursive: bool = False
) -> int:
    """Return how many records left it. None is deleted."""
    collections = Collections(gateway.store)
    spec = collections.get(wanted).spec
    check_removable(gateway, spec)
    doomed = collections.subtree(spec)
    if len(doomed) > 1 and not recursive:
        raise CollectionError(
            f"There are collections beneath {spec!r}. Remove them first, or with it (--recursive)."
        )
    for each in doomed:
        collections.update(each.spec, query="")

    def without(row: StoredRecord) -> StoredRecord:
        return row.in_sets(s for s in row.sets if not within(s, spec))

    # Records first, so that an interrupted removal can be asked for again.
    author = Author(actor, f"collection {spec} removed")
    left = revise_set(gateway, spec, lambda row: row if row.deleted else without(row), author)
    # Tombstones too, or their records would come back into it. That makes no version of them.
    revise_set(gateway, spec, without, None)
    with gateway.store.transaction():
        for each in doomed:
            collections.forget(each.spec)
        forget_collection(gateway, spec)
    catch_up(gateway)
    return left


def chosen_ids(
    gateway: "Gateway", names: Iterable[str], query: str | None = None, source: str | None = None
) -> list[str]:
    """The named records, and those that a query finds or a source holds; with both, both hold."""
    ids = [one_record(gateway, name).id for name in names]
    if query is not None or source is not None:
        spec = None if source is None else source_set(gateway.store.sources.get(source).name)
        catch_up(gateway)
        ids += gateway.index.matching_ids(query or "", Audience(sees_hidden=True), spec)
    return ids


def put_records(gateway: "Gateway", wanted: str, ids: Iterable[str], actor: str) -> int:
    """Return how many were not in the collection before."""
    spec = Collections(gateway.store).fillable(wanted).spec
    author = Author(actor, f"put in {spec}")
    return _regroup(gateway, ids, lambda row: row.in_sets({*row.sets, spec}), author)


def take_records(gateway: "Gateway", wanted: str, ids: Iterable[str], actor: str) -> int:
    """Return how many were in the collection before."""
    spec = Collections(gateway.store).fillable(wanted).spec
    author = Author(actor, f"taken out of {spec}")
    return _regroup(gateway, ids, lambda row: row.in_sets(set(row.sets) - {spec}), author)


def collection_size(gateway: "Gateway", spec: str) -> int:
    """How many live records are in a collection or beneath it, hidden ones too."""
    return gateway.store.listings.count_live(spec)


def _regroup(gateway: "Gateway", ids: Iterable[str], revision: Revision, author: Author) -> int:
    changed = revise(gateway, ids, lambda row: row if row.deleted else revision(row), author)
    catch_up(gateway)
    return changed


def _holds_records_itself(gateway: "Gateway", spec: str) -> bool:
    batches = gateway.store.records.batches(spec=spec, original=False)
    return any(spec in row.sets and not row.deleted for rows in batches for row in rows)
