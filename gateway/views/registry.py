"""The list of views: our own, and those of the entry-point group ``oai_gateway.views``."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from gateway.views.digital_object import DigitalObject
from gateway.views.pages_as_pdf import pages_as_pdf
from schemas.plugins import load_plugins


@dataclass(frozen=True, slots=True)
class View:
    name: str
    """The last part of ``/record/ID/views/NAME``."""
    label: str
    media_type: str
    suffix: str
    applies: Callable[[DigitalObject], bool]
    """Asked for each record's page, so it must be quick."""
    make: Callable[[DigitalObject], bytes | Iterable[bytes]]
    is_slow: bool = False
    """Only a few slow views are made at once."""


def _text(thing: DigitalObject) -> Iterator[bytes]:
    """Each page ends in a form feed, so that empty pages keep the count right."""
    for page in thing.texts:
        yield f"{page.text}\n\f".encode()


def _has_text(thing: DigitalObject) -> bool:
    return any(page.text for page in thing.texts)


_BUILT_IN = (
    View("text", "Text", "text/plain; charset=utf-8", "txt", _has_text, _text),
    View("pdf", "PDF", "application/pdf", "pdf", lambda it: bool(it.pages), pages_as_pdf, True),
)


@cache
def views() -> Mapping[str, View]:
    found = {view.name: view for view in _BUILT_IN}

    def accept(_name: str, view: object) -> None:
        if not isinstance(view, View):
            raise TypeError("It is not a gateway.views.View.")
        if not re.fullmatch(r"[\w-]+ [\w.]+", f"{view.name} {view.suffix}", re.ASCII):
            raise ValueError("A view's name and suffix are made of ASCII letters and digits.")
        if found.setdefault(view.name, view) is not view:
            raise ValueError(f"The name {view.name!r} is in use.")

    load_plugins("oai_gateway.views", accept)
    return found
