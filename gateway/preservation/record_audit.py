"""Checking one record's lists of files, manifests and events, and mending them from sidecars."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

import msgspec

from gateway.assets.errors import AssetError
from gateway.assets.store import manifest_key
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of
from gateway.model.editions import ACCESS_NAMES, Edition, File
from gateway.preservation.events import events_of, note, note_versions
from gateway.preservation.keys import SigningError, public_keys, restore_keys
from gateway.preservation.manifests import as_json, fault_of
from gateway.preservation.places import Place
from gateway.preservation.provenance import Provenance, misfit, restore_provenance
from gateway.preservation.sidecars import (
    provenance_key,
    read_sidecar,
    replace_sidecars,
    write_sidecars,
)
from gateway.preservation.signing import OUTDATED, sign_editions
from gateway.store.files import listing_of
from gateway.store.preservation import SignedManifest
from gateway.store.stored import StoredRecord

_UNDECODABLE = (msgspec.DecodeError, ValueError, TypeError, KeyError, AttributeError)


class RecordAudit:
    """No text that it gives names a file."""

    def __init__(self, catalogue: Catalogue, record_id: str, places: list[Place]) -> None:
        self._catalogue, self._store, self._id = catalogue, catalogue.store, record_id
        self._places = places

    def faults(self) -> list[str]:
        """If there are none, what is still unsigned is signed, and the sidecars are renewed."""
        # A change or an erasure between reading the sidecars and the store would look like damage.
        while True:
            stored, sidecars = self._store.records.get(self._id), self._sidecars()
            with self._store.transaction():
                if self._store.records.get(self._id) != stored:
                    continue
                if stored is None or not stored.editions_json:
                    return []
                if faults := self._examine(stored, sidecars):
                    return faults
            break
        for place in sidecars:
            with suppress(AssetError, OSError):
                write_sidecars(self._catalogue, place, self._id)
        return []

    def repair(self) -> None:
        """Put back only what proves itself: a list by its digest, a manifest by its signature."""
        sidecars = self._sidecars()
        with self._store.transaction(), suppress(*_UNDECODABLE):
            if (stored := self._store.records.get(self._id)) is None:
                return
            for edition in self._damaged_lists(stored):
                self._mend_list(edition)
            for kept in filter(None, sidecars.values()):
                restore_keys(self._catalogue, kept.keys)
                names = {each.name for each in kept.manifests}
                self._set_aside([each for each, _ in self._unsound() if each.name in names])
                self._drop_unreadable_events()
                restore_provenance(self._catalogue, self._id, kept)
        for place in (place for place, kept in sidecars.items() if kept is None):
            place.set_aside(self._id, place.assets.read(provenance_key(self._id)) or b"")
            place.assets.storage.remove(provenance_key(self._id))

    def sign_anew(self) -> None:
        """Accept the record as it stands, where nothing is left to repair its manifests from."""
        with self._store.transaction():
            stored = self._store.records.get(self._id)
            if stored is None or not stored.editions_json:
                raise SigningError(f"The record {self._id} has no files.")
            if self._damaged_lists(stored):
                raise SigningError("Its list of files is damaged. Run `gateway verify --repair`.")
            unsound = {each for each, _ in self._unsound()}
            signed = self._store.signed_manifests.of(self._id)
            void = [s for s in signed if s in unsound or misfit(self._catalogue, stored, s)]
            self._store.signed_manifests.remove(self._id, [each.name for each in void])
            self._drop_unreadable_events()
            sign_editions(self._catalogue, stored)
            note(self._catalogue, self._id, "recovery", text="It was signed anew, as it stood.")
        for place in self._places:
            before = place.assets.read(provenance_key(self._id))
            replace_sidecars(self._catalogue, place, self._id)
            place.set_aside(self._id, as_json(void) + (before or b""))

    def _examine(self, stored: StoredRecord, sidecars: dict[Place, Provenance | None]) -> list[str]:
        try:
            if faults := [*dict.fromkeys(self._differences(stored, sidecars))]:
                return faults
            note_versions(self._catalogue, stored)
            sign_editions(self._catalogue, stored)
        except SigningError as error:
            return [f"It cannot be signed. {error}"]
        except _UNDECODABLE:
            return ["Its editions or its description cannot be read."]
        return []

    def _differences(
        self, stored: StoredRecord, sidecars: dict[Place, Provenance | None]
    ) -> Iterator[str]:
        damaged = self._damaged_lists(stored)
        yield from (f"The list of files of edition {e.number} was changed." for e in damaged)
        unsound = dict(self._unsound())
        yield from (f"A manifest of edition {s.edition} {fault}." for s, fault in unsound.items())
        signed, events = self._store.signed_manifests.of(self._id), self._events()
        if len(events) != len(self._store.events.bodies(self._id)):
            yield "An event cannot be read."
        settled = {e.number for e in stored.editions if e.state != "draft" and e not in damaged}
        lacking = {s.edition for s in signed} - {each.number for each in stored.editions}
        for each in signed:
            is_judged = each not in unsound and each.edition in settled | lacking
            if is_judged and (fault := misfit(self._catalogue, stored, each)):
                yield f"A manifest of edition {each.edition} {fault}."
        # A store that was restored from a backup may be older than the sidecars.
        names, latest = {each.name for each in signed}, max([stored.modified, *events.values()])
        held = self._store.files.digests(self._id)
        for place, kept in sidecars.items():
            if kept is None:
                yield f"The copy of its manifests in {place.name} is damaged."
                continue
            for each in (s for s in kept.manifests if s.name not in names and s.edition in settled):
                yield f"A manifest of edition {each.edition} is missing from the store."
            lost = (e for e in kept.events if e.id not in events and e.time < latest)
            if any(not each.assets or held.intersection(each.assets) for each in lost):
                yield "An event is missing from the store."

    def _events(self) -> dict[str, int]:
        return {each.id: each.time for each in events_of(self._catalogue, self._id)}

    def _sidecars(self) -> dict[Place, Provenance | None]:
        """A place that cannot be reached is left out: the checks of its assets report that."""
        found = {}
        for place in self._places if self._store.documents.get(OUTDATED, self._id) is None else ():
            with suppress(AssetError, OSError):
                found[place] = read_sidecar(place, self._id)
        return found

    def _unsound(self) -> list[tuple[SignedManifest, str]]:
        keys, signed = public_keys(self._catalogue), self._store.signed_manifests.of(self._id)
        return [(each, fault) for each in signed if (fault := fault_of(each, self._id, keys))]

    def _damaged_lists(self, stored: StoredRecord) -> list[Edition]:
        def is_sound(edition: Edition) -> bool:
            with suppress(*_UNDECODABLE):
                files = files_of(self._catalogue, stored, edition)
                return listing_of(files) == edition.listing and edition.main in (None, *files)
            return False

        return [each for each in stored.editions if not is_sound(each)]

    def _mend_list(self, edition: Edition) -> None:
        for place in self._places:
            with suppress(AssetError, OSError, *_UNDECODABLE):
                for each in json.loads(place.assets.read(manifest_key(self._id)) or b"")[
                    "editions"
                ]:
                    if listing_of(files := [*map(_file, each["files"])]) == edition.listing:
                        self._store.files.mend_list(self._id, files)
                        return

    def _set_aside(self, damaged: list[SignedManifest]) -> None:
        if damaged:
            self._places[0].set_aside(self._id, as_json(damaged))
            self._store.signed_manifests.remove(self._id, [each.name for each in damaged])

    def _drop_unreadable_events(self) -> None:
        events, bodies = events_of(self._catalogue, self._id), self._store.events.bodies(self._id)
        if len(events) != len(bodies):
            self._places[0].set_aside(self._id, as_json(bodies))
            self._store.events.forget(self._id)
            self._store.events.put(self._id, events)


def _file(listed: dict[str, str]) -> File:
    """From an entry in the manifest beside the assets."""
    embargo = int(datetime.fromisoformat(listed["embargo"]).timestamp()) if listed["embargo"] else 0
    access = int(ACCESS_NAMES[listed["access"]])
    return msgspec.convert({**listed, "access": access, "embargo": embargo}, File)
