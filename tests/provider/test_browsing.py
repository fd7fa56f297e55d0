import pytest
from lxml import html

from tests.provider.shelf import Shelf, client_for, dc, entry

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}


def test_a_browser_can_follow_every_link():
    shelf = Shelf(26)
    shelf.items[1] = entry(2, deleted=True)
    http = client_for(shelf).http
    waiting, seen, text = ["/oai"], set(), ""
    while waiting:
        url = waiting.pop()
        if url in seen or not url.startswith("/"):
            continue
        seen.add(url)
        with http.get(url, headers=BROWSER) as response:
            assert response.status_code == 200
            if response.mimetype == "text/html":
                page = html.fromstring(response.text)
                assert not page.xpath("//script | //style | //*[@style] | //*[@class='error']")
                waiting += page.xpath("//@href")
                text += page.text_content()
    for expected in ("http://localhost/oai", "Book 26", "Deleted", "maps:poland", "26–26 of 26"):
        assert expected in text


@pytest.mark.parametrize(
    ("url", "headers"),
    [
        ("/oai?verb=Identify", BROWSER),
        ("/oai?verb=Identify", {"Accept": "text/html, image/gif, image/jpeg, */*; q=.2"}),
        ("/oai?junk", BROWSER),
        ("/oai", {"Accept": "*/*"}),
        ("/oai", {}),
    ],
)
def test_a_harvester_gets_xml_whatever_it_accepts(url, headers):
    assert client_for(Shelf()).http.get(url, headers=headers).mimetype == "text/xml"


def test_text_stays_text():
    shelf = Shelf(name="<script>x</script>")
    shelf.items = [entry(1, metadata=dc("&lt;b&gt;")), entry(2, metadata=dc("javascript:go()"))]
    http = client_for(shelf).http
    page = html.fromstring(http.get("/oai/browse?verb=ListRecords&metadataPrefix=oai_dc&set=").text)
    assert page.xpath("//dd/text()") == ["<b>", "javascript:go()"]
    assert not page.xpath("//script")
    assert "badVerb" in http.get("/oai/browse?verb=<i>").text
