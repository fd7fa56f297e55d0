"""Passwords, under Argon2id with the parameters that RFC 9106 recommends for little memory."""

import secrets
import unicodedata

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from gateway.access.errors import AccessError
from gateway.system.turns import Turns

SHORTEST = 12
LONGEST = 1000

_hasher = PasswordHasher()
# Each hash takes 64 MB, so a crowd at the sign-in page queues instead of exhausting the memory.
_turns = Turns("passwords", 2)
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def hash_password(password: str, name: str) -> str:
    """The hash to keep for the account `name`. A password too easy to guess is an error."""
    if not SHORTEST <= len(password) <= LONGEST:
        raise AccessError(
            f"A password must have {SHORTEST} to {LONGEST} characters. A few words will do."
        )
    if len(set(password.lower().replace(name, ""))) < 5:
        raise AccessError("That password is too easy to guess. Choose a few unrelated words.")
    with _turns:
        return _hasher.hash(_bytes(password))


def verify(password: str, password_hash: str) -> bool:
    """With no hash this takes just as long, so that timing does not tell which accounts exist."""
    with _turns:
        if not password_hash:
            _hasher.hash(_bytes(password))
            return False
        try:
            return _hasher.verify(password_hash, _bytes(password))
        except (VerificationError, InvalidHashError):
            return False


def is_outdated(password_hash: str) -> bool:
    return _hasher.check_needs_rehash(password_hash)


def random_password() -> str:
    return "-".join("".join(secrets.choice(_UNMISTAKABLE) for _ in range(5)) for _ in range(4))


def _bytes(password: str) -> bytes:
    # Keyboards differ in how they compose the same accented letter.
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
