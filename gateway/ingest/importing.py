"""Importing files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from crosswalks import Crosswalk
from crosswalks.choosing.warnings import LOOKED_AT, shortcomings
from gateway.catalogue.collections import ensure_collection
from gateway.catalogue.mappings import choose_mapping, mapping_named
from gateway.ingest.attachments import Attachments, FileCounts
from gateway.ingest.inputs import Inputs, Progress
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.model.causes import Cause
from gateway.model.counts import Counts
from gateway.records.sync import following
from gateway.store.sources import Source, SourceError, check_source_name
from schemas import Item

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["ImportReport", "Inputs", "import_files"]

_MOST_UNREAD = 20


@dataclass(frozen=True, slots=True)
class ImportReport:
    """What an import did, or would do. A dry run has no `run`, nor has one that found no file."""

    source: str
    run: int | None
    status: str
    counts: Counts
    errors: Sequence[str]
    """Why files could not be read, or not to their end."""
    warnings: Sequence[str]
    rejections: Sequence[str]
    """The position and reason of the first few records that were quarantined."""
    causes: Sequence[Cause] = ()
    """Why records were quarantined, each reason once and with its count."""
    files: FileCounts = field(default_factory=FileCounts)

    def as_json(self) -> dict[str, object]:
        return {
            "source": self.source,
            "run": self.run,
            "status": self.status,
            **self.counts.as_json(),
            "files": self.files.as_json(),
            "errors": list(self.errors),
            "warnings": list(self.warnings),
            "rejections": list(self.rejections),
        }


def import_files(
    gateway: "Gateway",
    inputs: Inputs,
    *,
    source: str = "local",
    collections: Sequence[str] = (),
    mapping: str | None = None,
    dry_run: bool = False,
    actor: str = "",
    on_progress: Progress | None = None,
    with_files: bool = True,
) -> ImportReport:
    """Take the records of `inputs` into `source`. They are searchable when this returns.

    A source or collection that does not exist is made. `mapping` is a name or a file; without it
    the source's own applies, and failing that the built-in ones. Packages bring their files,
    unless `with_files` is false.
    """
    known = _source_for_files(gateway, source)
    if inputs.all_missing():
        return ImportReport(source, None, "failed", Counts(), inputs.errors, (), ())
    if mapping:
        chosen = choose_mapping(gateway, mapping, keep=not dry_run, source=source)
    else:
        chosen = mapping_named(gateway, known.mapping) if known and known.mapping else None
    attachments = Attachments(gateway, dry_run=dry_run)
    items = (
        attachments.items(inputs.packages(chosen, with_files=True))
        if with_files
        else inputs.items(chosen)
    )
    before = gateway.store.changes.state().change
    specs = [ensure_collection(gateway, name, dry_run=dry_run) for name in collections]
    details = {
        "files": inputs.names,
        "mapping": chosen.name if chosen else "",
        "collections": specs,
    }

    def advance(counts: Counts) -> None:
        if on_progress:
            on_progress(counts, inputs.share_read)

    with (
        following(gateway, enabled=not dry_run),
        running(gateway, "import", source, actor, dry=dry_run, **details) as run,
        Ingest(
            gateway,
            run,
            mapping=chosen,
            collections=specs,
            on_progress=advance,
            attachments=attachments,
        ) as ingest,
    ):
        first: list[Item] = []
        ingest.add(_keeping_first(items, first) if dry_run else items)
        faults = (
            shortcomings(Crosswalk(gateway.attributes, chosen), first).warnings() if first else []
        )
        report = ImportReport(
            source,
            run.id or None,
            inputs.verdict(ingest.counts),
            ingest.counts,
            inputs.errors,
            [
                *inputs.notes,
                *attachments.warnings,
                *ingest.warnings,
                *_collision_warnings(ingest, source),
                *faults,
            ],
            [str(rejection) for rejection in ingest.rejections],
            list(ingest.causes),
            ingest.editions.counts,
        )
        if run.id:
            gateway.store.runs.finish(
                run.id,
                report.status,
                errors=report.errors,
                warnings=report.warnings,
                rejections=report.rejections,
                **({"file_counts": report.files.as_json()} if report.files else {}),
            )
    if ingest.editions.has_met_files and not dry_run:
        report = replace(report, warnings=[*report.warnings, *_unread_files(gateway, before)])
    return report


def _unread_files(gateway: "Gateway", after: int) -> list[str]:
    """Make the text of the files searchable, and say which of them could not be read."""
    from gateway.records.full_text import make_searchable

    problems = make_searchable(gateway, after=after)
    return [
        f"{p.path} of the record {p.record_id} is kept, but not read: {p.reason}"
        for p in problems[:_MOST_UNREAD]
    ]


def _keeping_first(items: Iterator[Item], first: list[Item]) -> Iterator[Item]:
    for item in items:
        if len(first) < LOOKED_AT:
            first.append(item)
        yield item


def _source_for_files(gateway: "Gateway", name: str) -> Source | None:
    check_source_name(name)
    source = gateway.store.sources.find(name)
    if source and source.kind == "live":
        raise SourceError(f"{name!r} is searched live and holds no records. Name another source.")
    return source


def _collision_warnings(ingest: Ingest, source: str) -> list[str]:
    warnings = []
    if replaced := ingest.replaced:
        warnings.append(
            f"{replaced.count} of the records replace unrelated ones that have the same "
            f"identifier in the source {source!r} ({replaced}). If they are from another "
            "catalogue, import them under another name with --source; `gateway undo RUN` takes "
            "an import back."
        )
    if apart := ingest.kept_apart:
        warnings.append(
            f"{apart.count} of the records repeat the identifier of an unrelated one in this "
            f"import ({apart}). Both are kept. Files from different catalogues are best imported "
            "under different names, with --source."
        )
    return warnings
