"""Ed25519 signatures in the two forms that readers' tools check: SSHSIG and minisign."""

import hashlib
from base64 import b64decode, b64encode
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

NAMESPACE = "file"
"""What `ssh-keygen -Y verify` takes after ``-n``."""

_TYPE = b"ssh-ed25519"
_SIGNATURE_BYTES = 64
_TRUSTED_COMMENT = b"manifest of an edition"


def ssh_public_key(public: bytes) -> str:
    return f"{_TYPE.decode()} {b64encode(_strings(_TYPE, public)).decode()}"


def key_id(public: bytes) -> str:
    """As minisign shows it."""
    return _key_number(public)[::-1].hex().upper()


def minisign_public_key(public: bytes) -> str:
    return b64encode(b"Ed" + _key_number(public) + public).decode()


def sign(key: "Ed25519PrivateKey", data: bytes) -> tuple[bytes, bytes]:
    """The contents of a ``.sig`` and of a ``.minisig`` file."""
    public, inner = key.public_key().public_bytes_raw(), key.sign(hashlib.blake2b(data).digest())
    return (
        _ssh_file(public, key.sign(_ssh_message(data))),
        _minisign_file(public, inner, key.sign(inner + _TRUSTED_COMMENT)),
    )


def are_valid(public: bytes, data: bytes, ssh: bytes, minisign: bytes) -> bool:
    """Whether both files are, to the byte, what `sign` gave for `data` with this key."""
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    try:
        key = Ed25519PublicKey.from_public_bytes(public)
        plain = b64decode(b"".join(ssh.splitlines()[1:-1]))[-_SIGNATURE_BYTES:]
        _, first, _, second = minisign.splitlines()
        inner, outer = b64decode(first)[-_SIGNATURE_BYTES:], b64decode(second)
        key.verify(plain, _ssh_message(data))
        key.verify(inner, hashlib.blake2b(data).digest())
        key.verify(outer, inner + _TRUSTED_COMMENT)
    except (InvalidSignature, ValueError):
        return False
    return (ssh, minisign) == (_ssh_file(public, plain), _minisign_file(public, inner, outer))


def _strings(*parts: bytes) -> bytes:
    return b"".join(len(part).to_bytes(4) + part for part in parts)


def _key_number(public: bytes) -> bytes:
    return hashlib.sha256(public).digest()[:8]


def _ssh_message(data: bytes) -> bytes:
    return b"SSHSIG" + _strings(NAMESPACE.encode(), b"", b"sha512", hashlib.sha512(data).digest())


def _ssh_file(public: bytes, signature: bytes) -> bytes:
    fields = _strings(_TYPE, public), NAMESPACE.encode(), b"", b"sha512", _strings(_TYPE, signature)
    text = b64encode(b"SSHSIG" + (1).to_bytes(4) + _strings(*fields))
    lines = b"\n".join(text[start : start + 70] for start in range(0, len(text), 70))
    return b"-----BEGIN SSH SIGNATURE-----\n%b\n-----END SSH SIGNATURE-----\n" % lines


def _minisign_file(public: bytes, inner: bytes, outer: bytes) -> bytes:
    return b"untrusted comment: signed with the key %b\n%b\ntrusted comment: %b\n%b\n" % (
        key_id(public).encode(),
        b64encode(b"ED" + _key_number(public) + inner),
        _TRUSTED_COMMENT,
        b64encode(outer),
    )
