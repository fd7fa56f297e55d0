"""The client's settings: access to a server, and limits on time, size and retries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from harvester.errors import HarvestError

_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
_HEADER_VALUE = re.compile(r"(?:[!-~](?:[ -~]*[!-~])?)?")


@dataclass(frozen=True, slots=True)
class Access:
    """What one server needs from us. Headers and `auth` go to that server alone."""

    contact: str | None = None
    """An e-mail address, sent in ``From`` and ``User-Agent``."""
    delay: float = 0
    """Seconds between the end of one request and the start of the next."""
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    auth: tuple[str, str] | None = field(default=None, repr=False)
    """User name and password for basic authentication."""
    ca_bundle: str | None = None

    def __post_init__(self) -> None:
        for name, value in {"From": self.contact or "", **self.headers}.items():
            if not (_HEADER_NAME.fullmatch(name) and _HEADER_VALUE.fullmatch(value)):
                raise HarvestError(
                    f"The header {name!r} cannot be sent.",
                    "Its name and value must be one line of ASCII, with no space at either end.",
                )
        if self.ca_bundle and not Path(self.ca_bundle).exists():
            raise HarvestError(f"The CA bundle {self.ca_bundle} does not exist.", "Check the path.")


@dataclass(frozen=True, slots=True)
class Limits:
    """Bounds on one request and one list. Times are in seconds."""

    timeout: float = 60
    """The longest silence while connecting or reading."""
    response_time: float = 600
    """The longest that one response may take in all."""
    response_bytes: int = 100 * 2**20
    """The largest response, before and after decompression."""
    retries: int = 4
    backoff: float = 1
    """The wait before the first retry; it doubles each time."""
    longest_wait: float = 120
    """A longer ``Retry-After`` defers the harvest."""
    restarts: int = 2
    """How often a list is begun again after a refused token, before date windows are tried."""
    empty_pages: int = 2000
    """The longest run of pages that hold only a token."""
    single_requests: int = 10_000
    """How many records one run fetches by GetRecord before it leaves the rest to the next."""

    def brief(self) -> Self:
        """These limits for a request that is not worth a long struggle."""
        return replace(self, retries=min(self.retries, 2), backoff=min(self.backoff, 0.5))
