import threading
from contextlib import closing

import pytest

from gateway.model.audience import Audience
from gateway.publishing.read_ahead import ReadAhead
from gateway.publishing.repository import StoreRepository
from gateway.store.listings import Span
from gateway.web import create_app
from provider import Selection
from schemas import Header
from tests.gateway.stocking import deletion, item, on_both_databases, stock
from tests.provider.oai_client import OaiClient


class Eager(ReadAhead):
    """Finishes each page before it goes on, so that a test knows what is waiting."""

    hits = 0

    def start(self, *arguments):
        super().start(*arguments)
        self._thread.submit(int).result()

    def take(self, *arguments):
        found = super().take(*arguments)
        self.hits += found is not None
        return found


@pytest.fixture
def ahead():
    with closing(Eager()) as ahead:
        yield ahead


@pytest.fixture
def reading_ahead(gateway, ahead):
    app = create_app(gateway)
    app.extensions["read_ahead"] = ahead
    return OaiClient(app)


def fill(gateway):
    harvested = Header('żółw \\ "1"', "2020-01-01", ("x",), base_url="http://127.0.0.1/oai")
    books = [item(str(n), title=f"Łódź {n}", sets=["x"] if n % 2 else []) for n in range(14)]
    stock(gateway, *books, deletion("gone"), index=False)
    stock(gateway, item("", title="Harvested")._replace(header=harvested), index=False)


def records(pages):
    return [page.data.split(b"record>")[1:-1] for page in pages]


@on_both_databases
@pytest.mark.parametrize("selection", [{}, {"set": "source:local:x"}, {"metadataPrefix": "marc21"}])
def test_a_list_is_the_same_when_it_is_read_ahead(gateway, oai, reading_ahead, ahead, selection):
    fill(gateway)
    pages = reading_ahead.pages(**selection)
    assert records(pages) == records(oai.pages(**selection))
    assert ahead.hits == len(pages) - 3 > 0


@on_both_databases
def test_a_page_that_was_read_before_a_change_is_not_sent(gateway, oai, reading_ahead, ahead):
    fill(gateway)
    token = oai.pages()[1].token
    for _ in range(2):
        following = reading_ahead.ask("ListRecords", resumptionToken=token).token
    assert ahead._waiting
    stock(gateway, deletion("6"), index=False)
    titles = reading_ahead.ask("ListRecords", resumptionToken=following).data.decode()
    assert ("Łódź 6" in titles, "Łódź 7" in titles, ahead.hits) == (False, True, 0)


def test_a_page_is_not_given_to_another_audience(gateway, ahead):
    fill(gateway)
    asked = (Selection("oai_dc"), 1, 3)
    insider, stranger = (
        StoreRepository(gateway, Audience(frozenset(barred)), "", None, ahead)
        for barred in ([], ["source:local"])
    )
    for _ in range(2):
        insider.expect(*asked)
    assert all(each.withheld for each in stranger.columns(*asked).headings.values())
    assert not any(each.withheld for each in insider.columns(*asked).headings.values())
    assert ahead.hits == 1


def test_few_pages_wait_and_a_failure_is_left_for_the_request_to_meet(ahead):
    for key in range(100):
        ahead.start("state", key, lambda key=key: [key])
    assert [key for key in range(100) if ahead.take("state", key)] == list(range(92, 100))
    assert ahead.take("state", 99) is None
    ahead.start("state", "failing", lambda: 1 / 0)
    assert ahead.take("state", "failing") is None


def test_a_request_does_not_queue_behind_other_harvesters_pages():
    release = threading.Event()
    with closing(ReadAhead()) as ahead:
        for key in ("noticing the state", "slow", "queued"):
            ahead.start("state", key, release.wait)
        assert ahead.take("state", "queued") is None
        release.set()


@on_both_databases
@pytest.mark.parametrize("after", [0, 13, 14, 99])
@pytest.mark.parametrize("limit", [1, 50])
def test_columns_hold_what_rows_do(gateway, after, limit):
    fill(gateway)
    listings, span = gateway.store.listings, Span(after, 1000, ())
    columns = listings.columns(span, limit, ["oai_dc"])
    assert list(zip(*columns, strict=True)) == listings.page(span, limit, ["oai_dc"])
