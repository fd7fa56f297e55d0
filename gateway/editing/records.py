"""Creating and editing one record. Each change is a new version.

`version` is the one that the caller last saw. If the record has moved on, that is a
`ConflictError` and nothing changes; None makes the change whatever the version.
"""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from gateway.catalogue.collections import Collections
from gateway.catalogue.revisions import with_values
from gateway.editing.edition_history import with_editions_of
from gateway.editing.values import Draft, by_attribute, settle
from gateway.model.audience import Audience, Visibility
from gateway.model.sets import source_set
from gateway.records.corrections import source_values, with_changes, with_correction
from gateway.records.errors import ConflictError, EditError
from gateway.records.sync import catch_up
from gateway.records.versioning import Change, authored, change_record, current_record
from gateway.store.sources import check_source_name
from gateway.store.stored import Author, StoredRecord, public_id
from schemas import clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway


Drafts = Mapping[str, Sequence[Draft]]
"""All the values that each of some attributes is to have, by attribute id."""

_LONGEST_IDENTIFIER = 500
_EMPTY = "A record needs at least one value. To be rid of it, delete it."


def new_identifier() -> str:
    return f"urn:uuid:{uuid.uuid4()}"


def create_record(
    gateway: "Gateway",
    drafts: Drafts,
    *,
    source: str = "local",
    identifier: str = "",
    collections: Iterable[str] = (),
    visibility: Visibility = Visibility.PUBLIC,
    audience: Audience | None = None,
    actor: str = "",
    note: str = "",
) -> StoredRecord:
    """Make a record that has no original. A source that does not exist is made.

    An `identifier` that a live record of the source has already is a `ConflictError`. So is that
    of a deleted one which is closed to `audience`, since the new record would continue its history.
    """
    store, identifier = gateway.store, clean_text(identifier) or new_identifier()
    if len(identifier) > _LONGEST_IDENTIFIER:
        raise EditError(f"The identifier is longer than {_LONGEST_IDENTIFIER} characters.")
    check_source_name(source)
    record_id = public_id(source, identifier)
    with store.transaction():
        store.sources.ensure(source)
        if store.sources.get(source).kind != "import":
            raise EditError(f"{source!r} holds a partner's records. Choose a source of your own.")
        specs = [Collections(store).fillable(each).spec for each in collections]
        attributes = gateway.attributes
        values = [v for key, each in drafts.items() for v in settle(key, each, (), attributes)]
        if not values:
            raise EditError("A record needs at least one value. Give it a title.")
        old = store.records.get(record_id) or StoredRecord(0, record_id, source, identifier)
        if old.erased:
            raise EditError(f"The record {identifier!r} was erased. Give another identifier.")
        if old.version and not (old.deleted and (audience or Audience()).admits(old.sets)):
            raise ConflictError(
                f"The source {source!r} already has a record {identifier!r}. Edit that one, or "
                "give another identifier.",
                old,
            )
        # The files of a deleted record are not those of a new one with its identifier.
        new = with_correction(with_editions_of(None, old, access=False), {})._replace(
            deleted=0, own_visibility=visibility, origin_json="", mapping=""
        )
        new = with_values(new.in_sets([source_set(source), *specs]), values, attributes)
        store.changes.publish([new], authored(actor, "created", note))
        created = current_record(gateway, record_id)
    catch_up(gateway)
    return created


def edit_record(
    gateway: "Gateway",
    record_id: str,
    drafts: Drafts,
    *,
    version: int | None,
    whole: bool = False,
    actor: str = "",
    note: str = "",
) -> StoredRecord:
    """Give the attributes in `drafts` those values; with `whole`, empty all others.

    Only the attributes that really change become a correction.
    """

    def edited(stored: StoredRecord) -> StoredRecord:
        present, attributes = by_attribute(_live(stored).values), gateway.attributes
        wanted = {**dict.fromkeys(present if whole else (), ()), **drafts}
        changes = {
            key: values
            for key, each in wanted.items()
            if (values := settle(key, each, present.get(key, ()), attributes))
            != present.get(key, ())
        }
        if not any({**present, **changes}.values()):
            raise EditError(_EMPTY)
        return with_changes(gateway, stored, changes) if changes else stored

    return change_record(
        gateway, record_id, Change(edited, authored(actor, "edited", note)), version
    )


def drop_correction(
    gateway: "Gateway",
    record_id: str,
    attribute_ids: Iterable[str] | None = None,
    *,
    version: int | None,
    actor: str = "",
) -> StoredRecord:
    """Let some attributes, or all, follow the source again."""

    def uncorrected(stored: StoredRecord) -> StoredRecord:
        corrected = _live(stored).correction
        dropped = [key for key in corrected if chosen is None or key in chosen]
        if not dropped:
            return stored
        if (mapped := source_values(gateway, stored)) is None:
            raise EditError(
                f"The original of {stored.id} can no longer be mapped, so there is nothing to go "
                "back to. Mend the source's mapping, or restore an earlier version."
            )
        said = by_attribute(mapped)
        return with_changes(gateway, stored, {key: said.get(key, ()) for key in dropped})

    chosen = None if attribute_ids is None else set(attribute_ids)
    author = Author(actor, "correction dropped")
    return change_record(gateway, record_id, Change(uncorrected, author), version)


def _live(stored: StoredRecord) -> StoredRecord:
    if stored.erased:
        raise EditError(f"The record {stored.id} was erased.")
    if stored.deleted:
        raise EditError(f"The record {stored.id} is deleted. Restore a version of it first.")
    return stored
