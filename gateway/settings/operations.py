"""Settings for logs, metrics and scheduled checks."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class OperationsSettings:
    pass
