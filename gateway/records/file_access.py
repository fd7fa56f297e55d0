"""Publishing and withdrawing editions, and closing and opening files."""

import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gateway.catalogue.editions import EditionError, current_edition
from gateway.model.audience import Access
from gateway.model.editions import Edition, File
from gateway.records.edition_changes import changing_editions
from gateway.records.errors import EditError
from gateway.records.new_files import clean_path
from gateway.records.versioning import authored
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


def publish_edition(
    gateway: "Gateway",
    record_id: str,
    number: int | None = None,
    *,
    since: int | None = None,
    version: int | None = None,
    actor: str = "",
    note: str = "",
) -> Edition:
    """Publish an edition, by default the newest draft, at once or from the time `since`.

    A draft that a later edition has overtaken gets the next number, and so becomes the newest.
    """
    author = authored(actor, "edition published", note)
    with changing_editions(gateway, record_id, author, version) as change:
        editions = change.record.editions
        if number is None:
            drafts = [each.number for each in editions if each.state == "draft"]
            if not drafts:
                raise EditionError(f"The record {record_id} has no draft. Give a number.")
            number = drafts[-1]
        old = change.edition(number)
        was_out = 0 < old.published <= change.now
        new = replace(
            old, state="published", published=since or (old.published if was_out else change.now)
        )
        if old.state == "draft" and any(e.number > number and e.published for e in editions):
            new = replace(new, number=change.next_number)
        change.put(new, instead_of=number)
    return new


def withdraw_edition(
    gateway: "Gateway",
    record_id: str,
    number: int | None = None,
    *,
    version: int | None = None,
    actor: str = "",
    note: str = "",
) -> Edition:
    """Close an edition, by default the current one. Readers then get the one before, if any."""
    author = authored(actor, "edition withdrawn", note)
    with changing_editions(gateway, record_id, author, version) as change:
        old = current_edition(change.record) if number is None else change.edition(number)
        if old is None:
            raise EditionError(f"The record {record_id} has no published edition. Give a number.")
        change.put(new := replace(old, state="withdrawn"))
    return new


def set_file_access(
    gateway: "Gateway",
    record_id: str,
    paths: Iterable[str] | None = None,
    *,
    access: Access | None = None,
    embargo: int | None = None,
    version: int | None = None,
    actor: str = "",
    note: str = "",
) -> StoredRecord:
    """Say who may read some files, or all, in every edition. An `embargo` of zero lifts it.

    The files that these replaced are closed along with them, but never opened.
    """
    author = authored(actor, "file access changed", note)
    with changing_editions(gateway, record_id, author, version) as change:
        by_age = sorted(change.record.editions, key=lambda each: each.state != "withdrawn")
        newest = {file.path: file for each in by_age for file in change.files(each)}
        if paths is None:
            # Opening everything is not meant for licences and masters.
            closing = access == Access.PRIVATE
            paths = [p for p, f in newest.items() if closing or f.use not in ("licence", "master")]
        chosen = set(map(clean_path, paths))
        if unknown := sorted(chosen - newest.keys()):
            raise EditionError(f"There is no file {unknown[0]!r}. `gateway file list` shows them.")

        def revised(file: File) -> File:
            if file.path not in chosen:
                return file
            level = file.access if access is None else access
            until = file.embargo if embargo is None else embargo
            if (file.sha256, file.url) != (newest[file.path].sha256, newest[file.path].url):
                level, until = max(level, file.access), max(until, file.embargo)
            return replace(file, access=level, embargo=until)

        change.revise_files(revised)
    return change.record


def announce_embargoes(gateway: "Gateway") -> int:
    """Move the datestamps of the records whose files have opened, and return how many."""
    store, moved = gateway.store, 0
    while store.files.ended_embargoes(int(time.time())):
        with store.transaction():
            ended = store.files.ended_embargoes(int(time.time()))
            rows = store.records.many({record_id for _, record_id in ended}).values()
            live = sorted(row for row in rows if not row.deleted)
            store.changes.publish(live, None)
            store.files.remove_embargoes(ended)
        moved += len(live)
    return moved


def parse_embargo(text: str | None) -> int | None:
    """None for no text, which leaves an embargo as it is; zero for the word ``none``."""
    return 0 if text == "none" else parse_opening(text) if text else None


def parse_opening(text: str) -> int:
    """When something opens: an ISO 8601 time, in UTC unless it says otherwise, or a day's start."""
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(text.strip())
        moment = moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
        return max(int(moment.timestamp()), 1)
    raise EditError(f"{text!r} is not a date. Write 2031-05-31, or 2031-05-31T14:30.")
