import feedparser
import pytest

from gateway.web import create_app
from tests.gateway.publishing.harvesting import PREFIX
from tests.gateway.stocking import deletion, item, on_both_databases, stock


def read(client, url):
    response = client.get(url)
    feed = feedparser.parse(response.data, response_headers={"content-type": response.content_type})
    assert not feed.bozo
    return feed


def titles(client, url):
    return [entry.title for entry in read(client, url).entries]


@on_both_databases
@pytest.mark.parametrize("path", ["/feed.rss", "/feed.atom"])
def test_feeds_of_the_gateway_a_collection_a_source_and_a_query(gateway, cli, client, clock, path):
    cli("collection", "add", "novels", "--name", "Powieści")
    (first,) = stock(gateway, item("a", title="Lalka", creator="Prus"), collections=["novels"])
    clock.seconds += 10
    stock(gateway, item("b", title="Kroniki", creator="Prus"), source="press")
    clock.seconds += 10
    stock(gateway, item("c", title="Emma"), deletion("d"), source="press", collections=["novels"])
    assert titles(client, path) == ["Emma", "Kroniki", "Lalka"]
    assert titles(client, f"{path}?collection=novels") == ["Emma", "Lalka"]
    assert titles(client, f"{path}?source=press") == ["Emma", "Kroniki"]
    assert titles(client, f"{path}?q=prus") == ["Kroniki", "Lalka"]
    assert titles(client, f"{path}?q=prus&source=press&collection=novels") == []
    assert titles(client, f"{path}?q=%00(%22<emma") == ["Emma"]
    assert "Powieści" in read(client, f"{path}?collection=novels").feed.title
    for unknown in ("collection=nope", "source=nope"):
        assert client.get(f"{path}?{unknown}").status_code == 404

    headers = {"If-None-Match": client.get(path).headers["ETag"]}
    clock.seconds += 10
    assert client.get(path, headers=headers).status_code == 304
    stock(gateway, item("a", title="Lalka: powieść"))
    assert client.get(path, headers=headers).status_code == 200
    last = read(client, path).entries[-1]
    assert (last.id, last.title) == (PREFIX + first, "Lalka: powieść")
    assert last.link == f"http://localhost/record/{first}"


@on_both_databases
def test_the_size_of_a_feed_is_a_setting(make_gateway):
    gateway = make_gateway(feed_size=2)
    stock(gateway, *(item(key, title=key) for key in "abc"))
    assert len(titles(create_app(gateway).test_client(), "/feed.rss")) == 2
