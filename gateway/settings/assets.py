"""Settings for deposited files."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class AssetSettings:
    asset_url: str = ""
    """The folder or `s3://` URL where deposited files are kept. If empty, `assets` in the home."""
    file_bytes: Annotated[int, Meta(ge=1)] = 20 * 2**30
    """The largest file that can be deposited through the workbench or the API."""
    accel_redirect: Annotated[str, Meta(pattern=r"^(/[\w/.-]*)?$")] = ""
    """An `internal` location of nginx that leads to the asset folder. nginx then sends files."""
