"""Editions in a record's history: what a version changed, and bringing an earlier state back."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of
from gateway.model.editions import Edition, File, encode_editions
from gateway.model.times import iso_time
from gateway.store.stored import StoredRecord


class FileChange(Struct, frozen=True):
    """One thing that a version did to an edition, or to a file of it."""

    edition: int
    change: Literal[
        "draft", "published", "withdrawn", "added", "replaced", "removed", "access", "main"
    ]
    path: str | None = None
    access: str | None = None
    until: str | None = None
    """When the file's embargo ends, or the edition appears."""

    def __str__(self) -> str:
        words = (self.change, self.path, self.access, self.until and f"opens {self.until}")
        return f"  * edition {self.edition}: {' '.join(filter(None, words))}"


def file_changes(
    catalogue: Catalogue, before: StoredRecord | None, after: StoredRecord
) -> Iterator[FileChange]:
    """A new edition is compared with the last one that was published."""
    earlier = {each.number: each for each in (before.editions if before else ())}
    last = next((each for each in reversed(earlier.values()) if each.state == "published"), None)
    for edition in after.editions:
        old, number = earlier.get(edition.number), edition.number
        if old is None or (old.state, old.published) != (edition.state, edition.published):
            waits = edition.published > after.modified
            yield FileChange(
                number, edition.state, until=iso_time(edition.published) if waits else None
            )
        base = old or last
        if base is None or base.listing != edition.listing:
            had = files_of(catalogue, after, base) if base else []
            yield from _compared(number, had, files_of(catalogue, after, edition))
        if base and base.main and edition.main and base.main.path != edition.main.path:
            yield FileChange(number, "main", edition.main.path)


def _compared(number: int, before: list[File], after: list[File]) -> Iterator[FileChange]:
    had = {each.path: each for each in before}
    for file in after:
        old = had.pop(file.path, None)
        opening = file.access.name.lower(), iso_time(file.embargo) if file.embargo else None
        if old is None:
            yield FileChange(number, "added", file.path, *opening)
        elif replace(old, access=file.access, embargo=file.embargo) != file:
            yield FileChange(number, "replaced", file.path, *opening)
        elif old != file:
            yield FileChange(number, "access", file.path, *opening)
    yield from (FileChange(number, "removed", path) for path in had)


def with_editions_of(
    earlier: StoredRecord | None, current: StoredRecord, *, access: bool
) -> StoredRecord:
    """`current` with the editions of `earlier`. Those made since are withdrawn, and keep their
    numbers, so that no link ever leads to other bytes.

    Without `access`, each edition's files stay as open or closed as they are now.
    """
    if not current.editions_json:
        return current
    then = {each.number: each for each in (earlier.editions if earlier else ())}

    def restored(edition: Edition) -> Edition:
        old = then.get(edition.number)
        if old is None:
            return replace(edition, state="withdrawn")
        if old.state == "draft" and edition.published:
            return replace(edition, state="withdrawn")
        return old if access else replace(edition, state=old.state, published=old.published)

    return current._replace(editions_json=encode_editions(map(restored, current.editions)))


def standing_editions(stored: StoredRecord) -> list[Edition]:
    """What an undo compares. A withdrawn edition is as good as one that was never made."""
    return [each for each in stored.editions if each.state != "withdrawn"]
