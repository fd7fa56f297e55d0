"""Decompression of response bodies, detected from their bytes since servers mislabel it."""

import zlib

_GZIP = b"\x1f\x8b"
_ZLIB = (b"\x78\x01", b"\x78\x5e", b"\x78\x9c", b"\x78\xda")
_MOST_LAYERS = 3


def decompress(body: bytes, declared: str, limit: int) -> tuple[bytes, bool]:
    """The plain body, cut just past `limit` bytes, and whether `declared` was untrue.

    Raises `zlib.error` if the compressed data is damaged or breaks off.
    """
    declared = declared.strip().lower()
    layers = 0
    while layers < _MOST_LAYERS and len(body) <= limit:
        if body.startswith((_GZIP, *_ZLIB)):
            body = _inflate(body, zlib.MAX_WBITS | 32, limit)
        elif declared == "deflate" and not layers and not body.lstrip().startswith(b"<"):
            body = _inflate(body, -zlib.MAX_WBITS, limit)
        else:
            break
        layers += 1
    return body, layers != (declared not in ("", "identity"))


def _inflate(data: bytes, window: int, limit: int) -> bytes:
    plain = bytearray()
    while True:
        stream = zlib.decompressobj(window)
        plain += stream.decompress(data, limit + 1 - len(plain))
        if len(plain) <= limit and not stream.eof:
            raise zlib.error("it breaks off")
        data = stream.unused_data
        if len(plain) > limit or not data.startswith(_GZIP):
            return bytes(plain)
