"""Every request that an account makes to change something is put in the audit log."""

from flask import Response, current_app, g, request

from gateway.access.audit import record
from gateway.store.audit import Entry
from gateway.web.context import current_gateway
from gateway.web.guard.authentication import actor, is_reading
from gateway.web.guard.rules import is_marked, unaudited


def audit(
    action: str, target: str = "", *, outcome: str = "done", by: str = "", **details: object
) -> None:
    """Write this request's entry, in place of the one that would be made from its URL and form."""
    g.to_audit = False
    entry = Entry(
        actor=by or actor(),
        channel="api" if request.path.startswith("/api/") else "web",
        address=request.remote_addr or "",
        action=action,
        target=target,
        outcome=outcome,
    )
    g.setdefault("audit_entries", []).append((entry, details))


def audit_request(response: Response) -> Response:
    if g.get("to_audit") and not is_reading() and request.endpoint:
        refused = response.status_code == 403
        if refused or not is_marked(current_app.view_functions[request.endpoint], unaudited):
            _audit_unsaid(request.endpoint, response.status_code)
    for entry, details in g.pop("audit_entries", ()):
        record(current_gateway(), entry, details)
    return response


def _audit_unsaid(endpoint: str, status: int) -> None:
    action = endpoint.removeprefix("admin.").replace(".", " ").replace("_", " ")
    target = " ".join(map(str, (request.view_args or {}).values()))
    failed = status >= 400 or g.get("failed", False)
    audit(action, target, outcome="refused" if status == 403 else "failed" if failed else "done")
    # The body of a request that was turned away unread stays unread.
    if g.get("form_is_audited"):
        details = g.audit_entries[-1][1]
        details.update(request.form.lists())
        details.update((k, [f.filename for f in files]) for k, files in request.files.lists())
        details.pop("csrf_token", None)
