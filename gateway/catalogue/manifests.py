"""The manifest beside the assets, by which a record's files can be told apart with no database."""

import msgspec

from gateway.assets.store import manifest_key
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of
from gateway.model.audience import Visibility
from gateway.model.editions import Edition, File
from gateway.model.times import iso_time_if_any
from gateway.store.stored import StoredRecord

_WRITTEN = "manifests"
"""The document that holds the change number up to which manifests are known to be written."""


def manifest_of(catalogue: Catalogue, stored: StoredRecord) -> dict[str, object]:
    return {
        "id": stored.id,
        "source": stored.source,
        "identifier": stored.identifier,
        "title": catalogue.attributes.title(stored.record),
        "deleted": bool(stored.deleted),
        "visibility": Visibility(stored.visibility).name.lower(),
        "sets": stored.sets,
        "editions": [_edition(each, files_of(catalogue, stored, each)) for each in stored.editions],
    }


def write_manifest(catalogue: Catalogue, stored: StoredRecord) -> None:
    """Write it unless it is right already. A record that has no editions has none."""
    assets, key = catalogue.assets, manifest_key(stored.id)
    if not stored.editions_json:
        assets.storage.remove(key)
        return
    data = msgspec.json.format(msgspec.json.encode(manifest_of(catalogue, stored))) + b"\n"
    if assets.read(key) != data:
        assets.write(key, data)


def update_manifests(catalogue: Catalogue, *, only_missing: bool = False) -> None:
    """Follow every change to records with files: an edit, an undo, a deposit that was killed.

    After a restore, `only_missing` goes through all of them, and leaves newer manifests alone.
    """
    store = catalogue.store
    after = 0 if only_missing else int(store.documents.get(_WRITTEN) or 0)
    while rows := store.files.records(after):
        for row in rows:
            if only_missing and not catalogue.assets.storage.missing([manifest_key(row.id)]):
                continue
            write_manifest(catalogue, row)
            # An erasure meanwhile leaves no editions, so the walk would not come back to it.
            if (latest := store.records.get(row.id)) and not latest.editions_json:
                write_manifest(catalogue, latest)
        after = rows[-1].change
        store.documents.put(_WRITTEN, "", str(after))


def _edition(edition: Edition, files: list[File]) -> dict[str, object]:
    return {
        "number": edition.number,
        "state": edition.state,
        "created": iso_time_if_any(edition.created),
        "published": iso_time_if_any(edition.published),
        "main": edition.main.path if edition.main else None,
        "files": [
            msgspec.structs.asdict(each)
            | {"access": each.access.name.lower(), "embargo": iso_time_if_any(each.embargo)}
            for each in files
        ],
    }
