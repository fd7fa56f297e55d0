"""Settings for sign-in, uploads and proxies."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AccessSettings:
    pass
