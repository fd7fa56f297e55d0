"""Adding a partner from its address, and changing what was chosen for a source."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from gateway.harvesting.harvest_state import HarvestState
from gateway.harvesting.options import KIND, Options
from gateway.harvesting.sources import add_source, edit_source, partner_sets
from gateway.jobs import Job
from gateway.store.sources import Source, SourceError
from gateway.web.admin.forms import done, noticing, notify
from gateway.web.admin.jobs import own_job, start_job
from gateway.web.context import current_gateway
from gateway.web.guard import may, needs, require
from gateway.web.permissions import mapping_choices
from gateway.web.translations import gettext
from harvester import base_url

blueprint = Blueprint("partners", __name__)

# These name things on the server, so whoever sets them can send the server's secrets anywhere.
_PRIVILEGED = ("user", "password_env", "ca_bundle")
_TIMED = re.compile(r"(.*?)(?: (?:at )?(\d?\d:\d\d))?")


@blueprint.get("/new/partner")
@needs("sources")
def start() -> str:
    return render_template("admin/sources/address.html")


@blueprint.post("/new/partner")
@needs("sources")
def look_up() -> Response | tuple[str, int]:
    with noticing():
        options = Options.checked(_privileged()).as_json()
        return start_job("check", url=base_url(request.form.get("url", "")), options=options)
    return render_template("admin/sources/address.html"), 400


@blueprint.get("/new/partner/<int:job_id>")
@needs("sources")
def choose(job_id: int) -> str:
    return _new_form(_finished_check(job_id))


@blueprint.post("/new/partner/<int:job_id>")
@needs("sources")
def add(job_id: int) -> Response | tuple[str, int]:
    check, name = _finished_check(job_id), request.form.get("name", "").strip()
    with noticing():
        chosen = {**check.arguments["options"], **_described(), **_harvesting()}
        add_source(current_gateway(), name, check.result["url"], check=False, **chosen)
        if "harvest" in request.form:
            return start_job("harvest", name, full=False)
        return done(gettext("The partner is added."), "admin.sources.show", name=name)
    return _new_form(check), 400


@blueprint.get("/<name>/edit")
@needs("manage", source="name")
def edit(name: str) -> str:
    return _edit_form(current_gateway().store.sources.get(name))


@blueprint.post("/<name>/edit")
@needs("manage", source="name")
def save(name: str) -> Response | tuple[str, int]:
    gateway = current_gateway()
    source = gateway.store.sources.get(name)
    with noticing():
        changes = _described()
        if source.kind == KIND:
            changes |= _harvesting() | _privileged() | _new_address(source)
        saved = edit_source(gateway, name, **changes)
        # Notices travel in a cookie, so only a few fit.
        for warning in [each for each in saved.warnings if "`gateway remap" not in each][:2]:
            notify(warning, "warning")
        if saved.source.mapping != source.mapping:
            notify(gettext("Stored records keep their values until you remap them."), "warning")
        return done(gettext("Saved."), "admin.sources.show", name=name)
    return _edit_form(source), 400


def _finished_check(job_id: int) -> Job:
    job = own_job(job_id, "check")
    return job if job.status == "done" and not job.source else abort(404)


def _described() -> dict[str, Any]:
    return {name: request.form.get(name, "").strip() for name in ("title", "mapping")}


def _harvesting() -> dict[str, Any]:
    form = request.form
    every, at = form.get("every", ""), form.get("at", "")
    try:
        delay = float(form.get("delay", "").replace(",", ".") or 0)
    except ValueError:
        raise SourceError(gettext("The pause must be a number of seconds.")) from None
    return {
        "prefix": form.get("prefix", ""),
        "sets": form.getlist("sets"),
        "schedule": f"{every} {at}".strip() if every not in ("", "hourly") else every,
        "sweep": form.get("sweep", ""),
        "contact": form.get("contact", "").strip(),
        "delay": delay,
        "thumbnails": "thumbnails" in form,
        "accept_short": "accept_short" in form,
    }


def _privileged() -> dict[str, str]:
    given = {name: request.form[name].strip() for name in _PRIVILEGED if name in request.form}
    if given:
        require("admin")
    return given


def _may_move(source: Source) -> bool:
    secrets = any(source.options.get(name) for name in (*_PRIVILEGED, "headers_env"))
    return may("admin" if secrets else "sources")


def _new_address(source: Source) -> dict[str, str]:
    url = request.form.get("url", source.url).strip()
    if url != source.url and not _may_move(source):
        require("admin")
    return {"url": url}


def _new_form(check: Job) -> str:
    found = check.result
    host = (urlsplit(found["url"]).hostname or "").removeprefix("www.")
    source = Source(host, KIND, found["identity"]["name"], found["url"])
    options = Options(prefix=found["prefix"], schedule="daily")
    return _form(source, options, found["formats"], found["sets"], check=check)


def _edit_form(source: Source) -> str:
    if source.kind != KIND:
        return _form(source, Options(), [], {})
    formats = list(HarvestState.of(source).formats)
    return _form(source, Options.of(source), formats, partner_sets(current_gateway(), source.name))


def _form(
    source: Source,
    options: Options,
    formats: list[str],
    sets: Mapping[str, str],
    check: Job | None = None,
) -> str:
    timed = _TIMED.fullmatch(" ".join(options.schedule.split()))
    assert timed
    return render_template(
        "admin/sources/edit.html",
        source=source,
        options=options,
        check=check,
        every=timed[1],
        at=timed[2].zfill(5) if timed[2] else "",
        formats=list(dict.fromkeys([options.prefix, *formats])),
        sets={**{spec: spec for spec in options.sets}, **sets},
        ticked=set(request.form.getlist("sets") if request.form else options.sets),
        may_move=_may_move(source),
        mappings=mapping_choices(gettext("Built in, chosen by format")),
    )
