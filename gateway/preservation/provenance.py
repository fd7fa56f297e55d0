"""A record's events, signed manifests and their keys, as they leave and come back together."""

from contextlib import suppress

import msgspec
from msgspec.structs import replace

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of
from gateway.model.events import Event
from gateway.preservation.events import events_of, note_versions
from gateway.preservation.keys import PublicKey, SigningError, public_keys, restore_keys
from gateway.preservation.manifests import content_of, fault_of, fits
from gateway.preservation.signing import sign_editions
from gateway.store.preservation import SignedManifest
from gateway.store.stored import StoredRecord


class Provenance(msgspec.Struct, frozen=True):
    """It tells of closed files too."""

    events: tuple[Event, ...] = ()
    manifests: tuple[SignedManifest, ...] = ()
    keys: tuple[PublicKey, ...] = ()


def attest(catalogue: Catalogue, record_id: str) -> None:
    """Bring a record's events and signatures up to date. Without a key, the events still are."""
    with catalogue.store.transaction():
        if (stored := catalogue.store.records.get(record_id)) and stored.editions_json:
            note_versions(catalogue, stored)
            # The audit reports an edition that is left unsigned, with the reason.
            with suppress(SigningError):
                sign_editions(catalogue, stored)


def provenance_of(catalogue: Catalogue, record_id: str) -> Provenance:
    manifests = catalogue.store.signed_manifests.of(record_id)
    used = {each.key_id for each in manifests}
    keys = (each for each in public_keys(catalogue).values() if each.id in used)
    return Provenance(tuple(events_of(catalogue, record_id)), tuple(manifests), tuple(keys))


def restore_provenance(catalogue: Catalogue, record_id: str, provenance: Provenance) -> list[str]:
    """Add to a record whose editions are back. Gives a warning for each refused manifest."""
    store, warnings = catalogue.store, []
    keys = {each.id: each for each in provenance.keys}
    with store.transaction():
        if (stored := store.records.get(record_id)) is None or not stored.editions_json:
            return []
        have = {each.name for each in store.signed_manifests.of(record_id)}
        for signed in (each for each in provenance.manifests if each.name not in have):
            if fault := fault_of(signed, record_id, keys) or misfit(catalogue, stored, signed):
                warnings.append(f"A manifest of edition {signed.edition} {fault}, and is left out.")
            else:
                restore_keys(catalogue, [keys[signed.key_id]])
                store.signed_manifests.put(record_id, signed)
        known = {each.id for each in events_of(catalogue, record_id)}
        held = store.files.digests(record_id)
        store.events.put(
            record_id,
            (
                replace(each, version=0, assets=tuple(filter(held.__contains__, each.assets)))
                for each in provenance.events
                if each.id not in known
                and each.id.isprintable()
                and 0 <= each.time < 2**35
                and (not each.assets or held.intersection(each.assets))
            ),
        )
    return warnings


def misfit(catalogue: Catalogue, stored: StoredRecord, signed: SignedManifest) -> str:
    """Like `fault_of`, for a manifest that is not of the files that the record has."""
    content = content_of(signed)
    for edition in stored.editions:
        if content and edition.number == signed.edition:
            return (
                "" if fits(content, files_of(catalogue, stored, edition)) else "lists other files"
            )
    return "is of an edition that the record lacks"
