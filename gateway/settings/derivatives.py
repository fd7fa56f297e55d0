"""Settings for the text and pictures that are made from deposited files."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class DerivativeSettings:
    derivative_seconds: Annotated[int, Meta(ge=1, le=86_400)] = 120
    """How long it may take to read one file's text, or to draw or recognise one page."""
    derivative_memory: Annotated[int, Meta(ge=256)] = 2048
    """Megabytes that each process which reads files may take."""
    derivative_pixels: Annotated[int, Meta(ge=1)] = 200_000_000
    """The largest picture that is decoded. A larger one is kept, but has no thumbnail or pages."""
    ocr: bool = True
    """Whether scans without text are read by Tesseract, where that is installed."""
    ocr_languages: Annotated[str, Meta(pattern=r"^(\w[\w/]*(\+\w[\w/]*)*)?$")] = ""
    """Tesseract's languages, such as `pol+deu`. If empty, each record's own, or else English."""
