"""What the write API takes and gives. The OpenAPI document is generated from these classes."""

from typing import Annotated, Self, TypeVar

import msgspec
from flask import abort, request, url_for
from msgspec import Meta, Struct

from crosswalks.writers.jsonl import record_as_dict
from gateway.editing.json_models import VISIBILITIES, Version, VisibilityName, attribute_name
from gateway.editing.values import Draft
from gateway.model.sets import SOURCES, within
from gateway.store.stored import StoredRecord
from gateway.web.context import current_gateway

S = TypeVar("S", bound=Struct)

ERRORS = {
    400: "The request is wrong, or past a limit.",
    401: "There is no valid token.",
    403: "The token does not give the right.",
    404: "There is no such thing, or it is closed to the token.",
}
CHANGE_ERRORS = ERRORS | {409: "The record is no longer at that version. Nothing was changed."}

Seen = Annotated[int, Meta(description="The version that you last read, and mean to change.")]
Note = Annotated[str, Meta(description="Why, for the history.")]


class GivenValue(Struct, forbid_unknown_fields=True):
    """A value with more than its text."""

    text: str
    lang: str | None = None
    scheme: str | None = None
    uri: str | None = None
    qualifier: str | None = None
    normal: Annotated[str | None, Meta(description="Ignored: it is worked out here.")] = None
    kind: Annotated[
        str | None,
        Meta(description="Such as person or map. Without it, an unchanged value keeps its own."),
    ] = None


Attributes = Annotated[
    dict[str, list[str | GivenValue]], Meta(description="Values in order, by attribute name.")
]


class NewRecord(Struct, forbid_unknown_fields=True):
    attributes: Attributes
    source: str = "local"
    identifier: Annotated[
        str, Meta(description="Its key in the source. With one, a repeated request is a 409.")
    ] = ""
    collections: Annotated[list[str], Meta(description="Their setSpecs.")] = []
    visibility: VisibilityName = "public"
    note: Note = ""


class Edit(Struct):
    """Other fields are ignored, so a record that was read can be sent back."""

    version: Seen
    attributes: Attributes
    note: Note = ""


class Showing(Struct, forbid_unknown_fields=True):
    version: Seen
    visibility: VisibilityName
    note: Note = ""


class Restoring(Struct, forbid_unknown_fields=True):
    version: Seen
    restore: Annotated[int, Meta(description="The version to bring back.")]
    note: Note = ""


class DeleteArguments(Struct):
    version: Seen
    note: Note = ""


class DropArguments(Struct):
    version: Seen
    attribute: Annotated[list[str], Meta(description="A name. With none, all are meant.")] = []


class HistoryArguments(Struct):
    before: Annotated[int, Meta(ge=1, lt=2**31, description="Only versions below this.")] = (
        2**31 - 1
    )
    limit: Annotated[int, Meta(ge=1, le=100, description="The most versions to give.")] = 20


class History(Struct):
    """Newest first."""

    versions: list[Version]


class KeptRecord(Struct):
    """A version of a record, as those who edit it see it."""

    id: str
    url: str
    source: str
    identifier: str
    version: int
    deleted: bool
    visibility: VisibilityName
    collections: list[str]
    corrected: Annotated[list[str], Meta(description="The attributes that overrule the source.")]
    attributes: dict[str, list[dict[str, str]]]

    @classmethod
    def of(cls, row: StoredRecord) -> Self:
        attributes = current_gateway().attributes
        return cls(
            row.id,
            url_for("links.record", record_id=row.id, _external=True),
            row.source,
            row.identifier,
            row.version,
            bool(row.deleted),
            list(VISIBILITIES)[row.own_visibility],
            [spec for spec in row.sets if not within(spec, SOURCES)],
            [attribute_name(key, attributes) for key in row.correction],
            record_as_dict(row.record, attributes)["attributes"],
        )


def body(kind: type[S]) -> S:
    try:
        return msgspec.json.decode(request.get_data().removeprefix(b"\xef\xbb\xbf"), type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        abort(400, f"The body is wrong: {str(error).replace('`', '')}. See /api/openapi.json.")


def drafts(given: Attributes) -> dict[str, list[Draft]]:
    attributes = current_gateway().attributes
    found: dict[str, list[Draft]] = {}
    for name, values in given.items():
        found.setdefault(attributes.named(name).id, []).extend(map(_draft, values))
    return found


def _draft(value: str | GivenValue) -> Draft:
    if isinstance(value, str):
        return Draft(value)
    return Draft(*(getattr(value, part) or "" for part in Draft._fields))
