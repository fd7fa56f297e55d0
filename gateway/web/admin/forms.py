"""Success and error messages for the workbench's forms."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from flask import flash, g, redirect, request, url_for
from werkzeug import Response
from werkzeug.exceptions import BadRequest, Forbidden, NotFound, ServiceUnavailable

from gateway.access.errors import DeniedError
from gateway.search import IndexUnavailableError
from gateway.store import StoreError
from gateway.web.errors import error_page
from gateway.web.guard.authentication import current_identity, is_reading
from gateway.web.layout import shorten
from schemas import GatewayError

# Notices travel in the cookie, of which browsers keep 4 kB.
_LONGEST_NOTICE = 600


def notify(message: str, kind: str = "good") -> None:
    """Show a notice on the next page. `kind` is ``good``, ``warning`` or ``danger``."""
    flash(shorten(message, _LONGEST_NOTICE), kind)


def done(message: str, endpoint: str, /, **values: object) -> Response:
    """End a POST: go to `endpoint`, and say there what was done."""
    notify(message)
    return redirect(url_for(endpoint, **values), 303)  # type: ignore[arg-type]


def back() -> Response:
    """Return to the page of the workbench that the form was on."""
    home = url_for("admin.home")
    try:
        came_from = urlsplit(request.referrer or "")
    except ValueError:
        return redirect(home, 303)
    if not came_from.path.startswith(home):
        return redirect(home, 303)
    return redirect(came_from._replace(scheme="", netloc="").geturl(), 303)


@contextmanager
def noticing() -> Iterator[None]:
    """Turn an error in the block into a notice and go on after it, to show the form again."""
    try:
        yield
    except DeniedError:
        raise
    except GatewayError as error:
        g.failed = True
        notify(str(error), "danger")


def show_error(error: GatewayError) -> Response:
    """An error that no view caught: a notice on the page that the form was on, or an error page."""
    if isinstance(error, DeniedError):
        return error_page(Forbidden(str(error)))
    if isinstance(error, StoreError | IndexUnavailableError):
        # The cause names the database, which is nothing for the sign-in page to tell.
        logging.getLogger(__name__).error("%s", error)
        cause = str(error) if current_identity().account else None
        return error_page(ServiceUnavailable(cause, retry_after=10))
    if is_reading():
        return error_page((NotFound if request.view_args else BadRequest)(str(error)))
    g.failed = True
    notify(str(error), "danger")
    return back()
