"""Finding a record by its id, link, OAI identifier or source identifier."""

import re

from crosswalks.normalisers import normal_handle
from gateway.catalogue.arks import record_with_ark
from gateway.catalogue.base import Catalogue
from gateway.store.stored import StoredRecord, public_id
from schemas import GatewayError

_PERMANENT_LINK = re.compile(r"https?://\S+/record/([0-9a-f]+)(\.\w+)?")


class RecordError(GatewayError):
    """A name fits no record, or more than one."""


def oai_prefix(catalogue: Catalogue) -> str:
    """What stands before a record's id in its OAI identifier."""
    return f"oai:{catalogue.settings.repository_identifier}:"


def records_named(catalogue: Catalogue, name: str) -> list[StoredRecord]:
    """The records with this id, permanent link, ARK, OAI identifier or source identifier.

    Tombstones and hidden records are included.
    """
    store = catalogue.store
    if not name.isprintable():
        return []
    link = _PERMANENT_LINK.fullmatch(name)
    if ours := store.records.get(link[1] if link else name.removeprefix(oai_prefix(catalogue))):
        return [ours]
    if ours := record_with_ark(catalogue, name) or _with_handle(catalogue, name):
        return [ours]
    ids = [public_id(source.name, name) for source in store.sources.all(removed=True)]
    return sorted(store.records.many(ids).values())


def _with_handle(catalogue: Catalogue, name: str) -> StoredRecord | None:
    """A record that came with no Handle has its id under the library's prefix."""
    prefix, _, suffix = (normal_handle(name) or "").lower().partition("/")
    is_ours = prefix and prefix == catalogue.settings.handle_prefix.lower()
    return catalogue.store.records.get(suffix) if is_ours else None


def one_record(catalogue: Catalogue, name: str) -> StoredRecord:
    """Like `records_named`, where anything but exactly one record is an error."""
    found = records_named(catalogue, name)
    if not found:
        raise RecordError(f"There is no record {name!r}. Find its id with `gateway search`.")
    if len(found) > 1:
        choices = ", ".join(f"{each.id} (from {each.source})" for each in found)
        raise RecordError(f"Several sources have a record {name!r}. Give one of {choices}.")
    return found[0]


def live_record(catalogue: Catalogue, name: str) -> StoredRecord:
    """Like `one_record`, where a tombstone is an error too."""
    found = one_record(catalogue, name)
    if found.deleted:
        raise RecordError(f"The record {name!r} was deleted. Only its tombstone is left.")
    return found
