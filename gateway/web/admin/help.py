"""The manual, served from the installed package, and the section that explains each page."""

from pathlib import Path

from flask import Blueprint, abort, render_template, request, send_from_directory, url_for
from werkzeug import Response

import gateway
from gateway.web.guard import public, signed_in
from gateway.web.markdown import render_markdown

blueprint = Blueprint("help", __name__, url_prefix="/help")

_PACKAGE = Path(gateway.__file__).parent
# A wheel carries the checkout's docs/ inside the package.
MANUAL = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent / "docs"

_GENERAL = "workbench.md#pages"
SECTIONS = {
    "accounts": "access.md",
    "activity": "workbench.md#activity",
    "attributes": "attributes.md",
    "audit_log": "access.md#the-audit-log",
    "batches": "batch-editing.md",
    "batches.values": "batch-editing.md#merging-spellings",
    "collections": "publishing.md#sets",
    "dashboard": "workbench.md#a-sources-health",
    "duplicates": "workbench.md#duplicates",
    "erasing": "privacy.md#erasing",
    "first_run": "first-run.md",
    "groups": "access.md#permissions",
    "imports": "workbench.md#import-a-file",
    "jobs": "workbench.md#jobs",
    "mappings": "workbench.md#edit-a-mapping",
    "own_account": "signing-in.md#passwords-and-sessions",
    "quality": "quality.md",
    "quality.aggregators": "quality.md#aggregators",
    "quarantine": "workbench.md#from-the-quarantine",
    "ranges": "access.md#letting-a-partner-in",
    "records": "editing.md#the-editor",
    "records.availability": "publishing.md#hiding-and-deleting",
    "records.files": "objects.md#in-the-workbench",
    "records.history": "editing.md#history",
    "records.version": "editing.md#history",
    "rights": "access.md#permissions",
    "runs": "workbench.md#activity",
    "settings": "settings.md",
    "site_pages": "first-run.md#about-contact-and-privacy",
    "sources": "harvesting.md",
    "sources.live": "sru.md#live-partners",
    "sources.partners": "workbench.md#add-a-partner",
    "synonyms": "search.md#synonyms",
    "tokens": "access.md#tokens",
    "undo": "editing.md#undoing-a-run",
}
"""By endpoint or blueprint, without ``admin.``. The longest that fits is taken."""
JOB_SECTIONS = {
    "attribute": "attributes.md#what-a-change-does-to-records",
    "batch": "batch-editing.md",
    "check": "harvesting.md#checking-a-new-partner",
    "collection": "publishing.md#sets",
    "erasure": "privacy.md#erasing",
    "ocr": "full-text.md#ocr",
    "report": "quality.md",
    "source": "publishing.md#hiding-and-deleting",
    "export": "batch-editing.md",
    "values": "batch-editing.md#merging-spellings",
    "import": "workbench.md#import-a-file",
    "remap": "workbench.md#edit-a-mapping",
    "retry": "workbench.md#from-the-quarantine",
    "harvest": "harvesting.md#how-a-run-ends",
    "undo": "editing.md#undoing-a-run",
}
"""By the part of a job's kind before any hyphen."""


@blueprint.app_template_global()
def help_url(job_kind: str = "") -> str:
    steps = (request.endpoint or "").split(".")[1:]
    names = (".".join(steps[:length]) for length in range(len(steps), 0, -1))
    section = next((SECTIONS[name] for name in names if name in SECTIONS), _GENERAL)
    file, _, anchor = JOB_SECTIONS.get(job_kind.partition("-")[0], section).partition("#")
    return url_for("admin.help.show", file=file, _anchor=anchor or None)


@blueprint.get("/")
@signed_in
def index() -> str:
    titles = sorted((_read(path)[0], path.name) for path in MANUAL.glob("*.md"))
    titles.sort(key=lambda each: each[1] != "tutorial.md")
    return render_template("admin/help.html", titles=titles)


@blueprint.get("/<file>")
@signed_in
def show(file: str) -> str:
    """The address ends in ``.md``, so that the pages' links to each other work as they are."""
    path = next((each for each in MANUAL.glob("*.md") if each.name == file), None) or abort(404)
    title, text = _read(path)
    body = render_markdown(text, keeps_link=lambda href: not href.startswith("../"))
    return render_template("admin/help.html", title=title, body=body)


@blueprint.get("/start/<any('first-run', 'signing-in'):page>")
@public
def start(page: str) -> str:
    """The pages for those who cannot sign in yet. Their links to the rest are shown as text."""
    title, text = _read(MANUAL / f"{page}.md")
    body = render_markdown(text, keeps_link=lambda href: href.startswith("#"))
    return render_template("admin/help_start.html", title=title, body=body)


@blueprint.get("/images/<file>")
@signed_in
def image(file: str) -> Response:
    return send_from_directory(MANUAL / "images", file)


def _read(path: Path) -> tuple[str, str]:
    heading, _, text = path.read_text(encoding="utf-8").partition("\n")
    return heading.removeprefix("# "), text
