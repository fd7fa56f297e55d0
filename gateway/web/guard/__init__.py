"""Access control for routes. A view states its rule; one that changes things must have one."""

from flask import Flask, Response, request
from flask_wtf.csrf import generate_csrf
from werkzeug import Response as BaseResponse
from werkzeug.exceptions import Forbidden

from gateway.access.addresses import parse_networks
from gateway.access.errors import AccessError, DeniedError
from gateway.access.sessions import secret_key
from gateway.access.signing_in import check_settings
from gateway.settings import SettingsError
from gateway.web.errors import error_page
from gateway.web.guard import settings_reload
from gateway.web.guard.auditing import audit, audit_request
from gateway.web.guard.authentication import actor, current_identity, may, require
from gateway.web.guard.checks import check_request, in_workbench, this_page
from gateway.web.guard.cookies import Cookies
from gateway.web.guard.proxies import behind_proxies
from gateway.web.guard.rules import (
    impersonal,
    needs,
    public,
    signed_in,
    takes_files,
    takes_uploads,
    unaudited,
)

__all__ = [
    "actor",
    "audit",
    "current_identity",
    "impersonal",
    "may",
    "needs",
    "public",
    "require",
    "signed_in",
    "takes_files",
    "takes_uploads",
    "unaudited",
]


def register(app: Flask) -> None:
    gateway = app.extensions["gateway"]
    settings = gateway.settings
    check_settings(settings)
    app.secret_key = secret_key(gateway)
    app.session_interface = Cookies()
    app.config.update(
        MAX_CONTENT_LENGTH=settings.request_bytes,
        # This also bounds the buffer through which an upload is read.
        MAX_FORM_MEMORY_SIZE=max(settings.request_bytes, 500_000),
        MAX_FORM_PARTS=10_000,
        PERMANENT_SESSION_LIFETIME=max(int(settings.session_hours * 3600), 3600),
        # A form lasts as long as the session that it was shown in.
        WTF_CSRF_TIME_LIMIT=None,
    )
    app.jinja_env.globals.update(
        may=may, current_identity=current_identity, csrf_token=generate_csrf, this_page=this_page
    )
    settings_reload.prepare(app)
    app.before_request(check_request)
    app.after_request(audit_request)
    app.after_request(_keep_private)
    app.register_error_handler(DeniedError, _denied)
    try:
        proxies = parse_networks(settings.trusted_proxies)
    except AccessError as error:
        raise SettingsError(f"In the setting trusted_proxies, {error}") from None
    if proxies:
        fixed = bool(settings.base_url)
        app.wsgi_app = behind_proxies(app.wsgi_app, proxies, fixed_address=fixed)  # type: ignore[assignment, method-assign]


def _keep_private(response: Response) -> Response:
    identity = current_identity()
    is_personal = identity.account or identity.grants or in_workbench()
    if is_personal and request.blueprint != "theme":
        response.headers["Cache-Control"] = "private, no-store"
    return response


def _denied(error: DeniedError) -> BaseResponse:
    return error_page(Forbidden(str(error)))
