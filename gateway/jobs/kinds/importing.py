"""Jobs that read an uploaded file: a trial, and the import itself."""

from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, BinaryIO

from crosswalks import Crosswalk
from crosswalks.readers import ReadError, archives, detect_reader, reader_for, reader_names
from crosswalks.readers.decoding import readable_head
from gateway.catalogue.mappings import mapping_named
from gateway.ingest.importing import Inputs, import_files
from gateway.ingest.uploads import find_upload, open_upload
from gateway.jobs.isolation import in_own_process
from gateway.jobs.work import Kind, Work
from gateway.store.jobs import Job
from gateway.store.uploads import Upload

if TYPE_CHECKING:
    from gateway.application import Gateway

_LOOKED_AT = 50
_SAMPLES = 3
_MOST_VALUES = 60
_HEAD_BYTES = 64 * 1024


def _import(gateway: "Gateway", work: Work, *, dry_run: bool = False) -> dict[str, Any]:
    """Takes ``upload``, and optionally ``collections``, ``mapping``, ``format``, ``encoding``.

    With ``no_files``, packages give only their descriptions.
    """
    job, read = work.job, 0
    upload = find_upload(gateway, job.arguments["upload"])
    # Looked up first, since `import_files` would take an unknown name for a file on the server.
    mapping = mapping_named(gateway, job.arguments.get("mapping", ""))

    def count(length: int) -> None:
        nonlocal read
        read += length

    report = import_files(
        gateway,
        _inputs(job, upload, open_upload(gateway, upload, count)),
        source=job.source,
        collections=job.arguments.get("collections", ()),
        mapping=mapping.name if mapping else None,
        dry_run=dry_run,
        actor=job.actor,
        with_files=not job.arguments.get("no_files"),
        on_progress=lambda counts, _: work.advance(counts.seen, min(read / upload.size, 1)),
    )
    return report.as_json()


def _try_import(gateway: "Gateway", work: Work) -> dict[str, Any]:
    return _import(gateway, work, dry_run=True) | _first_look(gateway, work.job)


def _inputs(job: Job, upload: Upload, stream: BinaryIO) -> Inputs:
    given = job.arguments
    return Inputs([stream], given.get("format") or None, given.get("encoding") or None, upload.name)


def _first_look(gateway: "Gateway", job: Job) -> dict[str, Any]:
    """The file's format, the mappings that apply, and the values of its first records."""
    upload = find_upload(gateway, job.arguments["upload"])
    source = gateway.store.sources.find(job.source)
    name = job.arguments.get("mapping") or (source.mapping if source else "")
    crosswalk = Crosswalk(gateway.attributes, mapping_named(gateway, name))
    items = _inputs(job, upload, open_upload(gateway, upload)).items(crosswalk.mapping)
    outcomes = [crosswalk.apply(item) for item in islice(items, _LOOKED_AT)]
    mappings = dict.fromkeys(mapping_named(gateway, each.mapping) for each in outcomes)
    live = [each.record.values[:_MOST_VALUES] for each in outcomes if each.status == "live"]
    return {
        "format": job.arguments.get("format") or _detected_format(gateway, upload),
        "size": upload.size,
        "mappings": [each.title or each.name for each in mappings if each],
        "samples": live[:_SAMPLES],
    }


def _detected_format(gateway: "Gateway", upload: Upload) -> str:
    head = open_upload(gateway, upload).read(_HEAD_BYTES)
    if archives.is_zip(head) and upload.name.lower().endswith(".xlsx"):
        return "xlsx"
    if archives.decompressor(head) or archives.is_zip(head) or archives.is_tar(head):
        return "archive"
    with suppress(ReadError):
        reader = detect_reader(readable_head(head))
        return next((name for name in reader_names() if reader_for(name) is reader), "")
    return ""


KINDS = [
    Kind("import", in_own_process(_import)),
    Kind("import-trial", in_own_process(_try_import), writes=False),
]
