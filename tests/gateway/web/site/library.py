"""A small catalogue for the tests of pages and SRU, and a way to read a page."""

import lxml.html
import pytest

from gateway import Gateway
from gateway.catalogue.collections import Collections
from gateway.store.stored import public_id
from gateway.web import create_app
from tests.gateway.stocking import item, stock

TADEUSZ = {
    "title": "Pan Tadeusz, czyli ostatni zajazd na Litwie",
    "creator": "Mickiewicz, Adam, 1798-1855",
    "publisher": "Aleksander Jełowicki",
    "issued": "1834",
    "language": "pol",
    "type": "Text",
}
MARKUP = '<script>alert("x")</script> & <!-- partners -->'


def record_url(key, source="north"):
    return f"/record/{public_id(source, key)}"


def fill(gateway):
    poetry = Collections(gateway.store).add("poetry", name="Poetry", description="Verse.").spec
    stock(
        gateway,
        item(
            "tadeusz",
            **TADEUSZ,
            subject="Lithuania -- Poetry",
            abstract="A feud between two noble families ends in a wedding.",
            identifier="https://north.example.org/tadeusz",
        ),
        item("sonety", title="Sonety krymskie", creator=TADEUSZ["creator"], issued="1826"),
        source="north",
        collections=[poetry],
        index=False,
    )
    stock(
        gateway,
        item("journal", title="Annalen der Physik", identifier="urn:issn:0003-3804"),
        item("issue", title="Band 17", identifier="urn:x:17", isPartOf="urn:issn:0003-3804"),
        item(
            "article",
            title="Zur Elektrodynamik bewegter Körper",
            creator="Einstein, Albert",
            issued="1905",
            type="article",
            language="ger",
            identifier="doi:10.1002/andp.19053221004",
            isPartOf="urn:x:17",
        ),
        item("kalila", title="كليلة ودمنة", creator="ابن المقفع", language="ara", issued="1816"),
        item("dream", title="紅樓夢", creator="曹雪芹", language="chi", issued="1791"),
        item("markup", title=MARKUP, creator=MARKUP, identifier="javascript:alert(1)"),
        *(
            item(f"map{n}", title=f"Map of Łódź, sheet {n}", issued=str(1900 + n), type="Image")
            for n in range(25)
        ),
        source="north",
        index=False,
    )
    stock(gateway, item("copy", **TADEUSZ), source="south")
    gateway.store.sources.update("north", title="Northern Library")
    gateway.store.sources.update("south", title="Southern Library")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """The catalogue, shared by a module's tests: they must leave it as it is."""
    with Gateway(tmp_path_factory.mktemp("library"), port=0) as gateway:
        fill(gateway)
        yield gateway


@pytest.fixture(scope="module")
def site(library):
    app = create_app(library)
    app.testing = True
    return app.test_client(use_cookies=False)


class Page:
    def __init__(self, client, url, status=200, **options):
        self.response = client.get(url, follow_redirects=True, **options)
        assert self.response.status_code == status
        self._root = lxml.html.document_fromstring(self.response.text)

    def texts(self, selector):
        return [" ".join(each.text_content().split()) for each in self._root.cssselect(selector)]

    def attributes(self, selector, name):
        return [each.get(name) for each in self._root.cssselect(selector)]

    def link(self, text, within="body"):
        """Where the first link that holds `text` leads."""
        links = self._root.cssselect(f"{within} a")
        return next(each.get("href") for each in links if text in each.text_content())

    @property
    def titles(self):
        return self.texts(".result h2")
