"""Thumbnails, passages and the gallery."""

from lxml import html

from gateway.model.audience import Access
from gateway.records.file_access import set_file_access
from gateway.records.full_text import make_searchable
from tests.gateway.derivatives.making import holding, opened, pdf, picture
from tests.gateway.signing_in import bearer


def test_a_thumbnail_is_the_first_page_that_the_asker_may_read(gateway, client):
    key = holding(gateway, ("1.png", picture("red", (1200, 600))), ("2.png", picture("blue")))
    url = f"/record/{key}/thumbnail"

    def colour(**options):
        pixel = opened(client.get(url, **options).data).getpixel((5, 5))
        return "red" if pixel[0] > pixel[2] else "blue"

    first = client.get(url)
    assert (first.mimetype, opened(first.data).size, colour()) == ("image/jpeg", (400, 200), "red")
    known = {"If-None-Match": first.headers["ETag"]}
    assert client.get(url, headers=known).status_code == 304
    set_file_access(gateway, key, ["1.png"], access=Access.RESTRICTED)
    assert colour(headers=known) == "blue"
    assert colour(headers=bearer(gateway, "view source:local", writes=False)) == "red"
    set_file_access(gateway, key, access=Access.PRIVATE)
    assert client.get(url, headers=known).status_code == 404
    assert url not in client.get("/search").text + client.get(f"/record/{key}").text


def test_a_closed_record_has_no_thumbnail(gateway, client, cli):
    key = holding(gateway, ("1.png", picture()))
    for command, status in (("reveal", 200), ("hide", 404), ("reveal", 200)):
        cli(command, key)
        assert client.get(f"/record/{key}/thumbnail").status_code == status
    cli("restrict", "--source", "local")
    assert client.get(f"/record/{key}/thumbnail").status_code == 404


def test_results_show_passages_and_pictures_and_a_gallery(gateway, client):
    key = holding(gateway, ("a.pdf", pdf("title page", "the <b> walrus")))
    holding(gateway, ("bad.pdf", b"%PDF-1.4\n"), ("notes.txt", b"a walrus"), key="2")
    make_searchable(gateway)
    page = html.fromstring(client.get("/search?q=walrus").text)
    assert {" ".join(each.text_content().split()) for each in page.cssselect(".page-hits li")} == {
        "Page 2 the <b> walrus",
        "notes.txt a walrus",
    }
    assert f"/record/{key}/view?page=2&q=walrus" in page.xpath("//a/@href")
    assert "With full text" in page.get_element_by_id("facet-fulltext").text_content()
    [link] = page.xpath("//a[.='Gallery']/@href")
    gallery = html.fromstring(client.get(link).text)
    assert len(gallery.cssselect(".gallery > li")) == 2
    assert "view=gallery" in gallery.cssselect("#facet-fulltext a")[0].get("href")
    for each in (page, gallery):
        assert each.xpath("//main//img/@src") == [f"/record/{key}/thumbnail"]
