"""Permission checks that the workbench and the API share."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from flask import abort, g

from gateway.access.errors import DeniedError
from gateway.catalogue.collections import CollectionError, Collections
from gateway.catalogue.identifiers import live_record
from gateway.catalogue.mappings import list_mappings
from gateway.editing.history import is_open_to
from gateway.editing.undoing import undoable
from gateway.jobs import Job, submit_job
from gateway.model.audience import Audience
from gateway.model.sets import source_set
from gateway.operations.source_status import record_counts
from gateway.store.quarantine import Quarantined
from gateway.store.runs import Run
from gateway.store.sources import Source
from gateway.store.stored import StoredRecord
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
    found = current_gateway().store.versions.get(stored.id, number)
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


def sources_for(right: str, *, stored: bool = False) -> list[Source]:
    """The sources on which the asker holds `right`; with `stored`, not the live partners."""
    return [
        each
        for each in current_gateway().store.sources.all()
        if may(right, source=each.name) and not (stored and each.kind == "live")
    ]


def may_inspect(entry: Quarantined) -> bool:
    """An entry is as closed as the collections that it was on its way to."""
    if not may("edit", source=entry.source):
        return False
    if not current_audience().barred:
        return True
    header, root = entry.item.header, source_set(entry.source)
    partners = [f"{root}:{spec}" for spec in (header.sets if header else ())]
    ours = current_gateway().store.runs.get(entry.run).details.get("collections", ())
    return sees_whole(entry.source, [*ours, *partners])


def mapping_choices(nothing: str) -> list[tuple[str, str]]:
    """The options of a list of mappings, the first being `nothing`."""
    entries = list_mappings(current_gateway())
    return [
        ("", nothing),
        *((each.name, each.title if each.builtin else each.name) for each in entries),
    ]


def record_named(name: str) -> StoredRecord:
    """A live record by its id or link. One that is closed to the asker is as good as absent."""
    with suppress(GatewayError):
        row = live_record(current_gateway(), name)
        if row.shown_to(current_audience()) or may("view", record=row):
            return row
    raise GatewayError(
        gettext("There is no record %(name)s. Copy the link of its page.", name=name)
    )
