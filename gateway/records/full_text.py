"""Deriving the text of records' files, and making it searchable.

The index follows the store's changes and nothing else. So once a record has new text it is
published again, with no new version, and every machine's index then takes that text in.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from gateway.assets.errors import AssetError
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of
from gateway.derivatives import ocr
from gateway.derivatives.contents import conditions, derive_contents
from gateway.derivatives.documents import Document, documents_of
from gateway.derivatives.model import Contents
from gateway.derivatives.pages import in_reading_order
from gateway.derivatives.thumbnails import FAILURE, PICTURE
from gateway.model.editions import Edition
from gateway.preservation.events import note_derivations
from gateway.records.sync import catch_up
from gateway.search.index.full_text import with_full_text
from gateway.search.index.missed_text import missed_text
from gateway.store.leases import ClaimError
from gateway.store.stored import StoredRecord
from gateway.system.processes import usable_cores

if TYPE_CHECKING:
    from gateway.application import Gateway

OCR_JOB = "ocr"

# Kinds of document: which text each record was last published with, and who waits for OCR.
_ANNOUNCED, _DUE = "full text", "ocr due"
_POSITION = "derived/position"
_BATCH = 50

_Read = list[tuple[Edition, list[tuple[Document, Contents]]]]


class Problem(NamedTuple):
    record_id: str
    path: str
    reason: str


def make_searchable(
    gateway: "Gateway",
    record_ids: Iterable[str] | None = None,
    *,
    after: int = 0,
    again: bool = False,
) -> list[Problem]:
    """Return when the files of these records are searchable, with those that cannot be read.

    With no ids it takes every record that has files and has changed since the change `after`.
    `again` also reads the files that were read before. Scans are left to a job for OCR.
    """
    if record_ids is None:
        rows = _changed(gateway, after, gateway.store.changes.state().change)
    else:
        rows = iter(gateway.store.records.many(record_ids, original=False).values())
    problems = _derive(gateway, rows, again=again)
    recover_text(gateway)
    catch_up(gateway)
    return problems


def follow_files(gateway: Catalogue, should_stop: Callable[[], bool] = lambda: False) -> None:
    """Derive what is due since the last call, on whichever machine and however files came."""
    store = gateway.store
    if not store.files.records(limit=1):
        return
    # A store that was restored may have other assets than before, and the other way round. So
    # the position is kept in both, and counts only while they agree.
    setup = f"{conditions(gateway)} {gateway.settings.ocr}"
    position = store.documents.get(_POSITION) or ""
    number, _, noted = position.partition(" ")
    is_sound = noted == setup and gateway.assets.read(_POSITION) == position.encode()
    after = int(number) if is_sound else 0
    if not store.files.records(after, limit=1):
        return
    with suppress(ClaimError, _StoppedError), store.claims.hold("derivatives"):
        while rows := store.files.records(after, limit=_BATCH):
            _derive(gateway, rows, should_stop=should_stop)
            after = rows[-1].change
            gateway.assets.write(_POSITION, f"{after} {setup}".encode())
            store.documents.put(_POSITION, "", f"{after} {setup}")


def recover_text(catalogue: Catalogue, should_stop: Callable[[], bool] = lambda: False) -> None:
    """Publish again the records whose text this machine's index missed, once it can be read."""
    store = catalogue.store
    if missed := missed_text(catalogue):
        catalogue.assets.read(_POSITION)  # It raises while the storage is out of reach.
    for record_id, mark in missed.items():
        if should_stop():
            return
        with suppress(AssetError, OSError):
            if stored := store.records.get(record_id):
                with_full_text("{}", catalogue, stored)
            with store.transaction():
                rows = store.records.many([record_id]).values()
                store.changes.publish([row for row in rows if not row.deleted], None)
                # Before the commit, after which the indexer may fail and mark it again.
                mark.unlink(missing_ok=True)


def read_scans(gateway: "Gateway", on_page: Callable[[int], None] = lambda _: None) -> int:
    """Do the OCR that is due, and return on how many pages. `on_page` may raise to stop it."""
    store, pages = gateway.store, 0

    def count() -> None:
        nonlocal pages
        on_page(pages := pages + 1)

    while ocr.is_available(gateway) and (due := store.documents.all(_DUE)):
        for record_id, change in due.items():
            rows = store.records.many([record_id], original=False).values()
            for stored, read in _read(gateway, rows):
                for document, positions in _unread_scans(read).items():
                    languages = ocr.languages_for(gateway, stored)
                    ocr.recognise(gateway, document, positions, languages, count)
            _announce(gateway, list(_read(gateway, rows)), with_ocr=False)
            with store.transaction():
                if store.documents.get(_DUE, record_id) == change:
                    store.documents.remove(_DUE, record_id)
    catch_up(gateway)
    return pages


class _StoppedError(Exception):
    pass


