"""Jobs on many chosen records. Their ``selection`` and ``action`` are those classes as JSON."""

from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

import msgspec

from crosswalks.registry import formats
from gateway.editing.batch.actions import Action
from gateway.editing.batch.runs import preview_batch, run_batch, undo_batch
from gateway.editing.batch.selection import Selection
from gateway.editing.batch.spellings import LONGEST, clusters, count_values
from gateway.ingest.uploads import keep_upload
from gateway.jobs.work import Kind, Work
from gateway.model.audience import Audience
from gateway.model.counts import Counts
from gateway.publishing.exporting import export_records
from gateway.store.jobs import Job

if TYPE_CHECKING:
    from gateway.application import Gateway

_CLUSTERS = 100
_SPELLINGS = 20
_VALUES = 200
_EXAMPLES = 10


def selection_of(job: Job) -> Selection:
    return msgspec.convert(job.arguments["selection"], Selection)


def action_of(job: Job) -> Action:
    return msgspec.convert(job.arguments["action"], Action)


def _try(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    return preview_batch(gateway, selection_of(job), action_of(job), work.advance).as_json()


def _run(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    return run_batch(
        gateway,
        selection_of(job),
        action_of(job),
        actor=job.actor,
        note=job.arguments["note"],
        key=job.arguments["key"],
        on_progress=work.advance,
    ).as_json()


def _undo(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    reports = undo_batch(
        gateway,
        job.arguments["key"],
        actor=job.actor,
        audience=Audience(frozenset(job.arguments["barred"])),
        on_progress=lambda counts: work.advance(counts.seen),
    )
    counts = sum((each.counts for each in reports), Counts())
    status = "partial" if counts.skipped else "complete"
    return {"status": status, "runs": [each.run for each in reports], **counts.as_json()}


def _chosen(gateway: "Gateway", work: Work) -> list[str]:
    ids: list[str] = []
    for rows in selection_of(work.job).rows(gateway):
        ids += (row.id for row in rows)
        work.advance(len(ids))
    return ids


def _try_export(gateway: "Gateway", work: Work) -> dict[str, Any]:
    ids = _chosen(gateway, work)
    return {"seen": len(ids), "examples": ids[:_EXAMPLES]}


def _export(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """The file is kept as uploads are, so that any machine can give it out."""
    job, ids = work.job, _chosen(gateway, work)
    audience = Audience(selection_of(job).permissions.audience.barred, sees_hidden=True)
    to = next(each for each in formats() if each.name == job.arguments["to"])
    with TemporaryFile() as file:
        done = export_records(
            gateway, to.output_name, file, ids=ids, audience=audience, on_progress=work.advance
        )
        file.seek(0)
        kept = keep_upload(gateway, file, "records", job.actor) if done.counts.added else None
    return {
        "status": "partial" if done.counts.quarantined else "complete",
        "file": kept.id if kept else None,
        "written": done.counts.added,
        "failed": done.counts.quarantined,
    }


def _values(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    counts = count_values(gateway, selection_of(job), job.arguments["attribute"], work.advance)
    groups = clusters(counts)
    listed = sorted(
        (text for text in counts if len(text) <= LONGEST), key=lambda t: (-counts[t], t)
    )
    return {
        "distinct": len(counts),
        "groups": len(groups),
        "clusters": [[(t, counts[t]) for t in group[:_SPELLINGS]] for group in groups[:_CLUSTERS]],
        "commonest": [(text, counts[text]) for text in listed[:_VALUES]],
    }


KINDS = [
    Kind("batch", _run),
    Kind("batch-trial", _try, writes=False),
    Kind("batch-undo", _undo),
    Kind("export", _export, writes=False),
    Kind("export-trial", _try_export, writes=False),
    Kind("values", _values, writes=False),
]
