"""Writing a folder with one package for each record."""

import hashlib
import io
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from crosswalks.readers.archival import LIBRARY_FILE
from gateway.archival.containers import CONTAINERS, Container, Written
from gateway.archival.context import Contexts
from gateway.archival.model import (
    DELETED_FILE,
    FORMAT,
    ArchivalError,
    Context,
    LibraryDocument,
    RecordDocument,
    encoded,
)
from gateway.archival.payload import Part, entry_of, parts_of
from gateway.assets.errors import AssetError
from gateway.assets.store import CHUNK
from gateway.ingest.converting import Conversion
from gateway.model.audience import STAFF
from gateway.model.times import iso_time
from gateway.preservation.provenance import attest
from gateway.records.privacy import review
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


def export_packages(
    gateway: "Gateway",
    to: str,
    folder: Path,
    *,
    query: str | None = None,
    match: str = "exact",
    spec: str | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Conversion:
    """Write every record, closed ones too, or those that match `query` and lie in the set `spec`.

    `to` is ``bagit`` or ``ocfl``. The packages show the store at one moment. A record with a
    damaged file or original is rejected, since its package would vouch for the damage.
    """
    ids = None
    if query:
        gateway.index.catch_up()
        ids = gateway.index.matching_ids(query, STAFF, spec=spec, match=match)
    try:
        _prepare(folder)
        # Values of a field that was just made private would be public in a restored home.
        review(gateway)
        _attest_all(gateway)
        with gateway.store.snapshot():
            export = _Export(gateway, CONTAINERS[to](gateway.settings), folder)
            export.write(_rows(gateway, ids, spec), on_progress, whole=not (query or spec))
        if hasattr(os, "sync"):
            os.sync()
    except OSError as error:
        raise ArchivalError(
            f"Cannot write to {folder}: {error.strerror or error}. The export is not complete."
        ) from None
    return export.account


def _prepare(folder: Path) -> None:
    """Over an earlier export, files that were erased since would live on."""
    if folder.exists() and not (folder.is_dir() and next(folder.iterdir(), None) is None):
        raise ArchivalError(f"{folder} is not an empty folder. Name a new one for the packages.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


def _attest_all(gateway: "Gateway") -> None:
    """The worker notes an edit's event and signs it, and may not have come to that yet."""
    after = 0
    while rows := gateway.store.files.records(after):
        for row in rows:
            attest(gateway, row.id)
        after = rows[-1].change


def _rows(
    gateway: "Gateway", ids: Iterable[str] | None, spec: str | None
) -> Iterator[StoredRecord]:
    records = gateway.store.records
    if ids is None:
        for rows in records.batches(spec=spec):
            yield from rows
    else:
        rest = iter(ids)
        while chunk := list(islice(rest, 500)):
            yield from records.many(chunk).values()


class _Export:
    def __init__(self, gateway: "Gateway", container: Container, folder: Path) -> None:
        self.account = Conversion()
        self._gateway, self._container, self._folder = gateway, container, folder
        self._contexts = Contexts(gateway)

    def write(
        self,
        rows: Iterable[StoredRecord],
        on_progress: Callable[[int], None] | None,
        *,
        whole: bool,
    ) -> None:
        counts = self.account.counts
        for path, data in self._container.root_files().items():
            self._write(self._folder, Part(path, data))
        for row in rows:
            context = self._contexts.of(row)
            if row.deleted and not row.editions_json:
                self._add_tombstone(RecordDocument(FORMAT, entry_of(self._gateway, row), context))
                counts.deleted += 1
                continue
            try:
                self._add_package(row, context)
                counts.added += 1
            except (AssetError, msgspec.DecodeError) as error:
                self.account.reject(f"record {row.id}", str(error))
            if on_progress:
                on_progress(counts.added)
        library = self._contexts.whole
        if not whole:
            library = msgspec.structs.replace(
                library, sources=(), collections=(), restricted=(), mappings={}
            )
        now = iso_time(time.time())
        summary = LibraryDocument(FORMAT, now, counts.added, counts.deleted, library)
        self._write(self._folder, Part(LIBRARY_FILE, encoded(summary)))

    def _add_tombstone(self, document: RecordDocument) -> None:
        with (self._folder / DELETED_FILE).open("ab") as file:
            file.write(msgspec.json.encode(document) + b"\n")

    def _add_package(self, row: StoredRecord, context: Context) -> None:
        """It is made aside, so that a package in its place is whole."""
        if row.original_data and hashlib.sha256(row.original_data).hexdigest() != row.checksum:
            raise AssetError("Its original is damaged. `gateway verify` says what to do.")
        container, aside = self._container, self._folder / ".unfinished"
        try:
            parts = parts_of(self._gateway, row, context)
            written = [self._write(aside / container.payload, part) for part in parts]
            for path, data in container.own_files(row.id, written).items():
                self._write(aside, Part(path, data))
            place = self._folder / container.place(row.id)
            place.parent.mkdir(parents=True, exist_ok=True)
            aside.rename(place)
        finally:
            shutil.rmtree(aside, ignore_errors=True)

    def _write(self, folder: Path, part: Part) -> Written:
        path, content = folder / part.path, part.content
        path.parent.mkdir(parents=True, exist_ok=True)
        short, long, size = hashlib.sha256(), hashlib.sha512(), 0
        assets = self._gateway.assets
        with (
            io.BytesIO(content) if isinstance(content, bytes) else assets.open(content) as stream,
            path.open("xb") as file,
        ):
            while data := stream.read(CHUNK):
                short.update(data)
                long.update(data)
                size += file.write(data)
        if isinstance(content, str) and short.hexdigest() != content:
            raise AssetError(f"The asset {content} is damaged. Try `gateway verify --repair`.")
        return Written(part.path, size, short.hexdigest(), long.hexdigest())
