"""Writing a page's records in a format that is not stored ready to send."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from crosswalks import Mapping
from crosswalks.disclosure import Disclosure
from crosswalks.privacy import BUILT_IN, Privacy
from crosswalks.writers import XmlWriter, writer_for
from crosswalks.writers.profiles import ProfileWriter
from gateway.catalogue.privacy import disclosure
from gateway.store.stored import unpack_original, unpack_record
from gateway.system.processes import Pool, ProcessError
from schemas import AttributeSchema

CONTENT = ("id", "identifier", "deleted", "visibility", "correction_json", "values_json")
"""The fields of `StoredRecord` that writing needs. Sending a child the rest would be costly."""
ORIGINAL = ("original_format", "original_encoding", "original_data", "source", "mapping")

_WORTH_SHARING = 200


class Work(NamedTuple):
    prefix: str
    attributes: AttributeSchema
    record_url: str
    """What stands before the id in a permanent link."""
    rows: Sequence[tuple[Any, ...]]
    """Of each record, the fields in `CONTENT`, and in `ORIGINAL` if the format uses that."""
    privacy: Privacy = BUILT_IN
    mappings: dict[tuple[str, str], Mapping | None] | None = None
    """The mapping for each of the pairs that `corrected_under` gives."""


Renderers = Pool[Work, list[bytes | None]]
"""Child processes whose task is `render`."""


def corrected_under(rows: Sequence[tuple[Any, ...]]) -> set[tuple[str, str]]:
    """The source and chosen mapping of each row that has a correction."""
    place = CONTENT.index("correction_json")
    return {row[-2:] for row in rows if row[place]}


def render(work: Work, pool: Renderers | None = None) -> list[bytes | None]:
    """Each row's metadata; None for one that is withheld, or no longer meets the format."""
    if pool and pool.size > 1 and len(work.rows) >= _WORTH_SHARING:
        share = -(-len(work.rows) // pool.size)
        starts = range(0, len(work.rows), share)
        parts = [pool.submit(work._replace(rows=work.rows[at : at + share])) for at in starts]
        with suppress(ProcessError):
            return [element for part in parts for element in part.result()]
    writer = xml_writer(work.prefix, work.attributes)
    usual = disclosure(work.attributes, work.privacy, None)
    return [_element(row, writer, work, usual) for row in work.rows]


@lru_cache(maxsize=32)
def xml_writer(prefix: str, attributes: AttributeSchema) -> XmlWriter:
    writer = writer_for(prefix, attributes)
    assert isinstance(writer, XmlWriter)
    return writer


def _element(
    row: tuple[Any, ...], writer: XmlWriter, work: Work, usual: Disclosure
) -> bytes | None:
    record_id, identifier, deleted, visibility, correction_json, values_json, *rest = row
    if deleted or visibility:
        return None
    original = unpack_original(*rest[:3]) if rest else None
    record = unpack_record(values_json, identifier, original, correction_json)
    if isinstance(writer, ProfileWriter) and not writer.accepts(record):
        return None
    if original:
        chosen = work.mappings[row[-2:]] if work.mappings and correction_json else None
        fitting = disclosure(work.attributes, work.privacy, chosen) if chosen else usual
        record = fitting.public_record(record, writer)
    return writer.element(record, work.record_url + record_id)
