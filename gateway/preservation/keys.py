"""The library's signing key, and the public halves of all that it ever had."""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
from msgspec.structs import replace

from gateway.catalogue.base import Catalogue
from gateway.preservation.signatures import NAMESPACE, key_id, minisign_public_key, ssh_public_key
from schemas import GatewayError

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

PRINCIPAL = "library"
"""What `ssh-keygen -Y verify` takes after ``-I``."""

_PUBLIC, _SECRET = "public keys", "signing key"


class SigningError(GatewayError):
    """A key cannot be had, or a manifest is not what it claims to be."""


class PublicKey(msgspec.Struct, frozen=True):
    key: bytes
    created: int
    retired: int = 0
    imported: bool = False
    """It came with a package, and nobody has said yet that it was this library's."""

    @property
    def id(self) -> str:
        return key_id(self.key)

    @property
    def ssh(self) -> str:
        return ssh_public_key(self.key)

    @property
    def minisign(self) -> str:
        return minisign_public_key(self.key)


def public_keys(catalogue: Catalogue) -> dict[str, PublicKey]:
    """By id, oldest first. A damaged one is left out, so what it signed fails the audit."""
    keys = []
    for body in catalogue.store.documents.all(_PUBLIC).values():
        with suppress(msgspec.DecodeError):
            keys.append(msgspec.json.decode(body, type=PublicKey))
    return {each.id: each for each in sorted(keys, key=lambda k: (k.created, not k.retired))}


def allowed_signers(keys: Iterable[PublicKey]) -> str:
    """The file that `ssh-keygen -Y verify` takes after ``-f``."""
    return "".join(
        f'{"imported" if each.imported else PRINCIPAL} namespaces="{NAMESPACE}" {each.ssh}\n'
        for each in keys
    )


def signing_key(catalogue: Catalogue) -> "Ed25519PrivateKey":
    """The key that signs now. One is made if there is none, and a new one retires the others."""
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    documents = catalogue.store.documents
    with catalogue.store.transaction():
        if name := catalogue.settings.signing_key:
            key = _from_file(catalogue.home / Path(name).expanduser())
            documents.remove(_SECRET, "")
        elif secret := documents.get(_SECRET):
            try:
                key = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(secret))
            except ValueError:
                raise SigningError("The signing key is damaged: `gateway key rotate`.") from None
        else:
            key = Ed25519PrivateKey.generate()
            documents.put(_SECRET, "", key.private_bytes_raw().hex())
        _make_current(catalogue, key.public_key().public_bytes_raw())
    return key


def rotate_key(catalogue: Catalogue) -> PublicKey:
    """Sign with a new key from now on, and forget the old one's secret half."""
    if catalogue.settings.signing_key:
        raise SigningError(
            "The setting signing_key names the key. To rotate it, make a new one with "
            "`ssh-keygen -t ed25519`, and name that."
        )
    with catalogue.store.transaction():
        catalogue.store.documents.remove(_SECRET, "")
        public = signing_key(catalogue).public_key().public_bytes_raw()
        return public_keys(catalogue)[key_id(public)]


def restore_keys(catalogue: Catalogue, keys: Iterable[PublicKey]) -> None:
    """Keep keys that came from outside. Anybody can make a package, so they are not vouched for."""
    with catalogue.store.transaction():
        known = public_keys(catalogue)
        for each in keys:
            if each.id not in known:
                retired = each.retired or int(time.time())
                _keep(catalogue, replace(each, retired=retired, imported=True))


def adopt_key(catalogue: Catalogue, name: str) -> None:
    """Say that an imported key was this library's."""
    if (key := public_keys(catalogue).get(name.upper())) is None:
        raise SigningError(f"There is no key {name!r}. `gateway key list` shows them.")
    _keep(catalogue, replace(key, imported=False))


def _make_current(catalogue: Catalogue, public: bytes) -> None:
    known, now = public_keys(catalogue), int(time.time())
    old = known.pop(key_id(public), None)
    if old != (new := PublicKey(public, old.created if old else now)):
        _keep(catalogue, new)
    for other in known.values():
        if not other.retired:
            _keep(catalogue, replace(other, retired=now))


def _keep(catalogue: Catalogue, key: PublicKey) -> None:
    catalogue.store.documents.put(_PUBLIC, key.id, msgspec.json.encode(key).decode())


def _from_file(path: Path) -> "Ed25519PrivateKey":
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_ssh_private_key

    try:
        with suppress(ValueError, TypeError, UnsupportedAlgorithm):
            if isinstance(key := load_ssh_private_key(path.read_bytes(), None), Ed25519PrivateKey):
                return key
    except OSError as error:
        raise SigningError(f"Cannot read the signing_key {path}: {error.strerror}.") from None
    raise SigningError(
        f"The signing_key {path} is not an OpenSSH Ed25519 private key without a passphrase. "
        "Make one with `ssh-keygen -t ed25519 -N ''`."
    )
