"""A record's events and signed manifests, and the keys that they are checked with."""

from flask import Blueprint, Flask, Response, abort, render_template

from gateway.model.audience import Audience
from gateway.model.events import Event, Kind
from gateway.preservation.events import readable_events
from gateway.preservation.keys import PRINCIPAL, allowed_signers, public_keys
from gateway.preservation.manifests import Readable, readable_manifests
from gateway.publishing.resolver import may_know_of
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.files import file_audience
from gateway.web.guard import public
from gateway.web.site.code_labels import Names
from gateway.web.site.summaries import summarise_stored
from gateway.web.translations import N_

blueprint = Blueprint("preservation", __name__)

_TEXT = "text/plain; charset=utf-8"
_MEDIA_TYPES = {"json": "application/json", "tsr": "application/timestamp-reply"}
_LABELS: dict[Kind, str] = {
    "ingestion": N_("Files deposited"),
    "modification": N_("Files or their access changed"),
    "metadata modification": N_("Description changed"),
    "deletion": N_("Files erased for good"),
    "creation": N_("Text and pages derived"),
    "digital signature generation": N_("Manifest signed"),
    "fixity check": N_("Fixity check"),
    "recovery": N_("Damage repaired"),
}


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)
    app.add_template_global(shown_events)


def shown_events(stored: StoredRecord, audience: Audience | None = None) -> list[tuple[str, Event]]:
    """Newest first, each with its label."""
    events = readable_events(current_gateway(), stored, audience or current_audience())
    return [(_LABELS[each.kind], each) for each in reversed(events)]


@blueprint.get("/record/<record_id>/preservation")
@public
def page(record_id: str) -> str:
    gateway, (stored, audience) = current_gateway(), _record(record_id)
    manifests = readable_manifests(gateway, stored, audience)[::-1]
    return render_template(
        "preservation.html",
        stored=stored,
        summary=summarise_stored(stored, Names()),
        events=shown_events(stored, audience),
        manifests=manifests,
        keys=public_keys(gateway),
        principal=PRINCIPAL,
    )


@blueprint.get("/record/<record_id>/premis.xml")
@public
def premis(record_id: str) -> Response:
    from gateway.preservation.premis import premis_document

    return _answer(premis_document(current_gateway(), *_record(record_id)), "application/xml")


@blueprint.get("/record/<record_id>/manifests/<string(length=16):name>.<suffix>")
@public
def manifest(record_id: str, name: str, suffix: str) -> Response:
    found = readable_manifests(current_gateway(), *_record(record_id))
    return _part([each for each in found if each.signed.name == name], suffix)


@blueprint.get("/record/<record_id>/editions/<int:number>/manifest.<suffix>")
@public
def edition_manifest(record_id: str, number: int, suffix: str) -> Response:
    """The fullest that the asker may have, and of those the newest."""
    found = readable_manifests(current_gateway(), *_record(record_id))
    own = [each for each in found if each.signed.edition == number]
    return _part(sorted(own, key=lambda each: len(each.content.files)), suffix)


@blueprint.get("/allowed_signers")
@public
def signers() -> Response:
    return _answer(allowed_signers(public_keys(current_gateway()).values()).encode(), _TEXT)


def _record(record_id: str) -> tuple[StoredRecord, Audience]:
    stored = current_gateway().store.records.get(record_id) or abort(404)
    audience = file_audience(stored)
    if not may_know_of(stored, audience):
        abort(404)
    if stored.deleted:
        abort(410)
    return stored, audience


def _part(manifests: list[Readable], suffix: str) -> Response:
    data = manifests[-1].parts.get(suffix) if manifests else None
    return _answer(data or abort(404), _MEDIA_TYPES.get(suffix.rpartition(".")[2], _TEXT))


def _answer(data: bytes, media_type: str) -> Response:
    # A file may be closed at any moment, and its name with it.
    return Response(data, content_type=media_type, headers={"Cache-Control": "no-cache"})
