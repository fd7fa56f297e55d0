"""Responses that the browser saves as a file."""

from collections.abc import Iterable

from flask import Response
from werkzeug.utils import secure_filename


def attachment(content: bytes | Iterable[bytes], media_type: str, name: str) -> Response:
    disposition = f'attachment; filename="{secure_filename(name)}"'
    return Response(content, content_type=media_type, headers={"Content-Disposition": disposition})


def csv_attachment(name: str, lines: Iterable[bytes]) -> Response:
    """`lines` are drawn after the view has returned, so they must not ask about the request."""
    return attachment(lines, "text/csv; charset=utf-8", f"{name[:120]}.csv")
