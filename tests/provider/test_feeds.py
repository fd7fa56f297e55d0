from datetime import timedelta
from html import unescape

import feedparser
import pytest
from flask import Flask
from lxml import etree

from provider import Feed, FeedEntry, feed_blueprint
from schemas import Attribute, AttributeSchema, Record, Value
from tests.provider.shelf import START

pytestmark = pytest.mark.parametrize("path", ["/feed.rss", "/feed.atom"])


def item(number, *values):
    record = Record(tuple(Value(*value) for value in values))
    link = f"https://example.org/record/{number}"
    return FeedEntry(f"oai:example.org:{number}", link, START + timedelta(number), record)


def client(entries, **options):
    app = Flask(__name__)
    facts = ("oai:example.org:feed", "New \x0b<books>", "https://example.org/", entries)
    app.register_blueprint(feed_blueprint(lambda: Feed(*facts, **options)))
    return app.test_client()


def read(response):
    headers = {"content-type": response.content_type}
    parsed = feedparser.parse(response.data, response_headers=headers)
    assert not parsed.bozo
    return parsed


def test_a_feed_is_built_by_roles(path):
    attributes = AttributeSchema(
        [
            Attribute("t", "Tytuł", role="title"),
            Attribute("c", "Twórca", role="creator"),
            Attribute("a", "Autor", parent="c"),
            Attribute("s", "Temat", role="subject"),
            Attribute("p", "Wydawca", role="publisher"),
            Attribute("d", "Data", role="date"),
        ]
    )
    values = [("t", "Lalka"), ("a", "Prus"), ("s", "Warszawa"), ("p", "Gebethner"), ("d", "1890")]
    parsed = read(client([item(2, *values), item(1)], attributes=attributes).get(path))
    assert parsed.version == ("rss20" if path == "/feed.rss" else "atom10")
    assert parsed.feed.link == "https://example.org/"
    first, second = parsed.entries
    assert (first.id, first.link) == ("oai:example.org:2", "https://example.org/record/2")
    assert (first.title, first.author, first.summary) == ("Lalka", "Prus", "Gebethner, 1890")
    assert first.tags[0].term == "Warszawa"
    assert dict(first).get("updated_parsed", first.get("published_parsed"))[:3] == (2024, 1, 3)
    assert second.title == "[Untitled]"


def test_no_character_breaks_a_feed(path):
    text = "a\x00\ud800 ]]> <b>&amp;"
    roles = ("title", "creator", "subject", "abstract")
    response = client([item(1, *((role, text) for role in roles))]).get(path)
    summary = read(response).entries[0].summary
    assert (unescape(summary) if path == "/feed.rss" else summary) == "a ]]> <b>&amp;"
    assert list(etree.fromstring(response.data).iter("{*}title"))[-1].text == "a ]]> <b>&amp;"


@pytest.mark.parametrize("encoding", ["gzip", "identity"])
def test_an_unchanged_feed_is_not_sent_again(path, encoding):
    entries = [item(1, ("title", "Lalka"))]
    http = client(entries)
    headers = {"Accept-Encoding": encoding}
    headers["If-None-Match"] = http.get(path, headers=headers).headers["ETag"]
    assert http.get(path, headers=headers).status_code == 304
    entries.pop()
    assert http.get(path, headers=headers).status_code == 200


def test_an_empty_feed_is_a_feed(path):
    parsed = read(client([]).get(path))
    assert parsed.version
    assert parsed.entries == []
