"""The API operations that start a job and report on it."""

from typing import Annotated, Any, Self

from flask import Blueprint, Response, abort, request, url_for
from msgspec import Meta, Struct

from crosswalks.readers import reader_for
from gateway.catalogue.mappings import mapping_named
from gateway.ingest.uploads import keep_upload
from gateway.jobs import Job, find_job, submit_job
from gateway.store.sources import check_source_name
from gateway.web.api.json_models import ERRORS
from gateway.web.api.operations import answer, arguments, operation
from gateway.web.context import current_gateway
from gateway.web.guard import actor, audit, needs, takes_uploads
from gateway.web.permissions import may_follow, require_home, require_whole, start_undo

blueprint = Blueprint("work", __name__)


class ImportArguments(Struct):
    source: Annotated[str, Meta(description="Where the records go.")] = "local"
    collection: Annotated[list[str], Meta(description="The setSpec of one to put them in.")] = []
    name: Annotated[str, Meta(description="What to call the file in reports.")] = "upload"
    mapping: Annotated[str, Meta(description="A stored or built-in mapping.")] = ""
    format: Annotated[str, Meta(description="If it should not be detected.")] = ""
    encoding: Annotated[str, Meta(description="If it should not be detected.")] = ""
    dry_run: Annotated[bool, Meta(description="Only report what would happen.")] = False
    no_files: Annotated[bool, Meta(description="Take only the descriptions of packages.")] = False


class JobState(Struct):
    """Long work, which goes on after the answer. Ask again until it has ended."""

    id: int
    url: str
    kind: str
    status: Annotated[str, Meta(description="queued, running, done, failed or cancelled.")]
    done: Annotated[int, Meta(description="The records dealt with so far.")]
    result: Annotated[dict[str, Any], Meta(description="The report, with a status of its own.")]
    error: str

    @classmethod
    def of(cls, job: Job) -> Self:
        url = url_for(".job", job_id=job.id, _external=True)
        done = job.progress.get("done", 0)
        return cls(job.id, url, job.kind, job.status, done, dict(job.result), job.error)


@blueprint.post("/imports")
@needs("edit")
@takes_uploads
@operation(
    JobState,
    query=ImportArguments,
    body=bytes,
    status=202,
    errors=ERRORS | {413: "The file is too large."},
    needs_token=True,
)
def import_file() -> Response:
    """Import a file.

    The body is the file itself, in any format that the gateway reads, compressed or not.
    """
    gateway, given = current_gateway(), arguments(ImportArguments)
    check_source_name(given.source)
    specs = require_home(given.source, given.collection)
    require_whole(given.source)
    mapping_named(gateway, given.mapping)
    if given.format:
        reader_for(given.format)
    if request.mimetype == "multipart/form-data":
        abort(400, "Send the file itself as the body, not a form. With curl: --data-binary @FILE")
    upload = keep_upload(gateway, request.stream, given.name, actor())
    job = submit_job(
        gateway,
        "import-trial" if given.dry_run else "import",
        actor=actor(),
        source=given.source,
        upload=upload.id,
        name=upload.name,
        collections=specs,
        mapping=given.mapping,
        format=given.format,
        encoding=given.encoding,
        no_files=given.no_files,
    )
    audit("import file", given.source, name=upload.name, job=job.id, dry_run=given.dry_run)
    return _accepted(job)


@blueprint.post("/runs/<int:run_id>/undo")
@needs("edit")
@operation(JobState, status=202, errors=ERRORS, needs_token=True)
def undo(run_id: int) -> Response:
    """Undo an import, harvest, remap or undo.

    Records that have been changed since are left alone, and counted as skipped.
    """
    return _accepted(start_undo(run_id))


@blueprint.get("/jobs/<int:job_id>")
@needs("view")
@operation(JobState, errors=ERRORS, needs_token=True)
def job(job_id: int) -> Response:
    """Follow a job."""
    found = find_job(current_gateway(), job_id)
    if found is None or not may_follow(found):
        abort(404, "There is no such job of yours.")
    return answer(JobState.of(found))


def _accepted(job: Job) -> Response:
    state = JobState.of(job)
    response = answer(state, 202)
    response.location = state.url
    return response
