"""WSGI middleware for serving under the public `base_url`."""

from collections.abc import Iterable
from urllib.parse import unquote_to_bytes, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def at_base_url(app: WSGIApplication, base_url: str) -> WSGIApplication:
    """Make every request look as if sent to `base_url`, so that every URL built from it is right.

    A proxy may pass the path prefix on or strip it.
    """
    public = urlsplit(base_url)
    prefix = unquote_to_bytes(public.path.rstrip("/")).decode("latin-1")

    def addressed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
        environ["wsgi.url_scheme"] = public.scheme
        environ.update(HTTP_HOST=public.netloc, SCRIPT_NAME=prefix, PATH_INFO=path or "/")
        return app(environ, start_response)

    return addressed
