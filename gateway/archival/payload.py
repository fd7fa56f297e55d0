"""The files of one record's package, which are the same in BagIt and in OCFL."""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

import msgspec

from crosswalks.formats.xml.writers.mets import Contents, MetsWriter
from crosswalks.readers.archival import LIBRARY_FILE, RECORD_FILE
from crosswalks.registry import formats
from crosswalks.writers.markup import DECLARATION
from gateway.archival.model import (
    FORMAT,
    PROVENANCE_FILE,
    Context,
    EditionEntry,
    OriginalEntry,
    RecordDocument,
    RecordEntry,
    encoded,
)
from gateway.catalogue.arks import ark_of
from gateway.catalogue.editions import current_edition, files_of
from gateway.catalogue.mets import mets_edition, mets_file
from gateway.model.audience import STAFF, Access, Visibility
from gateway.model.editions import Edition, File
from gateway.model.times import iso_time
from gateway.preservation.keys import allowed_signers
from gateway.preservation.manifests import readable_manifests
from gateway.preservation.premis import premis_document
from gateway.preservation.provenance import provenance_of
from gateway.publishing.identity import public_address
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

_PREMIS_FILE = "premis.xml"
# What Windows forbids or changes in a name, and what tools for bags read in different ways.
_AWKWARD = re.compile(
    r'[<>:"|?*%\\]|[^\S ]|^ |[. ]\Z|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|\Z))', re.IGNORECASE
)
_LONGEST_NAME, _LONGEST_PATH = 200, 600


class Part(NamedTuple):
    """A file of a package: its bytes, or else the SHA-256 of its asset."""

    path: str
    content: bytes | str


def parts_of(gateway: "Gateway", stored: StoredRecord, context: Context) -> Iterator[Part]:
    entry = entry_of(gateway, stored)
    yield Part(RECORD_FILE, encoded(RecordDocument(FORMAT, entry, context)))
    yield Part("mets.xml", _mets(gateway, stored, entry, context))
    if entry.original:
        yield Part(entry.original.path, stored.original_data)
    yield from (Part(path, digest) for digest, path in entry.assets.items())
    if entry.editions:
        yield from _proof(gateway, stored)


def entry_of(gateway: "Gateway", stored: StoredRecord) -> RecordEntry:
    editions = tuple(_edition(each, files_of(gateway, stored, each)) for each in stored.editions)
    origin = stored.origin
    if origin and origin.base_url:
        origin = origin._replace(base_url=public_address(origin.base_url))
    return RecordEntry(
        id=stored.id,
        source=stored.source,
        identifier=stored.identifier,
        state="erased" if stored.erased else "deleted" if stored.deleted else "live",
        visibility=Visibility(stored.own_visibility),
        sets=tuple(stored.set_list.split()),
        created=stored.created,
        modified=stored.modified,
        origin=origin,
        mapping=stored.mapping,
        repairs=stored.repairs,
        values=stored.values,
        correction=stored.correction,
        original=_original(stored),
        editions=editions,
        assets=asset_paths(editions),
    )


def asset_paths(editions: Iterable[EditionEntry]) -> dict[str, str]:
    """Each asset lies once, in the first edition that has it, under a name that any disk takes."""
    paths: dict[str, str] = {}
    files, folders = set[str](), dict[str, str]()
    for edition in editions:
        for file in (each for each in edition.files if each.sha256):
            if file.sha256 in paths:
                continue
            steps = ["editions", str(edition.number), *map(_portable, file.path.split("/"))]
            *above, path = ("/".join(steps[: end + 1]) for end in range(len(steps)))
            if (
                path.casefold() in files
                or path.casefold() in folders
                or len(path.encode()) > _LONGEST_PATH
                or any(each.casefold() in files for each in above)
                or any(folders.get(each.casefold(), each) != each for each in above)
            ):
                path = f"editions/{edition.number}-renamed/{file.sha256}/{steps[-1]}"
            else:
                files.add(path.casefold())
                folders.update((each.casefold(), each) for each in above)
            paths[file.sha256] = path
    return paths


def _portable(name: str) -> str:
    # The end is kept, since it has the suffix.
    name = _AWKWARD.sub("_", name.encode()[-_LONGEST_NAME:].decode(errors="ignore"))
    # A deposited file must not pass for a part of a package, nor for a system's litter.
    return f"_{name}" if name.casefold() in (RECORD_FILE, LIBRARY_FILE, "__macosx") else name


def _edition(edition: Edition, files: list[File]) -> EditionEntry:
    main = edition.main.path if edition.main else None
    times = edition.created, edition.published
    return EditionEntry(edition.number, edition.state, *times, edition.actor, main, tuple(files))


def _original(stored: StoredRecord) -> OriginalEntry | None:
    if not stored.original_data:
        return None
    suffixes = (each.originals.get(stored.original_format) for each in formats())
    path = f"original/record.{next(filter(None, suffixes), 'txt')}"
    return OriginalEntry(path, stored.original_format, stored.original_encoding, stored.checksum)


def _mets(gateway: "Gateway", stored: StoredRecord, entry: RecordEntry, context: Context) -> bytes:
    current, editions = current_edition(stored), []
    for edition, listed in zip(stored.editions, entry.editions, strict=True):
        files = [
            mets_file(each, each.url or quote(entry.assets[each.sha256]), _closed(edition, each))
            for each in listed.files
        ]
        editions.append(mets_edition(edition, files))
    editions.sort(key=lambda each: (not current or each.number != current.number, -each.number))
    contents = Contents(
        editions,
        ark_of(gateway, stored),
        _withheld(stored, context),
        entry.original.path if entry.original else "",
        _PREMIS_FILE if editions else "",
    )
    base_url = gateway.settings.base_url.rstrip("/")
    link = f"{base_url}/record/{stored.id}" if base_url else None
    writer = MetsWriter(gateway.attributes)
    return DECLARATION.encode() + writer.with_contents(stored.record, link, contents) + b"\n"


def _withheld(stored: StoredRecord, context: Context) -> str:
    reasons = {
        "deleted": stored.deleted,
        "hidden": stored.visibility == Visibility.HIDDEN,
        "restricted": context.restricted,
    }
    return ", ".join(reason for reason, holds in reasons.items() if holds)


def _closed(edition: Edition, file: File) -> str:
    reasons = {
        edition.state: edition.state != "published",
        f"published from {iso_time(edition.published)}": not edition.is_live()
        and edition.state == "published",
        file.access.name.lower(): file.access != Access.PUBLIC,
        f"under embargo until {iso_time(file.embargo)}": file.is_embargoed(),
    }
    return ", ".join(reason for reason, holds in reasons.items() if holds)


def _proof(gateway: "Gateway", stored: StoredRecord) -> Iterator[Part]:
    # PREMIS tells nobody of a deleted record, but its package is for staff.
    stored = stored._replace(deleted=0)
    yield Part(_PREMIS_FILE, premis_document(gateway, stored, STAFF))
    provenance = provenance_of(gateway, stored.id)
    yield Part(PROVENANCE_FILE, msgspec.json.encode(provenance))
    for each in readable_manifests(gateway, stored, STAFF):
        for suffix, data in each.parts.items():
            yield Part(f"signatures/{each.signed.edition}-{each.signed.name}.{suffix}", data)
    if provenance.keys:
        yield Part("signatures/allowed_signers", allowed_signers(provenance.keys).encode())
    for key in provenance.keys:
        text = f"untrusted comment: minisign public key {key.id}\n{key.minisign}\n"
        yield Part(f"signatures/{key.id}.pub", text.encode())
