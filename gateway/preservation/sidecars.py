"""The copy of a record's provenance that lies beside its assets, in every place."""

from contextlib import suppress

import msgspec

from gateway.assets.store import manifest_key
from gateway.catalogue.base import Catalogue
from gateway.catalogue.manifests import manifest_of
from gateway.preservation.manifests import as_json, fault_of
from gateway.preservation.places import PRIMARY, Place
from gateway.preservation.provenance import Provenance, provenance_of
from gateway.preservation.signing import OUTDATED, has_sound_lists

LAST_ERASURE = "erasure of files"
"""The document that changes with each erasure."""


def provenance_key(record_id: str) -> str:
    return f"provenance/{record_id[:2]}/{record_id}.json"


def read_sidecar(place: Place, record_id: str) -> Provenance | None:
    """Empty if there is none, and None if it is damaged."""
    if (data := place.assets.read(provenance_key(record_id))) is None:
        return Provenance()
    with suppress(msgspec.DecodeError, UnicodeDecodeError):
        kept = msgspec.json.decode(data, type=Provenance)
        keys = {each.id: each for each in kept.keys}
        if not any(fault_of(each, record_id, keys) for each in kept.manifests):
            return kept
    return None


def write_sidecars(catalogue: Catalogue, place: Place, record_id: str) -> None:
    """Add what is new in the store. What the store has lost stays, so that it can be put back."""
    store = catalogue.store
    before = store.documents.get(LAST_ERASURE)
    if store.documents.get(OUTDATED, record_id) is None:
        _write(catalogue, place, record_id, read_sidecar(place, record_id) or Provenance())
        if store.documents.get(LAST_ERASURE) != before:  # It may have been written back just now.
            replace_sidecars(catalogue, place, record_id)


def replace_sidecars(catalogue: Catalogue, place: Place, record_id: str) -> None:
    """Leave only what the store has, after an erasure."""
    for key in (provenance_key(record_id), *[manifest_key(record_id)] * (place.name != PRIMARY)):
        place.assets.storage.remove(key)
    place.remove_set_aside(record_id)
    _write(catalogue, place, record_id, Provenance())


def _write(catalogue: Catalogue, place: Place, record_id: str, kept: Provenance) -> None:
    stored = catalogue.store.records.get(record_id)
    if stored is None or not stored.editions_json:
        return
    ours = provenance_of(catalogue, record_id)
    keys = {each.id: each for each in (*kept.keys, *ours.keys)}
    sound = [each for each in ours.manifests if not fault_of(each, record_id, keys)]
    whole = Provenance(
        tuple({each.id: each for each in (*kept.events, *ours.events)}.values()),
        tuple({each.name: each for each in (*kept.manifests, *sound)}.values()),
        tuple(keys.values()),
    )
    files = {provenance_key(record_id): as_json(whole)}
    if place.name != PRIMARY and has_sound_lists(catalogue, stored):
        files[manifest_key(record_id)] = as_json(manifest_of(catalogue, stored))
    for key, data in files.items():
        if place.assets.read(key) != data:
            place.assets.write(key, data)
