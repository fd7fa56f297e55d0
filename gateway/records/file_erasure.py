"""Erasing single files for good, from every edition and every version of their record."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gateway.catalogue.editions import EditionError, edition_numbered, files_of
from gateway.derivatives.documents import forget_assembled
from gateway.model.editions import USES, Edition, File, encode_editions
from gateway.records.asset_removal import forget_files, remove_erased
from gateway.records.erased_files import note_erased
from gateway.records.erasure import Erasure, clear_copies, note_erasure
from gateway.records.new_files import clean_path
from gateway.records.traces import blank_file_names
from gateway.records.versioning import current_record
from gateway.store.stored import Author, StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


def erase_files(
    gateway: "Gateway",
    record_id: str,
    paths: Iterable[str],
    *,
    edition: int | None = None,
    actor: str = "",
) -> Erasure:
    """Erase every file that ever had one of `paths`, or only those that have them in `edition`.

    The same bytes under another path of the record go too.
    """
    store = gateway.store
    # An erasure that was cut short is finished, even though its files can no longer be named.
    remove_erased(gateway)
    with store.transaction():
        current = current_record(gateway, record_id)
        versions = store.records.history(record_id)
        searched = {each for row in versions for each in row.editions}
        if edition is not None:
            searched = {edition_numbered(current, edition)}
        chosen = set(map(clean_path, paths))
        found = [f for e in searched for f in files_of(gateway, current, e) if f.path in chosen]
        if unknown := sorted(chosen - {each.path for each in found}):
            raise EditionError(f"There is no file {unknown[0]!r}. `gateway file list` shows them.")
        doomed = set(map(_content, found))
        note_erased(store, record_id, found)
        listed = (f for e in searched for f in files_of(gateway, current, e))
        blank_file_names(store, record_id, {f.path for f in listed if _content(f) in doomed})
        if any("djvu" in each.media_type for each in found):
            for each in searched:
                forget_assembled(gateway, files_of(gateway, current, each))

        @cache
        def without(old: Edition) -> Edition:
            files = [f for f in files_of(gateway, current, old) if _content(f) not in doomed]
            main = old.main if old.main in files else None
            main = main or min(files, key=lambda f: (USES.index(f.use), f.page), default=None)
            listing = store.files.add_list(record_id, files)
            return replace(old, listing=listing, main=main, count=len(files))

        def cleared(row: StoredRecord) -> StoredRecord:
            return row._replace(editions_json=encode_editions(map(without, row.editions)))

        store.changes.publish([cleared(current)], Author(actor, "files erased"))
        store.files.rewrite_past([cleared(row) for row in versions])
        kept = {without(each).listing for row in versions for each in row.editions}
        forget_files(gateway, record_id, kept)
        note_erasure(gateway)
    return Erasure(len(doomed), clear_copies(gateway))


def _content(file: File) -> str:
    return file.sha256 or file.url
