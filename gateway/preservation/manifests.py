"""What a signed manifest says, whether it is sound, and who may have it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

import msgspec

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import readable_editions
from gateway.model.audience import Access, Audience
from gateway.model.editions import File
from gateway.preservation.keys import PublicKey
from gateway.preservation.signatures import are_valid
from gateway.preservation.stamp_signatures import signed_statement
from gateway.store.preservation import SignedManifest
from gateway.store.stored import StoredRecord


class Entry(msgspec.Struct, frozen=True, omit_defaults=True):
    path: str
    size: int
    sha256: str = ""
    url: str = ""


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    format: int = 1
    library: str
    record: str
    ark: str | None
    edition: int
    published: str
    signed: str
    key: str
    description_sha256: str
    complete: bool
    """False if it leaves out files that were closed when it was signed."""
    files: tuple[Entry, ...]


def as_json(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"


def name_of(manifest: bytes) -> str:
    return sha256(manifest).hexdigest()[:16]


def entries(files: Iterable[File]) -> tuple[Entry, ...]:
    return tuple(Entry(each.path, each.size, each.sha256, each.url) for each in files)


def description_of(stored: StoredRecord) -> bytes:
    return as_json([{k: v for k, v in each._asdict().items() if v} for each in stored.values])


def content_of(signed: SignedManifest) -> Manifest | None:
    """What it says, be that signed or not. None if it cannot be read."""
    with suppress(msgspec.DecodeError, UnicodeDecodeError):
        return msgspec.json.decode(signed.manifest, type=Manifest)
    return None


def fault_of(signed: SignedManifest, record_id: str, keys: Mapping[str, PublicKey]) -> str:
    """Why the manifest proves nothing, as the end of a sentence; empty if it is sound."""
    content = content_of(signed)
    if content is None or name_of(signed.manifest) != signed.name:
        return "was changed"
    if (key := keys.get(signed.key_id)) is None:
        return "is signed with an unknown key"
    if not are_valid(key.key, signed.manifest, signed.ssh_signature, signed.minisign_signature):
        return "has a signature that does not fit"
    if (content.record, content.edition) != (record_id, signed.edition):
        return "belongs to another record or edition"
    if sha256(signed.description).hexdigest() != content.description_sha256:
        return "has a description that was changed"
    stamp = signed.timestamp
    if stamp and sha256(signed.manifest).digest() not in signed_statement(stamp):
        return "has a time stamp that does not fit"
    return ""


def fits(content: Manifest, files: Iterable[File]) -> bool:
    """Whether an edition with `files` is the one that the manifest describes."""
    present = entries(files)
    return content.files == present if content.complete else set(content.files) <= set(present)


class Readable(NamedTuple):
    signed: SignedManifest
    """Without its description, if that is an earlier one and the reader is not staff."""
    content: Manifest

    @property
    def parts(self) -> dict[str, bytes]:
        """Its files, by what follows the name."""
        parts = {
            "json": self.signed.manifest,
            "json.sig": self.signed.ssh_signature,
            "json.minisig": self.signed.minisign_signature,
            "json.tsr": self.signed.timestamp,
            "description.json": self.signed.description,
        }
        return {suffix: data for suffix, data in parts.items() if data}


def readable_manifests(
    catalogue: Catalogue, stored: StoredRecord, audience: Audience
) -> list[Readable]:
    """Those that name nothing but files which `audience` may read now. Oldest first."""
    if not (stored.editions_json and stored.shown_to(audience)):
        return []
    editions = readable_editions(catalogue, stored, audience)
    allowed = {edition.number: set(entries(files)) for edition, files in editions}
    is_staff, present = audience.clearance(stored.sets) == Access.PRIVATE, description_of(stored)
    found = []
    for signed in catalogue.store.signed_manifests.of(stored.id):
        content, open_files = content_of(signed), allowed.get(signed.edition)
        if content and open_files is not None and open_files.issuperset(content.files):
            if not is_staff and signed.description != present:
                signed = msgspec.structs.replace(signed, description=b"")
            found.append(Readable(signed, content))
    return sorted(found, key=lambda each: each.content.signed)
