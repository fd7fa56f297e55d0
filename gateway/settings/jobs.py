"""Settings for jobs."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class JobSettings:
    job_concurrency: Annotated[int, Meta(ge=1)] = 3
    """How many jobs one `serve` or `worker` process does at once."""
