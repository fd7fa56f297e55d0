"""Settings for jobs and uploads."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class JobSettings:
    job_concurrency: Annotated[int, Meta(ge=1)] = 3
    """How many jobs one `serve` or `worker` process does at once."""
    upload_megabytes: Annotated[int, Meta(ge=1)] = 1000
    """The largest file that may be uploaded in the workbench."""
