"""Settings for logs, metrics and scheduled checks."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class OperationsSettings:
    log_format: Literal["text", "json"] = "text"
    """How `serve` and `worker` write their log: `text`, or `json` for an object a line."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least serious messages that are logged: debug, info, warning or error."""
    log_requests: bool = False
    """Whether each request is logged. Credentials and readers' queries never are."""
    shutdown_seconds: Annotated[float, Meta(ge=0, le=3600)] = 20
    """How long requests under way, and then background work, may take to end at a shutdown."""
    verify_schedule: str = ""
    """How often `serve` or `worker` verifies the store, such as `weekly 03:00`; else never."""
