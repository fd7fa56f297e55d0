"""Settings for fixity and lasting names."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class PreservationSettings:
    asset_replicas: tuple[Annotated[str, Meta(min_length=1)], ...] = ()
    """Folders or `s3://` URLs, each of which keeps a further copy of every deposited file."""
    fixity_schedule: str = "daily"
    """When the audit of files and signatures runs, written like a harvest's schedule."""
    fixity_seconds: Annotated[int, Meta(ge=1)] = 3600
    """How long one audit may take. The next goes on where it stopped."""
    fixity_days: Annotated[int, Meta(ge=0)] = 30
    """The audit reads a sound copy again once its last check is this old."""
    signing_key: str = ""
    """An OpenSSH Ed25519 private key file that signs manifests. If empty, the store keeps a key."""
    timestamp_url: Annotated[str, Meta(pattern=r"^(https?://\S+)?\Z")] = ""
    """An RFC 3161 authority that stamps each signed manifest with the time."""
    ark_naan: Annotated[str, Meta(pattern=r"^([0-9bcdfghjkmnpqrstvwxz]{5,10})?\Z")] = ""
    """The library's Name Assigning Authority Number. With it, its own records have ARKs."""
    handle_prefix: Annotated[str, Meta(pattern=r"^(\d+(\.[0-9A-Za-z]+)*)?\Z")] = ""
    """The library's Handle prefix, for `gateway handles`."""
