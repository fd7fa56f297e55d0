"""Throttling of failed sign-ins."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from ipaddress import IPv6Address, IPv6Network
from typing import TYPE_CHECKING

from gateway.access.addresses import parse_address
from gateway.access.errors import ThrottledError
from gateway.store.attempts import Attempt, Attempts

if TYPE_CHECKING:
    from gateway.application import Gateway


# Wider than the limit for one name at one address, so that a single stranger cannot lock an
# account, nor one forgetful colleague a whole building.
_WIDER = 10


@contextmanager
def throttled(gateway: "Gateway", name: str, address: str) -> Iterator[None]:
    """Count the block as a wrong password, unless it ends without an error.

    It is counted beforehand, so that guesses sent all at once are limited too.
    """
    attempts, settings = gateway.store.attempts, gateway.settings
    expires = math.ceil(time.time() + settings.sign_in_wait_minutes * 60)
    attempt = Attempt(_digest(name), _neighbourhood(address), expires)
    # First without the write lock, which a flood of guesses should not keep from others.
    _check(attempts, attempt, settings.sign_in_attempts)
    with gateway.store.transaction():
        _check(attempts, attempt, settings.sign_in_attempts)
        attempts.add(attempt)
    yield
    attempts.forget(attempt.name_digest, attempt.address)


def forgive(gateway: "Gateway", name: str) -> None:
    gateway.store.attempts.forget(_digest(name))


def _check(attempts: Attempts, attempt: Attempt, limit: int) -> None:
    recent = attempts.like(attempt)
    by_name = [each for each in recent if each.name_digest == attempt.name_digest]
    by_address = [each for each in recent if each.address == attempt.address]
    by_both = [each for each in by_name if each.address == attempt.address]
    counts = ((by_both, limit), (by_name, limit * _WIDER), (by_address, limit * _WIDER))
    if ends := [counted[-most].expires for counted, most in counts if len(counted) >= most]:
        raise ThrottledError(max(1, max(ends) - int(time.time())))


def _digest(name: str) -> str:
    """People type their password into the name field, so too little is kept to find it again."""
    return sha256(name.encode(errors="replace")).hexdigest()[:8]


def _neighbourhood(text: str) -> str:
    """One IPv6 subscriber has a whole /64."""
    address = parse_address(text)
    if isinstance(address, IPv6Address):
        return str(IPv6Network((address, 64), strict=False))
    return str(address or "")
