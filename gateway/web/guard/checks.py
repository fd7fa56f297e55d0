"""The checks that run before every view."""

from urllib.parse import quote

from flask import abort, current_app, g, redirect, request, url_for
from flask_wtf.csrf import validate_csrf
from werkzeug import Response
from wtforms import ValidationError

from gateway.access.policy import current_policy
from gateway.catalogue.collections import Collections
from gateway.web.context import current_gateway
from gateway.web.guard.authentication import (
    ask_for_token,
    current_identity,
    identify,
    is_reading,
    may,
)
from gateway.web.guard.form_resubmit import offer_to_resend
from gateway.web.guard.rules import Rule, is_marked, rule_of, takes_files, takes_uploads
from gateway.web.guard.settings_reload import follow_settings
from gateway.web.translations import gettext


def in_workbench() -> bool:
    return f"{request.path}/".startswith("/admin/")


def this_page() -> str | None:
    """Where to come back to after signing in. What was posted cannot be come back to."""
    query = quote(request.query_string, safe="%&=+")
    return quote(request.path) + (f"?{query}" if query else "") if is_reading() else None


def check_request() -> Response | None:
    if request.endpoint is None:
        return None
    rule = rule_of(current_app, request.endpoint)
    if rule and rule.impersonal:
        return None
    policy = current_policy(current_gateway())
    follow_settings(policy)
    g.identity = identity = identify(policy)
    g.audience = identity.audience
    if rule is None:
        if in_workbench() or not is_reading():
            abort(403, gettext("This address has no access rule, so it is closed to everybody."))
        return None
    if not rule.public:
        if identity.account is None:
            return _ask_who()
        g.to_audit = True
        _check_rights(rule)
    if not is_reading() and (in_workbench() or not rule.public):
        _check_body(request.endpoint)
    return None


def _ask_who() -> Response:
    if not in_workbench():
        ask_for_token("This needs an API token. Send it as: Authorization: Bearer TOKEN")
    sign_in = url_for("admin.session.sign_in", next=this_page())
    return offer_to_resend(403) or redirect(sign_in, 303)


def _check_rights(rule: Rule) -> None:
    token = current_identity().token
    if token and not token.writes and not is_reading():
        abort(403, "This token can only read. Use one that was made for writing.")
    if not rule.rights:
        return
    if not any(map(may, rule.rights)):
        abort(403, gettext("Your account does not have permission to do this."))
    if rule.target:
        kind, variable = rule.target
        _check_target(rule, kind, (request.view_args or {})[variable])


def _check_target(rule: Rule, kind: str, name: str) -> None:
    store = current_gateway().store
    if kind == "record":
        stored = store.records.get(name)
        if stored is None or not current_identity().audience.admits(stored.sets):
            abort(404)
        allowed = any(may(right, record=stored) for right in rule.rights)
    elif kind == "collection":
        allowed = any(may(right, collection=name) for right in rule.rights)
        # A collection can also be found by its name, which must not pass for another's setSpec.
        if allowed and all(each.spec != name for each in Collections(store).all()):
            abort(404)
    else:
        allowed = any(may(right, source=name) for right in rule.rights)
    if not allowed:
        abort(403, gettext("Your account does not have permission to do this."))


def _check_body(endpoint: str) -> None:
    if is_marked(current_app.view_functions[endpoint], takes_uploads):
        request.max_content_length = current_gateway().settings.upload_bytes
    if is_marked(current_app.view_functions[endpoint], takes_files):
        request.max_content_length = current_gateway().settings.file_bytes
    limit = request.max_content_length
    if limit and (request.content_length or 0) > limit:
        abort(413, gettext("The most that can be sent here is %(size)s bytes.", size=limit))
    if limit and request.content_length == limit:
        # Werkzeug takes a reader that reaches the limit, and looks for the end, to be past it.
        request.max_content_length = limit + 1
    if current_identity().token:
        return
    try:
        validate_csrf(request.form.get("csrf_token") or request.headers.get("X-CSRFToken"))
    except ValidationError:
        if current_identity().account and (page := offer_to_resend(400)):
            abort(page)
        abort(400, gettext("The form has expired. Go back, reload the page, and send it again."))
    # What is typed into a record is for its history, which is closed to some readers of the log.
    g.form_is_audited = "record_id" not in (request.view_args or {})
