"""Revision stamps that tell when synonyms or overrides have changed."""

import secrets

from gateway.store import Store

_KIND = "search-revision"


def note_revision(store: Store, name: str) -> None:
    # A random stamp, unlike a counter, cannot come round again after a restore.
    store.documents.put(_KIND, name, secrets.token_hex(8))


def revisions(store: Store) -> dict[str, str]:
    return store.documents.all(_KIND)
