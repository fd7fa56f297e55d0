"""RFC 3161 time stamps, by which a third party confirms how old a manifest is."""

import re
import secrets
from hashlib import sha256

from gateway.preservation.keys import SigningError
from gateway.preservation.stamp_signatures import signed_statement

_SHA256 = bytes.fromhex("300d06096086480165030402010500")
_WITH_CERTIFICATE = bytes.fromhex("0101ff")
# Two nested DER sequences, then the status "granted" or "granted with modifications".
_GRANTED = re.compile(rb"\x30\x82..\x30(?:[\x00-\x7f]|\x81.)\x02\x01[\x00\x01]", re.DOTALL)
_MOST_BYTES = 2**16
_SECONDS = 20


def timestamp(url: str, data: bytes) -> bytes:
    """The authority's reply as it came. Whether to trust its certificate is the reader's to say."""
    import requests

    digest, nonce = _der(0x04, sha256(data).digest()), _der(0x02, b"\x01" + secrets.token_bytes(8))
    query = _der(
        0x30, _der(0x02, b"\x01") + _der(0x30, _SHA256 + digest) + nonce + _WITH_CERTIFICATE
    )
    headers = {"Content-Type": "application/timestamp-query"}
    try:
        with requests.post(
            url, query, headers=headers, timeout=_SECONDS, stream=True, allow_redirects=False
        ) as response:
            reply = b""
            for chunk in response.iter_content(_MOST_BYTES):
                if len(reply := reply + chunk) > _MOST_BYTES:
                    break
    except requests.RequestException as error:
        raise SigningError(
            f"The authority in timestamp_url cannot be reached ({type(error).__name__})."
        ) from None
    is_whole = _GRANTED.match(reply) and len(reply) == 4 + int.from_bytes(reply[2:4])
    if not (response.status_code == 200 and is_whole and digest in reply and nonce in reply):
        raise SigningError(
            f"The authority in timestamp_url gave no time stamp (HTTP {response.status_code})."
        )
    if not (digest in (statement := signed_statement(reply)) and nonce in statement):
        raise SigningError(
            "The time stamp from timestamp_url has a signature that does not fit, or one that is "
            "not RSA, ECDSA or Ed25519 over SHA-2."
        )
    return reply


def _der(tag: int, content: bytes) -> bytes:
    """For fewer than 128 bytes."""
    return bytes([tag, len(content)]) + content
