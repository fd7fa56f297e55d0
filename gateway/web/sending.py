"""Sending a deposited file: ranges, validators, its name, and keeping it from running."""

import codecs
import re
import unicodedata
from contextlib import suppress
from urllib.parse import quote

from flask import Response, abort, current_app, request
from werkzeug.wsgi import wrap_file

from gateway.assets.errors import AssetError
from gateway.assets.store import CHUNK, asset_key
from gateway.model.editions import File
from gateway.web.context import current_gateway

# Only what a browser shows without running anything. SVG, HTML and XML can all hold scripts.
_SHOWN = re.compile(
    r"application/pdf|text/plain|image/(jpeg|png|gif|webp|avif|bmp)|(audio|video)/[\w.-]+"
)
_RUNS = re.compile(r"script|css|wasm")
_SAMPLE = 2**16
_POLICY = "frame-ancestors 'self'"


def send_asset(file: File) -> Response:
    """The answer to a request for a file that the asker may read."""
    response = Response(headers=_headers(file), direct_passthrough=True)
    response.set_etag(file.sha256)
    if request.if_match and not request.if_match.contains(file.sha256):
        abort(412)
    if request.if_none_match.contains_weak(file.sha256):
        response.status_code = 304
        return response
    gateway = current_gateway()
    key, location = asset_key(file.sha256), gateway.settings.accel_redirect
    if location and gateway.assets.storage.path(key):
        response.headers["X-Accel-Redirect"] = f"{location.rstrip('/')}/{key}"
        return response
    span = _span(file)
    start, end = span or (0, file.size)
    if span:
        response.status_code = 206
        response.headers["Content-Range"] = f"bytes {start}-{end - 1}/{file.size}"
    _attach(response, file, start, end)
    return response


def _span(file: File) -> tuple[int, int] | None:
    """The one range that is asked for. A server may answer any other request with the whole."""
    asked, condition = request.range, request.headers.get("If-Range")
    if not asked or asked.units != "bytes" or len(asked.ranges) != 1 or not file.size:
        return None
    if condition not in (None, f'"{file.sha256}"'):
        return None
    start, end = asked.ranges[0]
    if start >= file.size:
        abort(Response(status=416, headers={"Content-Range": f"bytes */{file.size}"}))
    return max(start + file.size, 0) if start < 0 else start, min(end or file.size, file.size)


def _attach(response: Response, file: File, start: int, end: int) -> None:
    try:
        stream = current_gateway().assets.open(file.sha256)
    except AssetError as error:
        current_app.logger.error("%s", error)
        abort(503, "This file cannot be read just now. The library's log says why.")
    if stream.seek(0, 2) != file.size:
        stream.close()
        current_app.logger.error("The asset %s has the wrong size.", file.sha256)
        abort(503, "This file is damaged, and has to be repaired by the library.")
    stream.seek(start)
    response.content_length = end - start
    response.call_on_close(stream.close)
    if end == file.size and current_gateway().assets.storage.path(asset_key(file.sha256)):
        # The server then sends it by itself, and no thread waits for a slow reader.
        response.response = wrap_file(request.environ, stream, CHUNK)
    else:
        sizes = (min(CHUNK, end - at) for at in range(start, end, CHUNK))
        response.response, response.direct_passthrough = map(stream.read, sizes), False


def _headers(file: File) -> dict[str, str]:
    shown = _SHOWN.fullmatch(file.media_type) and "download" not in request.args
    # The site's policy admits scripts and styles from its own origin, which this must not become.
    media_type = "application/octet-stream" if _RUNS.search(file.media_type) else file.media_type
    # Browsers' own viewers of PDF, sound and film do not work in a sandbox.
    is_played = shown and not media_type.startswith(("text/", "image/"))
    policy = _POLICY if is_played else f"{_POLICY}; default-src 'none'; sandbox"
    return {
        "Content-Type": media_type + (_charset(file) if media_type == "text/plain" else ""),
        "Content-Disposition": _disposition("inline" if shown else "attachment", file.name),
        "Content-Security-Policy": policy,
        "Accept-Ranges": "bytes",
        # Asked again each time, so that a file that was closed is not served from a cache.
        "Cache-Control": "private, no-cache",
    }


def _charset(file: File) -> str:
    """Browsers guess other encodings, but never UTF-8."""
    with suppress(AssetError, OSError, UnicodeDecodeError):
        with current_gateway().assets.open(file.sha256) as stream:
            codecs.getincrementaldecoder("utf-8")().decode(stream.read(_SAMPLE))
        return "; charset=utf-8"
    return ""


def _disposition(kind: str, name: str) -> str:
    """RFC 6266: a plain name for old clients, and the true one in UTF-8."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"[^\w .,()+=@-]", "_", "".join(letters), flags=re.ASCII)
    header = f'{kind}; filename="{plain}"'
    return header if plain == name else f"{header}; filename*=UTF-8''{quote(name, safe='')}"
