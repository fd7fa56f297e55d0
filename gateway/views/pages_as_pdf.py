"""An edition's pages as one PDF: each page's picture, with its words hidden behind it."""

import textwrap
from collections.abc import Iterator

from gateway.assets.errors import AssetError
from gateway.assets.store import CHUNK
from gateway.derivatives.model import DerivativeError, fitted
from gateway.derivatives.pages import Page, page_words, render_page
from gateway.views.digital_object import DigitalObject
from gateway.views.pdf_writer import Sheet, hidden_text, shown_text, write_pdf

_PIXELS = (2400, 2400)
_A4 = (595, 842)


def pages_as_pdf(thing: DigitalObject) -> Iterator[bytes]:
    first = thing.pages[0]
    if first.picture.document.format == "pdf" and all(p.file == first.file for p in thing.pages):
        # The file itself is better than any picture of it.
        with thing.open(first.file) as stream:
            yield from iter(lambda: stream.read(CHUNK), b"")
    else:
        yield from write_pdf(thing.title, (_sheet(thing, page) for page in thing.pages))


def _sheet(thing: DigitalObject, page: Page) -> Sheet:
    pixels, scale = (
        fitted((page.width, page.height), _PIXELS),
        _A4[1] / max(page.width, page.height),
    )
    try:
        jpeg = render_page(thing.catalogue, page, size=pixels)
        words = page_words(thing.catalogue, page)
    except DerivativeError as error:
        return _apology(f"Page {page.number} cannot be drawn. {error}")
    except AssetError:
        return _apology(f"Page {page.number} cannot be read just now.")
    text = "".join(
        hidden_text(word, x * scale, (page.height - y - down) * scale, across * scale, down * scale)
        for word, x, y, across, down in words
        if word and across > 0 and down > 0
    )
    return Sheet(page.width * scale, page.height * scale, text, jpeg, pixels)


def _apology(message: str) -> Sheet:
    """The download has begun, so a failure can only be told inside it."""
    lines = enumerate(textwrap.wrap(message, 80))
    return Sheet(*_A4, "".join(shown_text(line, 72, 760 - 16 * row, 12) for row, line in lines))
