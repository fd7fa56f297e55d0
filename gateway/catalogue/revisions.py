"""Changing stored records in batches, outside the ingest pipeline."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import msgspec

from crosswalks.writers import writer_for
from gateway.catalogue.base import Catalogue
from gateway.catalogue.profiles import Qualifier
from gateway.store.stored import Author, StoredRecord
from schemas import AttributeSchema, Record, Value

Revision = Callable[[StoredRecord], StoredRecord]
"""Gives the record as it should be. If that is how it is, nothing is published."""

_BATCH = 500


def with_values(
    stored: StoredRecord, values: Sequence[Value], attributes: AttributeSchema
) -> StoredRecord:
    """`stored` holding `values`, with its ready-made ``oai_dc`` to match."""
    record = Record(tuple(values), stored.identifier)
    oai_dc = writer_for("oai_dc", attributes).write(record)
    openaire = stored.openaire | Qualifier(attributes)(record)
    return stored._replace(
        openaire=openaire, values_json=msgspec.json.encode(record.values), oai_dc=oai_dc
    )


def by_attribute(values: Iterable[Value]) -> dict[str, tuple[Value, ...]]:
    grouped: dict[str, list[Value]] = {}
    for value in values:
        grouped.setdefault(value.attribute, []).append(value)
    return {attribute: tuple(each) for attribute, each in grouped.items()}


def filing_form(title: str, present: Sequence[Value]) -> str | None:
    """`title` without the article that the cataloguer marked as non-filing in its old wording."""
    for old in present:
        article = old.text.removesuffix(old.normal or "")
        if article and article != old.text and title.startswith(article):
            return title.removeprefix(article) or None
    return None


def corrected(values: Iterable[Value], correction: Mapping[str, Sequence[Value]]) -> list[Value]:
    """`values` with each corrected attribute's replaced, in the place of the first of them."""
    unplaced = dict(correction)
    result: list[Value] = []
    for value in values:
        if value.attribute in correction:
            result += unplaced.pop(value.attribute, ())
        else:
            result.append(value)
    return result + [value for added in unplaced.values() for value in added]


def revise(
    catalogue: Catalogue, ids: Iterable[str], revision: Revision, author: Author | None
) -> int:
    """Apply `revision` to each record and return how many changed.

    See `Changes.publish` for `author`. Each batch is one transaction.
    """
    store, ids = catalogue.store, list(dict.fromkeys(ids))
    changed = 0
    for start in range(0, len(ids), _BATCH):
        with store.transaction():
            rows = store.records.many(ids[start : start + _BATCH]).values()
            revised = [new for old in sorted(rows) if (new := revision(old)) != old]
            store.changes.publish(revised, author)
        changed += len(revised)
    return changed


def revise_set(
    catalogue: Catalogue, spec: str | None, revision: Revision, author: Author | None
) -> int:
    """Like `revise`, for every record in the set `spec`, or in the store; tombstones too.

    `revision` must leave alone what it has already revised: the walk goes on until it has met
    every record's latest change, so that none slips past by changing meanwhile.
    """
    return sum(
        revise(catalogue, [row.id for row in rows if revision(row) != row], revision, author)
        for rows in catalogue.store.records.batches(spec=spec)
    )
