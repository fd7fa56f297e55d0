"""The pages for reviewing and overruling groups of duplicates."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.search.curation.overrides import Rulings
from gateway.search.review import explain, find_groups
from gateway.web.admin.forms import back, notify
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.admin.paging import position
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import needs
from gateway.web.permissions import record_named
from gateway.web.site.code_labels import Names
from gateway.web.site.summaries import summarise_stored
from gateway.web.translations import N_, gettext

blueprint = Blueprint("duplicates", __name__, url_prefix="/duplicates")
NAVIGATION = [Link(N_("Duplicates"), "admin.duplicates.index", CATALOGUE, order=65)]

_RULINGS_SHOWN = 200


@blueprint.get("/")
@needs("dictionaries")
def index() -> str:
    query, start = request.args.get("q", ""), position("start")
    groups, next_start = find_groups(current_gateway().index, query, current_audience(), start)
    return _page("index", groups=groups, next_start=next_start)


@blueprint.get("/doubtful")
@needs("dictionaries")
def doubtful() -> str:
    query, start = request.args.get("q", ""), position("after")
    pairs, after = current_gateway().index.doubtful_pairs(query, current_audience(), start)
    return _page("doubtful", pairs=pairs, after=after)


@blueprint.get("/rulings")
@needs("dictionaries")
def rulings() -> str:
    store, audience = current_gateway().store, current_audience()
    every = Rulings(store).all()
    rows = store.records.many((key for each in every for key in each[:2]), original=False)
    shown = {key: row for key, row in rows.items() if row.shown_to(audience)}
    pairs = [(shown[a], shown[b], same) for a, b, same in every if a in shown and b in shown]
    return _page("rulings", pairs=pairs[:_RULINGS_SHOWN])


@blueprint.get("/of/<record_id>")
@needs("dictionaries")
def show(record_id: str) -> str:
    row = record_named(record_id)
    return _page(
        "record", row=row, outcomes=explain(current_gateway().index, row, current_audience())
    )


@blueprint.post("/rule")
@needs("dictionaries")
def rule() -> Response:
    same = request.form.get("verdict") == "same"
    Rulings(current_gateway().store).rule(_named(), same=same)
    notify(gettext("They are now one work.") if same else gettext("They are now kept apart."))
    return back()


@blueprint.post("/forget")
@needs("dictionaries")
def forget() -> Response:
    Rulings(current_gateway().store).forget(_named())
    notify(gettext("The rulings are dropped, and the comparison decides again."))
    return back()


def _named() -> list[str]:
    names = (request.form.get(field, "").strip() for field in ("record", "other"))
    return [record_named(name).id for name in names if name]


def _page(template: str, **found: object) -> str:
    names = Names()
    return render_template(
        f"admin/duplicates/{template}.html",
        names=names,
        summarise=lambda row: summarise_stored(row, names),
        worded=names.reasons,
        **found,
    )
