"""A record's versions: what each changed, the one of a given date, and bringing one back."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from gateway.catalogue.identifiers import live_record, one_record
from gateway.catalogue.revisions import with_values
from gateway.editing.edition_history import FileChange, file_changes, with_editions_of
from gateway.editing.values import by_attribute
from gateway.model.audience import Access, Audience
from gateway.records.corrections import with_correction
from gateway.records.errors import EditError
from gateway.records.privacy import without_private_values
from gateway.records.versioning import Change, authored, change_record
from gateway.store.stored import StoredRecord
from gateway.store.versions import Versions
from schemas import AttributeSchema, Value

if TYPE_CHECKING:
    from gateway.application import Gateway


_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class Difference(NamedTuple):
    """How the values of one attribute changed. If none came or went, their order did."""

    attribute: str
    before: tuple[Value, ...]
    after: tuple[Value, ...]

    @property
    def removed(self) -> list[Value]:
        kept = set(self.after)
        return [value for value in self.before if value not in kept]

    @property
    def added(self) -> list[Value]:
        had = set(self.before)
        return [value for value in self.after if value not in had]


@dataclass(frozen=True, slots=True)
class Step:
    """A version, and the one before it."""

    record: StoredRecord
    previous: StoredRecord | None
    """None for the first, and where the one before is closed to the asker."""
    files: tuple[FileChange, ...] = ()
    """For staff only, since a closed file's name is closed too."""

    @property
    def differences(self) -> list[Difference]:
        return differences(self.previous.values if self.previous else (), self.record.values)


def differences(before: Sequence[Value], after: Sequence[Value]) -> list[Difference]:
    old, new = by_attribute(before), by_attribute(after)
    each = (Difference(key, old.get(key, ()), new.get(key, ())) for key in {**new, **old})
    return [difference for difference in each if difference.before != difference.after]


def checksum_of(version: StoredRecord) -> str:
    """The SHA-256 of the original or, for a record made by hand, of its values."""
    return "" if version.deleted else version.checksum or sha256(version.values_json).hexdigest()


def is_open_to(version: StoredRecord, audience: Audience) -> bool:
    """What was hidden or restricted stays so in the history, though the record no longer is."""
    return version._replace(deleted=0).shown_to(audience)


def history_of(
    gateway: "Gateway",
    record_id: str,
    audience: Audience | None = None,
    *,
    before: int = 2**31 - 1,
    limit: int = 2**31 - 2,
) -> list[Step]:
    """The versions below `before`, newest first, less those that are closed to the asker."""
    rows = _versions(gateway).before(record_id, before, limit + 1)
    open_ = [row if audience is None or is_open_to(row, audience) else None for row in rows]
    pairs = zip(open_[:limit], [*open_[1:], None], strict=False)

    def step(row: StoredRecord, previous: StoredRecord | None) -> Step:
        is_staff = audience is None or audience.clearance(row.sets) == Access.PRIVATE
        if not (is_staff and row.editions_json):
            return Step(row, previous)
        return Step(row, previous, tuple(file_changes(gateway, previous, row)))

    return [step(row, previous) for row, previous in pairs if row]


def version_of(gateway: "Gateway", record_id: str, version: int) -> StoredRecord:
    if found := _versions(gateway).get(record_id, version):
        return found
    raise EditError(
        f"The record {record_id} has no version {version}. `gateway record history` lists them."
    )


def version_as_of(gateway: "Gateway", record_id: str, moment: int) -> StoredRecord:
    if found := _versions(gateway).as_of(record_id, moment):
        return found
    raise EditError(
        f"The record {record_id} was not here yet, or its version of then was dropped. "
        "Give a later date."
    )


def live_version(
    gateway: "Gateway", name: str, version: int | None = None, as_of: str | None = None
) -> StoredRecord:
    """A named record by the number or date of a version, or as it is. A tombstone is an error."""
    if version is not None and as_of is not None:
        raise EditError("Ask for either a version or a date.")
    if version is not None:
        found = version_of(gateway, one_record(gateway, name).id, version)
    elif as_of is not None:
        found = version_as_of(gateway, one_record(gateway, name).id, parse_moment(as_of))
    else:
        return live_record(gateway, name)
    if found.deleted:
        raise EditError(f"At version {found.version} the record {name!r} was deleted.")
    return found


def parse_moment(text: str) -> int:
    """An ISO 8601 time, in UTC unless it says otherwise. A bare day stands for its end."""
    text = text.strip()
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(f"{text}T23:59:59" if _DAY.fullmatch(text) else text)
        return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
    raise EditError(f"{text!r} is not a date. Write 2024-05-31, or 2024-05-31T14:30.")


def restore_version(
    gateway: "Gateway",
    record_id: str,
    restored: int,
    *,
    version: int | None = None,
    actor: str = "",
    note: str = "",
) -> StoredRecord:
    """Make a new version with the content of the version `restored`.

    The record stays as visible as it is now and in the same collections, and its files as closed.
    """

    def revision(current: StoredRecord) -> StoredRecord:
        if gateway.store.sources.find(current.source) is None:
            raise EditError(f"The source {current.source!r} was removed. Add it again first.")
        earlier = version_of(gateway, record_id, restored)
        if not earlier.deleted:
            current = with_editions_of(earlier, current, access=False)
        brought_back = with_content_of(earlier, current, gateway.attributes)
        return without_private_values(gateway, brought_back)

    author = authored(actor, f"restored version {restored}", note)
    return change_record(gateway, record_id, Change(revision, author), version)


def with_content_of(
    earlier: StoredRecord, current: StoredRecord, attributes: AttributeSchema
) -> StoredRecord:
    """`current` with the original, values and correction of `earlier`.

    Values in attributes that have been removed since have nowhere to go, and stay in the history.
    """
    if earlier.deleted:
        return current.tombstone()
    restored = current._replace(
        deleted=0,
        origin_json=earlier.origin_json,
        mapping=earlier.mapping,
        repair_list=earlier.repair_list,
        checksum=earlier.checksum,
        original_format=earlier.original_format,
        original_encoding=earlier.original_encoding,
        original_data=earlier.original_data,
    )
    correction = {key: each for key, each in earlier.correction.items() if attributes.get(key)}
    values = [value for value in earlier.values if attributes.get(value.attribute)]
    return with_values(with_correction(restored, correction), values, attributes)


def _versions(gateway: "Gateway") -> Versions:
    return gateway.store.versions
