"""Resumption tokens, which hold all the state of a list so that the server holds none."""

import base64
import zlib
from typing import Annotated

import msgspec

from provider.arguments import check_arguments
from provider.errors import ProtocolError

# Leaves room to count on without overflowing a database's integers.
_Number = Annotated[int, msgspec.Meta(ge=0, le=2**62)]


class Position(msgspec.Struct, frozen=True, array_like=True):
    """A place in a list. Tokens outlive releases, so fields may only be added, at the end."""

    query: dict[str, str]
    """The arguments of the list's first request."""
    cursor: _Number = 0
    size: _Number | None = None
    after: _Number = 0
    """The change number of the last record sent."""
    after_set: str = ""
    """In a list of sets, the last setSpec sent."""


def write_token(position: Position, numbering: str) -> str:
    body = msgspec.msgpack.encode(position)
    return base64.urlsafe_b64encode(body + _checksum(body, numbering)).rstrip(b"=").decode()


def read_token(token: str, verb: str, numbering: str) -> Position:
    """The position in a token that was given out for `verb`.

    The checksum catches damage, not forgery: a token can ask for nothing that arguments cannot.
    """
    try:
        data = base64.b64decode(token + "=" * (-len(token) % 4), b"-_", validate=True)
        body = data[:-4]
        if data[-4:] == _checksum(body, numbering):
            position = msgspec.msgpack.decode(body, type=Position)
            query = check_arguments(position.query.items())
            if query["verb"] == verb and "resumptionToken" not in query:
                return position
    except (ValueError, RecursionError, msgspec.DecodeError, ProtocolError):
        pass
    raise ProtocolError(
        "badResumptionToken",
        f"This is not a token that this repository gave out for {verb}. Start the list again.",
    )


def _checksum(body: bytes, numbering: str) -> bytes:
    return zlib.crc32(numbering.encode() + body).to_bytes(4)
