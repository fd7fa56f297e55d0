"""The addresses of an edition's IIIF resources."""

from flask import url_for

from gateway.derivatives.model import Size, fitted
from gateway.derivatives.pages import Page
from gateway.views import DigitalObject

THUMBNAIL = (200, 200)
PLAIN = (1600, 1600)
"""For a client that does not zoom."""


def size_within(page: Page, box: Size) -> Size:
    return fitted((page.width, page.height), box)


class Addresses:
    """They name the edition, so that a link to a canvas never leads to another edition's page."""

    def __init__(self, thing: DigitalObject, *, external: bool = True) -> None:
        manifest = url_for("iiif.manifest", record_id=thing.stored.id, _external=external)
        self.edition = f"{manifest.removesuffix('manifest')}{thing.edition.number}"

    def service(self, page: Page) -> str:
        return f"{self.edition}/{page.number}"

    def canvas(self, page: Page) -> str:
        return f"{self.service(page)}/canvas"

    def picture(self, page: Page, box: Size) -> str:
        width, height = size_within(page, box)
        return f"{self.service(page)}/full/{width},{height}/0/default.jpg"
