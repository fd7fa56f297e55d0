"""Previewing a mapping on real records, with nothing stored."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from crosswalks import Crosswalk, Mapping, MappingError, parse_mapping
from crosswalks.choosing.proposals import with_proposals
from crosswalks.choosing.survey import SourceField, survey
from crosswalks.choosing.warnings import LOOKED_AT, Shortcomings, shortcomings
from crosswalks.drafting import draft_mapping
from crosswalks.files import read_items
from crosswalks.formats.xml.reader import UnknownXmlError
from crosswalks.inspection import Preview, preview
from gateway.catalogue.mappings import add_mapping, list_mappings, mapping_named
from gateway.ingest.isolation import isolated
from gateway.ingest.quarantine import entries
from gateway.ingest.remapping import stored_items
from gateway.ingest.uploads import open_upload
from gateway.store.quarantine import Quarantined
from gateway.store.stored import StoredRecord
from gateway.store.uploads import Upload
from schemas import Item

if TYPE_CHECKING:
    from gateway.application import Gateway


FURTHEST_PREVIEW = 1000
_DRAFTED_FROM = 200
_SECONDS_FOR_UPLOAD = 60

R = TypeVar("R")
_Items = Callable[[str | None], Iterator[Item]]
"""Gives records to try, from the path at which they lie in XML of no known kind."""
Sample = _Items | Upload


@dataclass(frozen=True, slots=True)
class Shown:
    """One record of a sample under a mapping, and what its first records have and lack."""

    preview: Preview | None
    has_next: bool
    faults: Shortcomings
    fields: list[SourceField]


def source_sample(
    gateway: "Gateway",
    source: str,
    stored: Callable[[StoredRecord], bool],
    kept_back: Callable[[Quarantined], bool],
) -> Sample:
    """Those of a source's records, and then of its quarantined items, that pass the tests."""

    def items(_record_path: str | None) -> Iterator[Item]:
        yield from stored_items(gateway, source, stored)
        yield from (each.item for each in entries(gateway, source) if kept_back(each))

    return items


def _tried(gateway: "Gateway", sample: Sample, trial: Callable[["Gateway", _Items], R]) -> R:
    if isinstance(sample, Upload):
        return isolated(gateway, partial(_on_upload, sample, trial), seconds=_SECONDS_FOR_UPLOAD)
    return trial(gateway, sample)


def _on_upload(
    upload: Upload, trial: Callable[["Gateway", _Items], R], gateway: "Gateway", *_: object
) -> R:
    return trial(gateway, lambda path: read_items(open_upload(gateway, upload), record_path=path))


def tried_mapping(name: str, text: str) -> Mapping:
    """The mapping that is in the editor."""
    return parse_mapping(_plain_lines(text), name or "mapping")


def preview_in(
    gateway: "Gateway", sample: Sample, mapping: Mapping, number: int, *, with_fields: bool = False
) -> Shown:
    """The record at `number`, counted from 1, beside what `mapping` makes of it."""
    return _tried(gateway, sample, partial(_preview, mapping, number, with_fields))


def _preview(
    mapping: Mapping, number: int, with_fields: bool, gateway: "Gateway", sample: _Items
) -> Shown:
    crosswalk = Crosswalk(gateway.attributes, mapping)
    read = list(islice(sample(mapping.record_path), max(number + 1, LOOKED_AT)))
    first, items = read[:LOOKED_AT], read[number - 1 : number + 1]
    fields = survey(first, mapping, gateway.attributes) if with_fields else []
    more = len(items) > 1 and number < FURTHEST_PREVIEW
    return Shown(
        preview(crosswalk, items[0]) if items else None,
        more,
        shortcomings(crosswalk, first),
        fields,
    )


def draft_for(gateway: "Gateway", sample: Sample) -> tuple[str, tuple[str, ...]]:
    """A first mapping, and the paths of the fields whose rule is only a guess."""
    return _tried(gateway, sample, _draft)


def _draft(gateway: "Gateway", sample: _Items) -> tuple[str, tuple[str, ...]]:
    path = None
    try:
        items = list(islice(sample(path), _DRAFTED_FROM))
    except UnknownXmlError as error:
        path = error.record_path
        items = list(islice(sample(path), _DRAFTED_FROM))
    # The editor lists the unread fields itself, so the comments that do so are dropped.
    text = re.sub(r"(?m)^\n?#.*\n", "", draft_mapping(items, gateway.attributes, path))
    return with_proposals(text, items, gateway.attributes)


def edition_of(text: str) -> str:
    """Tells one text of a mapping from another."""
    return sha256(text.encode()).hexdigest()[:16]


def save_mapping(gateway: "Gateway", name: str, text: str, edition: str) -> Mapping:
    """Store a mapping that was edited from `edition`, or with none a new one.

    It is refused if somebody else has saved another text under the name meanwhile.
    """
    text = _plain_lines(text)
    with gateway.store.transaction():
        if any(each.name == name and not each.builtin for each in list_mappings(gateway)):
            stored = mapping_named(gateway, name)
            if stored and stored.text != text and edition_of(stored.text) != edition:
                raise MappingError(
                    f"Somebody has changed {name!r} since you opened it. Open it in another tab "
                    "to see how, and carry your changes over."
                    if edition
                    else f"There is already a mapping {name!r}. Choose another name."
                )
        return add_mapping(gateway, name, text, replace=True)


def _plain_lines(text: str) -> str:
    """Browsers send every line end as CR LF."""
    return re.sub(r"\r\n?", "\n", text)
