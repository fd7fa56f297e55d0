"""The API operations that deposit files, close them, and publish editions."""

from collections.abc import Iterable
from typing import Annotated, Literal

from flask import Blueprint, Response, url_for
from msgspec import Meta, Struct

from gateway.catalogue.edition_models import Edition, editions_for
from gateway.catalogue.editions import files_of
from gateway.model import editions
from gateway.model.editions import ACCESS_NAMES, File, Use
from gateway.records.deposits import deposit
from gateway.records.file_access import (
    parse_embargo,
    parse_opening,
    publish_edition,
    set_file_access,
    withdraw_edition,
)
from gateway.records.new_files import NewFile
from gateway.records.sync import catch_up
from gateway.records.versioning import authored
from gateway.web.api.json_models import CHANGE_ERRORS, ERRORS, Note, body
from gateway.web.api.operations import answer, arguments, operation
from gateway.web.context import current_gateway
from gateway.web.files import file_audience
from gateway.web.guard import actor, audit, needs, takes_files
from gateway.web.permissions import stored_record
from gateway.web.receipts import files_for, receipt_for, with_body

blueprint = Blueprint("files", __name__, url_prefix="/records/<record_id>")

_ERRORS = CHANGE_ERRORS | {503: "The storage of files failed. Nothing was changed."}

AccessName = Literal["public", "restricted", "private"]
Embargo = Annotated[str, Meta(description="The day on which it opens, or the word none.")]


class Changing(Struct, kw_only=True):
    version: Annotated[int | None, Meta(description="If given, the record's version.")] = None
    note: Note = ""


class Drafting(Changing, kw_only=True):
    draft: Annotated[bool, Meta(description="Do not publish the edition yet.")] = False


class Sending(Struct, kw_only=True):
    """What is left out is taken from the file that this one replaces."""

    use: Use | None = None
    page: Annotated[int, Meta(ge=0)] | None = None
    label: str | None = None
    access: AccessName | None = None
    embargo: Embargo = ""
    sha256: Annotated[str, Meta(description="The file is refused unless it has this one.")] = ""
    md5: Annotated[str, Meta(description="Likewise.")] = ""
    url: Annotated[str, Meta(description="Link to this address, and ignore the body.")] = ""

    def file(self, path: str) -> NewFile:
        declared = {"sha256": self.sha256, "md5": self.md5}
        new = NewFile(
            path,
            url=self.url,
            use=self.use,
            page=self.page,
            label=self.label,
            access=ACCESS_NAMES.get(self.access or ""),
            embargo=parse_embargo(self.embargo),
            checksums={name: digest for name, digest in declared.items() if digest},
        )
        return with_body(new)


class Putting(Sending, kw_only=True):
    main: Annotated[bool, Meta(description="Make it the main file.")] = False
    draft: Annotated[bool, Meta(description="Do not publish the edition yet.")] = False
    version: Annotated[int | None, Meta(description="If given, the record's version.")] = None
    note: Note = ""


class Receipt(Struct):
    receipt: Annotated[str, Meta(description="Good for a day, and for this record only.")]


class NewEdition(Drafting, kw_only=True, forbid_unknown_fields=True):
    receipts: list[str] = []
    remove: Annotated[list[str], Meta(description="The paths of files to leave out.")] = []
    main: str | None = None


class Closing(Changing, kw_only=True, forbid_unknown_fields=True):
    access: AccessName | None = None
    embargo: Embargo = ""


class Publishing(Changing, kw_only=True):
    since: Annotated[str, Meta(description="The day on which it appears. By default now.")] = ""


class Editions(Struct):
    editions: list[Edition]


@blueprint.put("/files/<path:path>")
@needs("edit", record="record_id")
@takes_files
@operation(Edition, query=Putting, body=bytes, status=201, errors=_ERRORS, needs_token=True)
def put(record_id: str, path: str) -> Response:
    """Add or replace one file, which makes the next edition.

    If the record has just this file already, nothing changes and the status is 200.
    """
    given = arguments(Putting)
    return _deposit(record_id, [given.file(path)], given, main=path if given.main else None)


