"""The audit log."""

from flask import Blueprint, render_template, request

from gateway.web.admin.navigation import GATEWAY, Link
from gateway.web.admin.paging import position
from gateway.web.context import current_gateway
from gateway.web.guard import needs
from gateway.web.translations import N_

blueprint = Blueprint("audit_log", __name__, url_prefix="/audit")
NAVIGATION = [Link(N_("Audit log"), "admin.audit_log.index", GATEWAY, 20)]

_PAGE_SIZE = 50
_LARGEST_ID = 2**31 - 1


@blueprint.get("")
@needs("audit")
def index() -> str:
    text, outcome = request.args.get("q", "").strip()[:200], request.args.get("outcome", "")
    before = position("before", most=_LARGEST_ID)
    log = current_gateway().store.audit
    entries = log.newest(_PAGE_SIZE + 1, before=before, outcome=outcome, text=text)
    return render_template(
        "admin/audit.html",
        entries=entries[:_PAGE_SIZE],
        older=entries[_PAGE_SIZE - 1].id if len(entries) > _PAGE_SIZE else None,
        before=before,
        text=text,
        outcome=outcome,
    )