def _changed(catalogue: Catalogue, after: int, last: int) -> Iterator[StoredRecord]:
    """A record that changes meanwhile is still given, though its change then lies past `last`."""
    ids = catalogue.store.files.changed(after, last)
    for start in range(0, len(ids), _BATCH):
        yield from catalogue.store.records.many(ids[start:][:_BATCH], original=False).values()


def _derive(
    catalogue: Catalogue,
    rows: Iterable[StoredRecord],
    *,
    again: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
) -> list[Problem]:
    problems: dict[Problem, None] = {}
    batch: list[tuple[StoredRecord, _Read]] = []
    for stored, read in _read(catalogue, rows, again, should_stop):
        for document, contents in (pair for _, pairs in read for pair in pairs):
            if contents.problem:
                problems[Problem(stored.id, document.file.path, contents.problem)] = None
        batch.append((stored, read))
        if len(batch) >= _BATCH:
            _announce(catalogue, batch)
            batch.clear()
    _announce(catalogue, batch)
    return list(problems)


def _read(
    catalogue: Catalogue,
    rows: Iterable[StoredRecord],
    again: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
) -> Iterator[tuple[StoredRecord, _Read]]:
    """The contents of each record's documents, read on every core."""

    def one(document: Document) -> Contents:
        if should_stop():
            raise _StoppedError
        if again:
            for name in (PICTURE, FAILURE):
                catalogue.assets.storage.remove(document.key(name))
        try:
            return derive_contents(catalogue, document, again=again)
        except AssetError as error:
            # Storage that is full or out of reach stops the work, which is then done later.
            if not catalogue.assets.missing(each.sha256 for each in document.files):
                raise
            return Contents(problem=str(error))

    cores = usable_cores()
    begun: deque[tuple[StoredRecord, dict[Edition, list[Document]], dict[str, Future[Contents]]]]
    begun = deque()

    def finished() -> tuple[StoredRecord, _Read]:
        stored, editions, futures = begun.popleft()
        return stored, [
            (edition, [(each, futures[each.key("")].result()) for each in documents])
            for edition, documents in editions.items()
        ]

    pool = ThreadPoolExecutor(cores, "derivatives")
    try:
        for stored in rows:
            editions = _documents(catalogue, stored)
            distinct = {each.key(""): each for listed in editions.values() for each in listed}
            begun.append((stored, editions, {k: pool.submit(one, d) for k, d in distinct.items()}))
            if len(begun) > 4 * cores:
                yield finished()
        while begun:
            yield finished()
    finally:
        pool.shutdown(cancel_futures=True)


def _documents(catalogue: Catalogue, stored: StoredRecord) -> dict[Edition, list[Document]]:
    """Of the edition that readers get, and of later ones, which are then ready when published."""
    first = next((each.number for each in reversed(stored.editions) if each.is_live()), 0)
    return {
        each: in_reading_order(each, documents_of(catalogue, files_of(catalogue, stored, each)))
        for each in stored.editions
        if each.number >= first and each.state != "withdrawn" and not stored.deleted
    }


def _unread_scans(read: _Read) -> dict[Document, list[int]]:
    return {d: p for each in read for d, p in ocr.unread_scans(*each).items()}


def _stamp(read: _Read) -> str:
    stamps = {contents.stamp for _, pairs in read for _, contents in pairs if contents.has_text}
    return sha256(" ".join(sorted(stamps)).encode()).hexdigest()[:16] if stamps else ""


def _announce(
    catalogue: Catalogue, batch: list[tuple[StoredRecord, _Read]], *, with_ocr: bool = True
) -> None:
    """Publish the records whose text is new, and queue the OCR of their scans."""
    store = catalogue.store
    for stored, read in batch:
        for edition, pairs in read:
            outcomes = {each.file.sha256: not contents.problem for each, contents in pairs}
            note_derivations(catalogue, stored.id, edition.number, outcomes)
    stamps = {stored.id: _stamp(read) for stored, read in batch}
    new = {k: v for k, v in stamps.items() if v != (store.documents.get(_ANNOUNCED, k) or "")}
    scanned = [stored for stored, read in batch if with_ocr and _unread_scans(read)]
    scanned = scanned if scanned and ocr.is_available(catalogue) else []
    if not (new or scanned):
        return
    with store.transaction():
        rows = store.records.many(new).values()
        store.changes.publish(sorted(r for r in rows if new[r.id] and not r.deleted), None)
        for record_id, stamp in new.items():
            store.documents.put(_ANNOUNCED, record_id, stamp)
        for stored in scanned:
            store.documents.put(_DUE, stored.id, str(stored.change))
        waiting = (job for job in store.jobs.open() if job.status == "queued")
        if scanned and not any(job.kind == OCR_JOB for job in waiting):
            store.jobs.add(OCR_JOB, "", "gateway", {})
