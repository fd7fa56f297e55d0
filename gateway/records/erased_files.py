"""Remembering which files were erased from a record, so that no import brings them back.

All that is kept of one is a digest of the record's id and the file's own digest or address.
"""

from collections.abc import Callable, Iterable
from hashlib import sha256

from gateway.model.editions import File
from gateway.store import Store

_DOCUMENT = "erased files"


def note_erased(store: Store, record_id: str, files: Iterable[File]) -> None:
    marks = _marks(store, record_id).union(_mark(record_id, each) for each in files)
    store.documents.put(_DOCUMENT, record_id, " ".join(sorted(marks)))


def erased_from(store: Store, record_id: str) -> Callable[[File], bool]:
    """Tells whether a file was erased from the record, and has not been deposited again since."""
    marks = _marks(store, record_id)
    held = store.files.digests(record_id) if marks else set()
    return lambda file: bool(marks) and file.sha256 not in held and _mark(record_id, file) in marks


def forget_erased(store: Store, record_id: str) -> None:
    store.documents.remove(_DOCUMENT, record_id)


def _marks(store: Store, record_id: str) -> set[str]:
    return set((store.documents.get(_DOCUMENT, record_id) or "").split())


def _mark(record_id: str, file: File) -> str:
    return sha256(f"{record_id} {file.sha256 or file.url}".encode()).hexdigest()[:32]
