"""The quality report of each source, and the records behind its figures."""

from dataclasses import replace

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from gateway.catalogue.profiles import PROFILES
from gateway.jobs import open_jobs
from gateway.model.audience import Audience
from gateway.model.sets import source_set
from gateway.quality.checks import MISSING, UNMAPPED, check_key
from gateway.quality.exports import findings_csv, reports_csv
from gateway.quality.findings import all_findings, findings_page
from gateway.quality.reports import Figure, Report, is_current, kept_report, make_report
from gateway.web.admin.jobs import start_job
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.admin.paging import position
from gateway.web.attachments import csv_attachment
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import may, needs, unaudited
from gateway.web.permissions import sources_for
from gateway.web.site.code_labels import Names
from gateway.web.translations import N_, gettext
from schemas import ELEMENTS

blueprint = Blueprint("quality", __name__, url_prefix="/quality")
NAVIGATION = [Link(N_("Quality"), "admin.quality.index", CATALOGUE, order=15, about="source")]

_AT_ONCE = 1000
"""The most records whose report is made while the page waits."""
_FAULTS = {
    "unreadable-date": N_("Unreadable date"),
    "unreadable-language": N_("Unreadable language"),
    "no-link": N_("No link to the object"),
    "garbled": N_("Likely garbled text"),
    "repaired": N_("Repaired on the way in"),
    "corrected": N_("Corrected here"),
}
_AGGREGATORS = {"europeana": "Europeana", "openaire": "OpenAIRE", "datacite": "DataCite"}
_REQUIREMENTS = {
    "europeana:rights": N_("No licence or rights statement that Europeana takes"),
    "europeana:link": N_("No link to the object"),
    "europeana:title": N_("Neither a title nor a description"),
    "europeana:type": N_("Not known to be a text, image, sound or video"),
    "europeana:language": N_("A text with no language"),
    "europeana:subject": N_("No subject, type, place or period"),
    "openaire:access": N_("No access right, such as open access"),
    "datacite:doi": N_("No DOI"),
    "datacite:year": N_("No year of publication"),
    "openaire:date": N_("No year of publication"),
}
"""Every other requirement is named after the role that is missing."""


@blueprint.get("")
@needs("view")
def index() -> str:
    gateway = current_gateway()
    reports = [
        (source, kept_report(gateway, source.name, _audience(source.name)))
        for source in sources_for("view", stored=True)
    ]
    return render_template("admin/quality/index.html", reports=reports, label=_label)


@blueprint.get("/<name>")
@needs("view", source="name")
def report(name: str) -> str:
    gateway = current_gateway()
    source, made = gateway.store.sources.get(name), _report(name)
    return render_template(
        "admin/quality/report.html",
        source=source,
        report=made,
        outdated=made is not None and not is_current(gateway, made),
        waiting=any((job.kind, job.source) == ("report", name) for job in open_jobs(gateway)),
        label=_label,
        names=Names(),
        elements=ELEMENTS,
        by_job=_is_large(name),
    )


@blueprint.get("/<name>/aggregators")
@needs("view", source="name")
def aggregators(name: str) -> str:
    source, made = current_gateway().store.sources.get(name), _report(name)
    return render_template(
        "admin/quality/aggregators.html",
        source=source,
        report=made,
        aggregators=_AGGREGATORS,
        label=_label,
    )


@blueprint.post("/<name>")
@needs("view", source="name")
@unaudited
def make(name: str) -> Response:
    gateway, audience = current_gateway(), _audience(name)
    return start_job(
        "report",
        source=gateway.store.sources.get(name).name,
        barred=sorted(audience.barred),
        sees_hidden=audience.sees_hidden,
    )


@blueprint.get("/<name>/report.csv")
@needs("view", source="name")
def export(name: str) -> Response:
    made = _report(name) or abort(404, gettext("No report has been made yet."))
    return csv_attachment(f"quality-{name}", reports_csv([made]))


@blueprint.get("/<name>/records")
@needs("view", source="name")
def records(name: str) -> str:
    gateway, audience, key = current_gateway(), _audience(name), request.args.get("figure", "")
    check_key(key)
    source, kept = gateway.store.sources.get(name), kept_report(gateway, name, audience)
    figure = (kept and kept.figure(key)) or Figure(key)
    after = position("after") if "after" in request.args else None
    page = findings_page(gateway, name, figure, audience, after)
    return render_template(
        "admin/quality/records.html",
        source=source,
        figure=figure,
        page=page,
        label=_label,
        attributes=gateway.attributes,
    )


@blueprint.get("/<name>/records.csv")
@needs("view", source="name")
def export_records(name: str) -> Response:
    gateway, key = current_gateway(), request.args.get("figure", "")
    findings = all_findings(gateway, name, key, _audience(name))
    lines = findings_csv(findings, gateway.attributes)
    return csv_attachment(f"quality-{name}-{key.replace(':', '-')}", lines)


def _audience(source: str) -> Audience:
    return replace(current_audience(), sees_hidden=may("edit", source=source))


def _is_large(source: str) -> bool:
    """Tombstones count too, which spares visiting every record of a large source."""
    listings = current_gateway().store.listings
    return listings.count((source_set(source),), None, None) > _AT_ONCE


def _report(name: str) -> Report | None:
    """A small source's is made now, and a large one's is the last that a job made."""
    gateway, audience = current_gateway(), _audience(name)
    if not _is_large(name):
        return make_report(gateway, name, audience, keep=True)
    kept = kept_report(gateway, name, audience)
    if kept is not None:
        # The record that an example is from may have been hidden or restricted since.
        exemplars = (id_ for figure in kept.figures for id_ in figure.first[:1])
        rows = gateway.store.records.many(set(exemplars), original=False)
        for figure in kept.figures:
            if figure.example and not rows[figure.first[0]].shown_to(audience):
                figure.example = ""
    return kept


def _label(key: str) -> str:
    if key.startswith(UNMAPPED):
        return gettext("Unmapped: %(field)s", field=key.removeprefix(UNMAPPED))
    if key.startswith(MISSING):
        return gettext("Missing: %(role)s", role=Names().role(key.removeprefix(MISSING)))
    if key in PROFILES:
        return gettext("%(aggregator)s would refuse these", aggregator=_AGGREGATORS[key])
    if label := _FAULTS.get(key) or _REQUIREMENTS.get(key):
        return gettext(label)
    return _label(MISSING + key.partition(":")[2])
