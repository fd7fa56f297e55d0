"""Copying the thumbnails of harvested records, for the sources that opt in.

Readers get our copy, so a partner never learns who looks at what.
"""

import logging
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import msgspec

from gateway.derivatives.model import DerivativeError
from gateway.derivatives.thumbnails import copies_folder, copy_key, partner_url, shrunk
from gateway.harvesting.options import Options, client_for
from gateway.model.sets import source_set
from gateway.store.leases import ClaimError
from gateway.store.sources import Source, SourceError
from gateway.store.stored import StoredRecord
from harvester import Client, HarvestError
from harvester.addresses import endpoint
from harvester.errors import Stopped, Unreachable

if TYPE_CHECKING:
    from gateway.application import Gateway

log = logging.getLogger(__name__)

LARGEST = 10 * 2**20
RETRY_SECONDS = 3600

_COPIED = "thumbnails"
"""The kind of document that names each source which has copies."""
_REFUSED = ".refused"
_TRY_LATER = (408, 425, 429)


class _Position(msgspec.Struct):
    """It lies with the copies, so that if they are lost they are fetched again."""

    store: str
    after: int = 0
    retry_after: int = 0
    retry_at: int = 0
    """When to go back to `retry_after`; zero if nothing is left to try again."""


def copy_thumbnails(gateway: "Gateway", stop: threading.Event | None = None) -> None:
    """Fetch those that are new, and remove those that are no longer wanted."""
    store, stop = gateway.store, stop or threading.Event()
    sources = {each.name: each for each in store.sources.all() if each.options.get("thumbnails")}
    for name in store.documents.all(_COPIED).keys() - sources.keys():
        _remove(gateway, copies_folder(name))
        store.documents.remove(_COPIED, name)
    silent: set[object] = set()
    with suppress(ClaimError, Stopped):
        # A batch from each in turn, so that a large source keeps no other waiting.
        while sources and not stop.is_set():
            sources = {n: s for n, s in sources.items() if _copy_batch(gateway, s, silent, stop)}


def _copy_batch(
    gateway: "Gateway", source: Source, silent: set[object], stop: threading.Event
) -> bool:
    """Whether there was one. `silent` gathers the servers that are not to be asked again yet."""
    store, key = gateway.store, f"{copies_folder(source.name)}/position.json"
    if not store.sources.get(source.name).options.get("thumbnails"):
        return False
    position = _position(gateway, key)
    batches = store.records.batches(
        spec=source_set(source.name), after=position.after, original=False
    )
    if not (rows := next(batches, None)):
        return False
    try:
        client = client_for(gateway, source.url, Options.of(source), stop)
    except (SourceError, HarvestError) as error:
        log.warning("Thumbnails of %s: %s", source.name, error)
        return False
    with client, store.claims.hold("thumbnails"):
        store.documents.put(_COPIED, source.name, "")
        for row in rows:
            if not _settle(gateway, client, row, silent) and not position.retry_at:
                position.retry_after = row.change - 1
                position.retry_at = int(time.time()) + RETRY_SECONDS
        position.after = rows[-1].change
        gateway.assets.write(key, msgspec.json.encode(position))
    return True


def _position(gateway: "Gateway", key: str) -> _Position:
    state = gateway.store.changes.state()
    with suppress(msgspec.MsgspecError):
        kept = msgspec.json.decode(gateway.assets.read(key) or b"", type=_Position)
        if kept.store == state.identity and kept.after <= state.change:
            is_due = 0 < kept.retry_at <= time.time()
            return _Position(kept.store, kept.retry_after) if is_due else kept
    return _Position(state.identity)


def _settle(gateway: "Gateway", client: Client, row: StoredRecord, silent: set[object]) -> bool:
    """Bring one record's copy up to date. False if that should be tried again later."""
    url = partner_url(row)
    keys = [copy_key(row, url), copy_key(row, url) + _REFUSED] if url else []
    if row.version > 1:
        _remove(gateway, copies_folder(row.source, row.id), *keys)
    if not url or len(gateway.assets.storage.missing(keys)) < len(keys):
        return True
    try:
        if endpoint(url) in silent:
            return False
        reply = client.fetch_link(url, LARGEST)
        if reply.status >= 500 or reply.status in _TRY_LATER:
            # One picture may fail for good, but these say that the server wants a rest.
            silent.update([endpoint(url)] if reply.status in (429, 503) else ())
            return False
        if reply.status != 200:
            raise DerivativeError(f"The server answered HTTP {reply.status}.")
        gateway.assets.write(keys[0], shrunk(gateway, reply.body))
    except Stopped:
        raise
    except Unreachable as error:
        log.warning("Thumbnails of %s: %s", row.source, error)
        silent.add(endpoint(url))
        return False
    except (HarvestError, DerivativeError) as error:
        log.warning("The thumbnail of %s is not copied: %s", row.id, error)
        gateway.assets.write(keys[1], b"")
    return True


def _remove(gateway: "Gateway", folder: str, *but: str) -> None:
    storage = gateway.assets.storage
    for key in [key for key, _ in storage.walk(folder) if key not in but]:
        storage.remove(key)
