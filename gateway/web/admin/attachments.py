"""Sending a list as a file."""

from collections.abc import Iterable

from flask import Response
from werkzeug.utils import secure_filename

__all__ = ["csv_attachment"]


def csv_attachment(name: str, lines: Iterable[bytes]) -> Response:
    """`lines` are drawn after the view has returned, so they must not ask about the request."""
    disposition = f'attachment; filename="{secure_filename(name)[:120]}.csv"'
    return Response(lines, mimetype="text/csv", headers={"Content-Disposition": disposition})