@blueprint.delete("/files/<path:path>")
@needs("edit", record="record_id")
@operation(Edition, query=Drafting, status=201, errors=_ERRORS, needs_token=True)
def remove(record_id: str, path: str) -> Response:
    """Make the next edition, without this file. Earlier editions keep it."""
    return _deposit(record_id, [], arguments(Drafting), remove=[path])


@blueprint.patch("/files/<path:path>")
@needs("edit", record="record_id")
@operation(Editions, body=Closing, errors=CHANGE_ERRORS, needs_token=True)
def set_access(record_id: str, path: str) -> Response:
    """Close or open a file, in every edition."""
    gateway, given = current_gateway(), body(Closing)
    set_file_access(
        gateway,
        record_id,
        [path],
        access=ACCESS_NAMES.get(given.access or ""),
        embargo=parse_embargo(given.embargo),
        version=given.version,
        actor=actor(),
        note=given.note,
    )
    audit("change file access", record_id)
    catch_up(gateway)
    return list_editions(record_id)


@blueprint.put("/uploads/<path:path>")
@needs("edit", record="record_id")
@takes_files
@operation(Receipt, query=Sending, body=bytes, errors=_ERRORS, needs_token=True)
def upload(record_id: str, path: str) -> Response:
    """Send one file of an edition that is to be made from several."""
    receipt = receipt_for(record_id, arguments(Sending).file(path))
    audit("upload file", record_id)
    return answer(Receipt(receipt))


@blueprint.post("/editions")
@needs("edit", record="record_id")
@operation(Edition, body=NewEdition, status=201, errors=_ERRORS, needs_token=True)
def create_edition(record_id: str) -> Response:
    """Make the next edition from the receipts of uploads."""
    given = body(NewEdition)
    files = files_for(record_id, given.receipts)
    return _deposit(record_id, files, given, remove=given.remove, main=given.main)


@blueprint.get("/editions")
@needs("view", record="record_id")
@operation(Editions, errors=ERRORS, needs_token=True)
def list_editions(record_id: str) -> Response:
    """List a record's editions, even if the record is hidden."""
    stored = stored_record(record_id)
    found = editions_for(current_gateway(), stored, file_audience(stored), _link(record_id))
    return answer(Editions(found))


@blueprint.post("/editions/<int:number>/publish")
@needs("edit", record="record_id")
@operation(Edition, query=Publishing, errors=CHANGE_ERRORS, needs_token=True)
def publish(record_id: str, number: int) -> Response:
    """Publish an edition. A draft that was overtaken gets the next number."""
    given = arguments(Publishing)
    published = publish_edition(
        current_gateway(),
        record_id,
        number,
        since=parse_opening(given.since) if given.since else None,
        version=given.version,
        actor=actor(),
        note=given.note,
    )
    return _changed(record_id, published)


@blueprint.post("/editions/<int:number>/withdraw")
@needs("edit", record="record_id")
@operation(Edition, query=Changing, errors=CHANGE_ERRORS, needs_token=True)
def withdraw(record_id: str, number: int) -> Response:
    """Close an edition. Its files are kept."""
    given = arguments(Changing)
    withdrawn = withdraw_edition(
        current_gateway(), record_id, number, version=given.version, actor=actor(), note=given.note
    )
    return _changed(record_id, withdrawn)


def _deposit(
    record_id: str,
    files: Iterable[NewFile | File],
    given: Drafting | Putting,
    *,
    remove: Iterable[str] = (),
    main: str | None = None,
) -> Response:
    action = "files deposited" if files or not remove else "files removed"
    done = deposit(
        current_gateway(),
        record_id,
        files,
        remove=remove,
        main=main,
        state="draft" if given.draft else "published",
        paginate=True,
        author=authored(actor(), action, given.note),
        version=given.version,
    )
    # Not the path, since a closed file's name is closed to some readers of the log.
    audit("change files", record_id, edition=done.edition.number)
    return _changed(record_id, done.edition, 201 if done.changed else 200)


def _changed(record_id: str, edition: editions.Edition, status: int = 200) -> Response:
    gateway = current_gateway()
    catch_up(gateway)
    files = files_of(gateway, stored_record(record_id), edition)
    return answer(Edition.of(edition, files, _link(record_id)), status)


def _link(record_id: str) -> str:
    return url_for("links.record", record_id=record_id, _external=True)
