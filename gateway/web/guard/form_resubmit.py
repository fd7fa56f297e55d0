"""Letting a user resubmit a form after their session expired."""

from flask import make_response, render_template, request
from werkzeug import Response


def offer_to_resend(status: int) -> Response | None:
    """A page that holds what was typed, with a button that posts it again. None if that is unsafe.

    Another site's form is not held, since the button would lend it a CSRF token. Neither are
    passwords and files.
    """
    is_ours = request.origin == request.host_url.rstrip("/")
    if not is_ours or request.mimetype != "application/x-www-form-urlencoded":
        return None
    fields = [pair for pair in request.form.items(multi=True) if pair[0] != "csrf_token"]
    if not fields or any("password" in name for name, _ in fields):
        return None
    return make_response(render_template("admin/resend.html", fields=fields), status)
