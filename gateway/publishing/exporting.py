"""Writing stored records out as one document."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, BinaryIO

from crosswalks.formats.xml.writers.mets import MetsWriter
from crosswalks.writers import WriteError, writer_for
from gateway.catalogue.arks import Arks
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.mets import public_mets
from gateway.catalogue.privacy import whole_record
from gateway.catalogue.profiles import with_providers
from gateway.ingest.converting import Conversion
from gateway.model.audience import Audience
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


_PUBLIC = Audience()


def export_records(
    gateway: "Gateway",
    to: str,
    output: BinaryIO,
    *,
    query: str | None = None,
    match: str = "exact",
    spec: str | None = None,
    ids: Iterable[str] | None = None,
    audience: Audience = _PUBLIC,
    on_progress: Callable[[int], None] | None = None,
) -> Conversion:
    """Write the live records, or `ids`, or those that match `query` and lie in the set `spec`.

    The document shows the store at one moment, whatever is imported meanwhile.
    """
    writer, account = writer_for(to, gateway.attributes), Conversion()
    base_url = gateway.settings.base_url.rstrip("/")
    arks = Arks(gateway)
    if query:
        gateway.index.catch_up()
        ids = gateway.index.matching_ids(query, audience, spec=spec, match=match)
    if ids is not None:
        batches = _named(gateway, iter(ids), original=writer.uses_original)
    else:
        batches = gateway.store.records.batches(spec=spec, original=writer.uses_original)
    with gateway.store.snapshot():
        output.write(writer.begin())
        for rows in batches:
            for row in (row for row in rows if row.shown_to(audience)):
                uri = f"{base_url}/record/{row.id}" if base_url else None
                try:
                    whole = whole_record(gateway, row)
                    record = linked_record(row, uri, writer.attributes, whole, ark=arks.of(row))
                    if writer.name == "edm":
                        record = with_providers(gateway, record, row.source)
                    if isinstance(writer, MetsWriter):
                        written = public_mets(gateway, row, record, uri, writer)
                    else:
                        written = writer.write(record, uri)
                except WriteError as error:
                    account.reject(f"record {row.id}", str(error))
                    continue
                output.write(writer.separator + written if account.counts.added else written)
                account.counts.added += 1
            if on_progress:
                on_progress(account.counts.added)
        output.write(writer.end())
    return account


def _named(
    gateway: "Gateway", ids: Iterator[str], *, original: bool
) -> Iterator[list[StoredRecord]]:
    while chunk := list(islice(ids, 500)):
        found = gateway.store.records.many(chunk, original=original)
        yield [found[record_id] for record_id in chunk if record_id in found]
