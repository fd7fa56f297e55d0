"""What the workbench and the write API both do on behalf of whoever is signed in."""

from collections.abc import Iterable
from dataclasses import replace

from flask import abort

from gateway.audience import Audience
from gateway.editing.history import is_open_to
from gateway.editing.undoing import undoable
from gateway.jobs import Job, submit_job
from gateway.publishing.collections import CollectionError, Collections
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord
from gateway.store.versions import Versions
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import actor, audit, may, require
from schemas import GatewayError

__all__ = [
    "LOCAL",
    "editable_run",
    "history_audience",
    "open_version",
    "require_home",
    "start_undo",
    "stored_record",
]

LOCAL = "local"
"""The source that is there for whoever may edit it, even before it has a record."""


def stored_record(record_id: str) -> StoredRecord:
    """The record that the view's rule has let the asker at, deleted or not."""
    return current_gateway().store.records.get(record_id) or abort(404)


def history_audience(stored: StoredRecord) -> Audience:
    return replace(current_audience(), sees_hidden=may("edit", record=stored))


def open_version(stored: StoredRecord, number: int) -> StoredRecord | None:
    """That version of the record, if there is one and the asker may see it."""
    found = Versions(current_gateway().store.database).get(stored.id, number)
    return found if found and is_open_to(found, history_audience(stored)) else None


def require_home(source: str, collections: Iterable[str]) -> list[str]:
    """Refuse unless the asker may put new records there. Gives the collections' setSpecs."""
    store = current_gateway().store
    if source != LOCAL and store.sources.find(source) is None:
        require("sources")
    require("edit", source=source)
    # Only by setSpec, and with no hint, which could name a collection that is closed to them.
    specs, known = list(collections), {each.spec for each in Collections(store).all()}
    for spec in specs:
        require("edit", collection=spec)
        if spec not in known:
            raise CollectionError(f"There is no collection with the setSpec {spec!r}.")
        Collections(store).fillable(spec)
    return specs


def editable_run(run_id: int) -> Run:
    try:
        run = current_gateway().store.runs.get(run_id)
    except GatewayError:
        abort(404)
    require("edit", source=run.source)
    return run


def start_undo(run_id: int) -> Job:
    gateway = current_gateway()
    run = undoable(gateway, editable_run(run_id).id)
    barred = sorted(current_audience().barred)
    job = submit_job(gateway, "undo", actor=actor(), source=run.source, run=run.id, barred=barred)
    audit("undo run", str(run.id), source=run.source, job=job.id)
    return job
