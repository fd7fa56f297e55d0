"""Settings for harvesting."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class HarvestingSettings:
    harvest_contact: str = ""
    """The e-mail address that partners see in our requests, unless a source has its own."""
    harvest_concurrency: Annotated[int, Meta(ge=1, le=64)] = 4
    """How many sources one process harvests at once."""
    harvest_timeout: Annotated[float, Meta(gt=0, le=86_400)] = 60
    """The longest that a partner may be silent during a request, in seconds."""
    harvest_response_seconds: Annotated[float, Meta(gt=0)] = 600
    """The longest that one response may take in all."""
    harvest_response_bytes: Annotated[int, Meta(ge=1, le=2**40)] = 100 * 2**20
    """The largest response, before and after decompression."""
    harvest_retries: Annotated[int, Meta(ge=0, le=100)] = 4
    """How often a failed request is made again."""
    harvest_backoff: Annotated[float, Meta(ge=0)] = 1
    """Seconds before the first retry; the wait doubles each time."""
    harvest_longest_wait: Annotated[float, Meta(ge=0)] = 120
    """A partner that asks for a longer wait than this, in seconds, defers its run."""
    harvest_overlap: Annotated[float, Meta(ge=0, le=10**9)] = 600
    """How many seconds a harvest reaches back before the start of the last complete one."""
    sweep_hold_share: Annotated[float, Meta(ge=0, le=1)] = 0.3
    """A sweep that would delete more than this share of a source waits for confirmation."""
