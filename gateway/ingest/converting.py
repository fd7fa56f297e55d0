"""Converting files: the pipeline with a document, not the store, at its end."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain
from typing import BinaryIO

from crosswalks import Crosswalk, Mapping
from crosswalks.crosswalk import unused_mapping
from crosswalks.normalisers.header_link import with_header_link
from crosswalks.writers import WriteError, Writer, writer_for
from gateway.ingest.batches import batched, handfuls
from gateway.ingest.cautions import Cautions
from gateway.ingest.inputs import Inputs, Progress
from gateway.ingest.workers import in_groups
from gateway.model.causes import Causes
from gateway.model.counts import Counts
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Item, Record

_MOST_REJECTIONS = 100


@dataclass
class Conversion:
    """The account of a conversion. What was written is `added`, what could not be `quarantined`."""

    counts: Counts = field(default_factory=Counts)
    rejections: list[str] = field(default_factory=list)
    """The position and reason of the first records that could not be converted."""
    mapping_used: bool = False
    cautions: Cautions = field(default_factory=Cautions)
    causes: Causes = field(default_factory=Causes)

    def reject(self, position: str, reason: str) -> None:
        self.counts.quarantined += 1
        self.causes.note(position, reason)
        if len(self.rejections) < _MOST_REJECTIONS:
            self.rejections.append(f"{position}: {reason}")


@dataclass(frozen=True)
class _Converter:
    crosswalk: Crosswalk
    writer: Writer

    def __call__(self, items: Sequence[Item]) -> tuple[bytes, Conversion]:
        written, account = [], Conversion()
        outcomes = chain.from_iterable(map(self.crosswalk.apply_all, handfuls(items)))
        for item, outcome in zip(items, outcomes, strict=True):
            account.counts.note_repairs(outcome.repairs)
            if outcome.status == "live":
                account.mapping_used |= outcome.chosen
                if not self.crosswalk.attributes.has_title(outcome.record):
                    account.cautions.note_untitled(item.position)
                try:
                    written.append(self.writer.write(self._linked(outcome.record, item)))
                except WriteError as error:
                    account.reject(item.position, str(error))
            elif outcome.status == "deleted":
                account.counts.deleted += 1
            elif outcome.status == "skipped":
                account.counts.skipped += 1
                account.cautions.note_skipped(outcome.reason)
            else:
                account.reject(item.position, outcome.reason)
        account.counts.added = len(written)
        return self.writer.separator.join(written), account

    def _linked(self, record: Record, item: Item) -> Record:
        if item.header is None:
            return record
        values = with_header_link(record.values, item.header.identifier, self.crosswalk.attributes)
        return record if values is record.values else record._replace(values=tuple(values))


def convert_files(
    inputs: Inputs,
    to: str,
    output: BinaryIO,
    *,
    attributes: AttributeSchema = DEFAULT_ATTRIBUTES,
    mapping: Mapping | None = None,
    processes: int = 0,
    on_progress: Progress | None = None,
) -> Conversion:
    """Write every live record of `inputs`, in order, as one document in the format `to`.

    If nothing at all could be read, nothing is written.
    """
    writer = writer_for(to, attributes)
    converter = _Converter(Crosswalk(attributes, mapping), writer)
    batches, total = batched(inputs.items(mapping)), Conversion()
    with closing(in_groups(converter, batches, processes)) as results:
        for batch, (written, account) in chain.from_iterable(results):
            total.cautions.add(account.cautions)
            total.cautions.sample(batch.items, converter.crosswalk)
            if account.counts.added:
                output.write(writer.separator if total.counts.added else writer.begin())
                output.write(written)
            total.counts += account.counts
            total.causes.add(account.causes)
            total.mapping_used |= account.mapping_used
            total.rejections = (total.rejections + account.rejections)[:_MOST_REJECTIONS]
            if on_progress:
                on_progress(total.counts, inputs.share_read)
    inputs.notes += total.cautions.warnings
    if total.counts.added:
        output.write(writer.end())
        if mapping and not total.mapping_used:
            inputs.notes.append(unused_mapping(mapping))
    elif inputs.verdict(total.counts) != "failed":
        output.write(writer.begin() + writer.end())
    return total
