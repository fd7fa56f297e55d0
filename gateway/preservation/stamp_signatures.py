"""Checking the authority's signature in an RFC 3161 reply, which is CMS signed data (RFC 5652).

This shows that a reply is whole. Whether its certificate deserves trust is the reader's to say.
"""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

_SHA2 = bytes.fromhex("6086480165030402")
_HASHES = {_SHA2 + b"\x01": "sha256", _SHA2 + b"\x02": "sha384", _SHA2 + b"\x03": "sha512"}
_RSA_PSS = bytes.fromhex("2a864886f70d01010a")
_SET = b"\x31"


class _Element(NamedTuple):
    """One value in DER."""

    content: bytes
    encoded: bytes

    @property
    def parts(self) -> list["_Element"]:
        return list(_elements(self.content))


def _elements(data: bytes) -> Iterator[_Element]:
    while data:
        start, length = 2, data[1]
        if length & 0x80:
            start += length & 0x7F
            length = int.from_bytes(data[2:start])
        if (end := start + length) > len(data):
            raise ValueError("It is cut short.")
        yield _Element(data[start:end], data[:end])
        data = data[end:]


def signed_statement(reply: bytes) -> bytes:
    """What the authority signed, with the digest, time and nonce. Empty if that does not verify."""
    from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm

    try:
        [response] = _elements(reply)
        _status, token = response.parts
        _version, _hashes, content, certificates, *_, signers = token.parts[1].parts[0].parts
        statement = content.parts[1].parts[0].content
        _version, _name, hashing, attributes, signing, signature, *_ = signers.parts[0].parts
        kind = _HASHES[hashing.parts[0].content]
        if hashlib.new(kind, statement).digest() not in attributes.content:
            return b""
        [certificate, *_] = (c.encoded for c in certificates.parts if _is_named(c, attributes))
        # The attributes are signed as a set, though they are sent under another tag.
        signed, is_pss = _SET + attributes.encoded[1:], signing.parts[0].content == _RSA_PSS
        _verify(certificate, signature.content, signed, kind, is_pss)
    except (ValueError, LookupError, InvalidSignature, UnsupportedAlgorithm):
        return b""
    return statement


def _is_named(certificate: _Element, attributes: _Element) -> bool:
    """The signed attributes name the signer's certificate by a digest."""
    digests = (hashlib.new(k, certificate.encoded).digest() for k in ("sha1", *_HASHES.values()))
    return any(each in attributes.content for each in digests)


def _verify(certificate: bytes, signature: bytes, signed: bytes, kind: str, is_pss: bool) -> None:
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa
    from cryptography.x509 import load_der_x509_certificate

    key = load_der_x509_certificate(certificate).public_key()
    hashing: Any = getattr(hashes, kind.upper())()
    if isinstance(key, rsa.RSAPublicKey):
        pss = padding.PSS(padding.MGF1(hashing), padding.PSS.AUTO)
        key.verify(signature, signed, pss if is_pss else padding.PKCS1v15(), hashing)
    elif isinstance(key, ec.EllipticCurvePublicKey):
        key.verify(signature, signed, ec.ECDSA(hashing))
    elif isinstance(key, ed25519.Ed25519PublicKey):
        key.verify(signature, signed)
    else:
        raise ValueError("The key is of an unknown kind.")
