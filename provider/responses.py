"""HTTP responses, compressed if the client accepts it."""

import gzip
from hashlib import sha256

from flask import Response, request


def compressed(body: bytes, content_type: str) -> Response:
    """A response in gzip if the request accepts that."""
    headers = [("Vary", "Accept-Encoding")]
    if request.accept_encodings["gzip"]:
        # Metadata is so repetitive that higher levels cost much more time than they save.
        body = gzip.compress(body, compresslevel=1, mtime=0)
        headers.append(("Content-Encoding", "gzip"))
    return Response(body, headers=headers, content_type=content_type)


def cacheable(body: bytes, content_type: str) -> Response:
    """Like `compressed`, with an ETag, and 304 for a client that has this body already."""
    response = compressed(body, content_type)
    response.set_etag(sha256(body).hexdigest()[:32], weak=bool(response.content_encoding))
    response.cache_control.private = response.cache_control.no_cache = True
    response.make_conditional(request)
    return response
