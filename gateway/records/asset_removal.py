"""Removing assets: those of erased files at once, and orphans after a day."""

import re
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from gateway.assets.store import manifest_key
from gateway.catalogue.base import Catalogue
from gateway.catalogue.manifests import write_manifest
from gateway.preservation.erasure import forget_provenance, remove_erased_copies

GRACE_SECONDS = 24 * 3600
"""Longer than any deposit takes from keeping its bytes to naming them."""

# Kinds of document, which outlast a crash between the store's commit and the removal.
_ASSETS, _MANIFESTS = "erased assets", "erased manifests"
_DIGEST = re.compile(r"\b[0-9a-f]{64}\b")


class Collected(NamedTuple):
    orphans: int
    fragments: int
    """Files that were being written when a process died."""


def forget_files(catalogue: Catalogue, record_id: str, keep: Iterable[str] = ()) -> None:
    """Drop a record's lists of files, but those in `keep`. `remove_erased` then does the rest."""
    store = catalogue.store
    gone = store.files.forget(record_id, keep)
    for digest in gone:
        store.documents.put(_ASSETS, digest, "")
    forget_provenance(catalogue, record_id, gone)
    store.documents.put(_MANIFESTS, record_id, "")


def remove_erased(catalogue: Catalogue) -> list[str]:
    """Remove the bytes and manifests of what was erased. Gives warnings."""
    store, holders = catalogue.store, set[str]()
    for digest in store.documents.all(_ASSETS):
        with store.transaction():
            if not remove_unless_used(catalogue, digest):
                holders.update(record_id for record_id, _ in store.files.holders(digest))
            store.documents.remove(_ASSETS, digest)
    for record_id in store.documents.all(_MANIFESTS):
        with store.transaction():
            if (stored := store.records.get(record_id)) and stored.editions_json:
                write_manifest(catalogue, stored)
            else:
                catalogue.assets.storage.remove(manifest_key(record_id))
            store.documents.remove(_MANIFESTS, record_id)
    return remove_erased_copies(catalogue) + [
        f"The record {each} has, or had, a copy of an erased file. Its bytes stay until that "
        "copy is erased too."
        for each in sorted(holders)
    ]


def collect_orphans(
    catalogue: Catalogue,
    *,
    grace: float = GRACE_SECONDS,
    should_stop: Callable[[], bool] = lambda: False,
) -> Collected:
    """Remove the assets that are older than `grace` and that nothing names.

    A manifest counts as a name. So a store that is empty, or older than the assets that it was
    pointed at, does not destroy the files that it knows nothing of.
    """
    remove_erased(catalogue)
    storage, before = catalogue.assets.storage, time.time() - grace
    names = (key.rpartition("/")[2] for key, written in storage.walk("sha256") if written <= before)
    old, orphans = filter(_DIGEST.fullmatch, names), set[str]()
    while (digests := set(islice(old, 500))) and not should_stop():
        orphans |= digests - catalogue.store.files.in_use(digests)
    for key, _ in storage.walk("records") if orphans else ():
        if should_stop():
            return Collected(0, 0)
        manifest = catalogue.assets.read(key) or b""
        orphans.difference_update(_DIGEST.findall(manifest.decode(errors="replace")))
    removed = sum(remove_unless_used(catalogue, digest) for digest in orphans)
    fragments = 0
    for path in storage.incoming.glob("*"):
        with suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_mtime <= before:
                path.unlink()
                fragments += 1
    return Collected(removed, fragments)


def remove_unless_used(catalogue: Catalogue, digest: str) -> bool:
    """Under the write lock, under which a deposit makes sure of its bytes."""
    with catalogue.store.transaction():
        if catalogue.store.files.in_use([digest]):
            return False
        catalogue.assets.remove(digest)
    return True
