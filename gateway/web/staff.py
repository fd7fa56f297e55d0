"""What the workbench and the write API both do on behalf of whoever is signed in."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flask import abort, g

from gateway.access.errors import DeniedError
from gateway.audience import Audience
from gateway.editing.history import is_open_to
from gateway.editing.undoing import undoable
from gateway.jobs import Job, submit_job
from gateway.operations.overview import record_counts
from gateway.publishing.collections import CollectionError, Collections
from gateway.sets import source_set
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord
from gateway.store.versions import Versions
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import actor, audit, may, require
from gateway.web.translations import gettext
from schemas import GatewayError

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
    specs = list(collections)
    for spec in specs:
        require_collection("edit", spec)
        Collections(store).fillable(spec)
    return specs


def require_collection(right: str, spec: str) -> None:
    """Only by setSpec, and with no hint, which could name a collection that is closed to them."""
    require(right, collection=spec)
    if all(each.spec != spec for each in Collections(current_gateway().store).all()):
        raise CollectionError(f"There is no collection with the setSpec {spec!r}.")


def own_sources() -> dict[str, str]:
    """The names and labels of the sources, harvested ones aside, that the asker may add to."""
    sources = current_gateway().store.sources
    labels = {} if sources.find(LOCAL) else {LOCAL: LOCAL}
    labels |= {each.name: each.label for each in sources.all() if each.kind == "import"}
    return {name: label for name, label in labels.items() if may("edit", source=name)}


def sees_whole(source: str, collections: Sequence[str] = ()) -> bool:
    """Whether no record of a source, and none of `collections`, is closed to the asker.

    Warnings and rejections quote records, and cannot be sifted one by one.
    """
    audience = current_audience()
    if not audience.barred:
        return True
    if "partly_barred" not in g:
        gateway = current_gateway()
        every, own = (record_counts(gateway, "source", each) for each in (Audience(), audience))
        known = every is not None and own is not None
        differing = {name for name, _ in (every or {}).items() - (own or {}).items()}
        g.partly_barred = differing if known else None
    whole = g.partly_barred is not None and source not in g.partly_barred
    return whole and audience.admits((source_set(source), *collections))


def require_whole(source: str) -> None:
    if not sees_whole(source):
        raise DeniedError(
            gettext("Some records of this source are in a collection that is closed to you.")
        )


def may_follow(job: Job) -> bool:
    if job.actor == actor():
        return True
    if not job.source:
        return may("admin")
    collections = job.arguments.get("collections", ())
    return may("manage", source=job.source) and sees_whole(job.source, collections)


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
