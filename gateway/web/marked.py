"""A reader's marked records. The list is a cookie of their ids, so it needs no account."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from flask import Blueprint, Flask, Response, abort, redirect, render_template, request, url_for
from werkzeug import Response as BaseResponse

from crosswalks.formats.citations.styles import STYLES
from crosswalks.formats.tables.cells import guard_cell
from crosswalks.writers import WriteError, writer_for
from gateway.catalogue.arks import ark_of
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.links import citation_formats
from gateway.search.text.folding import fold
from gateway.store.stored import StoredRecord
from gateway.web.attachments import attachment, csv_attachment
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import public
from gateway.web.site.code_labels import Names
from gateway.web.site.summaries import summarise_stored
from gateway.web.translations import gettext

blueprint = Blueprint("marked", __name__)

MOST_MARKED = 150
"""So many ids fit in a cookie, and in an address."""
_COOKIE = "marked"
_ID = re.compile(r"\b[0-9a-f]{20}\b")
_PORT = re.compile(r":\d+$")
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")
_COLUMNS = ("title", "authors", "editors", "year", "kind", "publisher", "place", "edition", "host")
_NUMBERS = ("volume", "issue", "pages", "isbn", "issn", "doi", "url")


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)
    app.jinja_env.globals.update(marked_ids=marked_ids)


def marked_ids() -> list[str]:
    return _ids(request.cookies.get(_COOKIE, ""))[:MOST_MARKED]


@blueprint.get("/marked")
@public
def show() -> str:
    """The reader's own list, or the one that the address spells out."""
    ids, names = _listed(), Names()
    entries = [(row, summarise_stored(row, names)) for row in _shown(ids)]
    style = request.args.get("style", "")
    cited = [STYLES[style](each.reference) for _, each in entries if style in STYLES]
    return render_template(
        "marked.html",
        names=names,
        entries=entries,
        ids=".".join(row.id for row, _ in entries),
        given=".".join(ids) if "ids" in request.args else None,
        missing=len(ids) - len(entries),
        most=MOST_MARKED if "full" in request.args else None,
        formats={key: each.label for key, each in citation_formats().items()} | {"csv": "CSV"},
        styles=STYLES,
        style=style if style in STYLES else None,
        bibliography=sorted(cited, key=lambda runs: fold("".join(run.text for run in runs))),
    )


@blueprint.post("/marked")
@public
def change() -> BaseResponse:
    if not _is_from_this_site():
        # Such a request comes without the cookie, and its answer would replace the list.
        abort(403, gettext("Records can be marked only from this site's own pages."))
    form = request.form
    dropped = marked_ids() if "clear" in form else _ids(form.get("remove", ""))
    wanted = dict.fromkeys([*marked_ids(), *_ids(form.get("add", ""))])
    ids = [each for each in wanted if each not in dropped]
    back = form.get("back", "")
    if len(ids) > MOST_MARKED:
        target = url_for(".show", full=1)
    else:
        target = request.script_root + back if _OWN_PATH.fullmatch(back) else url_for(".show")
    response = redirect(target, 303)
    # It ends with the browser's session, since a library's computers are shared.
    response.set_cookie(
        _COOKIE,
        ".".join(ids[:MOST_MARKED]),
        max_age=None if ids else 0,
        path=request.script_root or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )
    return response


@blueprint.get("/marked.<suffix>")
@public
def export(suffix: str) -> Response:
    rows = _shown(_listed())
    if suffix == "csv":
        response = csv_attachment("marked", [_table(rows)])
    else:
        chosen = citation_formats().get(suffix) or abort(404)
        writer = writer_for(chosen.output_name, current_gateway().attributes)
        try:
            written = [
                writer.write(
                    linked_record(
                        row, _link(row), writer.attributes, ark=ark_of(current_gateway(), row)
                    ),
                    _link(row),
                )
                for row in rows
            ]
        except WriteError as error:
            abort(406, str(error))
        data = writer.begin() + writer.separator.join(written) + writer.end()
        response = attachment(data, f"{writer.media_type}; charset=utf-8", f"marked.{suffix}")
    response.vary.add("Cookie")
    return response


def _ids(text: str) -> list[str]:
    return list(dict.fromkeys(_ID.findall(text)))


def _listed() -> list[str]:
    return _ids(request.args["ids"])[:MOST_MARKED] if "ids" in request.args else marked_ids()


def _shown(ids: Sequence[str]) -> list[StoredRecord]:
    found, audience = current_gateway().store.records.many(ids, original=False), current_audience()
    return [found[each] for each in ids if each in found and found[each].shown_to(audience)]


def _is_from_this_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    # Browsers send that header only over HTTPS. A proxy may leave the port out of the host.
    origin = (request.origin or f"//{request.host}").partition("//")[2]
    return _PORT.sub("", origin) == _PORT.sub("", request.host)


def _link(row: StoredRecord) -> str:
    return url_for("links.record", record_id=row.id, _external=True)


def _table(rows: Iterable[StoredRecord]) -> bytes:
    """A reading list for a spreadsheet. The byte-order mark tells Excel that it is UTF-8."""
    names, buffer = Names(), io.StringIO()
    table = csv.writer(buffer)
    table.writerow([*_COLUMNS, *_NUMBERS, "library", "location", "call number", "permanent link"])
    for row in rows:
        summary = summarise_stored(row, names)
        citation, copies = summary.reference, summary.copies
        cells = [getattr(citation, name) for name in (*_COLUMNS, *_NUMBERS)]
        cells += [names.source(row.source), [each.location for each in copies]]
        cells += [[each.call_number for each in copies], _link(row)]
        table.writerow(guard_cell(c if isinstance(c, str) else "; ".join(c)) for c in cells)
    return buffer.getvalue().encode("utf-8-sig")
