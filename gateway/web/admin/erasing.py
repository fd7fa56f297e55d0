"""Erasing a record or a whole source. It is a job, since the index and the store are rewritten."""

from flask import Blueprint
from werkzeug import Response

from gateway.web.admin.jobs import start_job
from gateway.web.context import current_gateway
from gateway.web.guard import needs, require
from gateway.web.permissions import require_whole, stored_record

blueprint = Blueprint("erasing", __name__)


@blueprint.post("/records/<record_id>/erase")
@needs("edit", record="record_id")
def erase_record(record_id: str) -> Response:
    stored = stored_record(record_id)
    require("manage", source=stored.source)
    return start_job("erasure", stored.source, record=stored.id)


@blueprint.post("/sources/<name>/erase")
@needs("manage", source="name")
def erase_source(name: str) -> Response:
    current_gateway().store.sources.get(name)
    require_whole(name)
    return start_job("erasure", name)
