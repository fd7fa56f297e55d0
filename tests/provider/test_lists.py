import re
from datetime import datetime, timedelta, timezone

import pytest

from provider import Set
from tests.provider.shelf import Shelf, client_for, dc, entry, ids


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
@pytest.mark.parametrize(("size", "lengths"), [(4, [3, 1]), (6, [3, 3]), (7, [3, 3, 1])])
def test_pages_and_their_tokens(verb, size, lengths):
    pages = client_for(Shelf(size), page_size=3).pages(verb)
    assert [len(page.all("header")) for page in pages] == lengths
    for number, page in enumerate(pages):
        token = page.one("resumptionToken")
        assert (token.get("cursor"), token.get("completeListSize")) == (str(3 * number), str(size))
        if page is not pages[-1]:
            assert re.fullmatch(r"[\w-]+", token.text, re.ASCII)
            expires = datetime.fromisoformat(token.get("expirationDate"))
            assert expires - datetime.fromisoformat(page.one("responseDate").text) > timedelta(1)


def test_a_single_page_has_no_token():
    (page,) = client_for(Shelf(3), page_size=3).pages()
    assert page.all("resumptionToken") == []


def test_a_token_can_be_sent_again_and_to_a_restarted_server():
    token = client_for(Shelf(), page_size=2).pages(set="maps")[0].token
    for _ in range(2):
        page = client_for(Shelf(), page_size=2).ask("ListRecords", resumptionToken=token)
        assert page.texts("identifier") == ids(5, 7)


def test_damaged_and_foreign_tokens_are_refused():
    client = client_for(Shelf(), page_size=2)
    token = client.pages()[0].token
    damaged = [token[:-2], token[1:], token[:9] + token[9:].swapcase(), token + "AAAA"]
    errors = {client.ask("ListRecords", resumptionToken=each).error for each in damaged}
    errors.add(client.ask("ListSets", resumptionToken=token).error)
    rebuilt = Shelf()
    rebuilt.numbering = lambda: "second"
    renumbered = client_for(rebuilt)
    errors.add(renumbered.ask("ListRecords", resumptionToken=token).error)
    assert errors == {"badResumptionToken"}


def test_a_page_is_capped_in_bytes_but_holds_any_one_record():
    shelf = Shelf(5)
    shelf.items[2] = entry(3, metadata=dc("long " * 1000))
    pages = client_for(shelf, page_bytes=2000).pages()
    assert [page.texts("identifier") for page in pages] == [ids(1, 2), ids(3), ids(4, 5)]


@pytest.mark.parametrize(
    ("arguments", "numbers"),
    [
        ({"from_": "2024-01-02", "until": "2024-01-02"}, (3, 4)),
        ({"from_": "2024-01-01T12:00:00Z", "until": "2024-01-02T00:00:00Z"}, (2, 3)),
        ({"from_": "2024-01-03T12:00:01Z"}, (7,)),
        ({"from_": "0001-01-01"}, range(1, 8)),
        ({"set": "maps"}, (1, 3, 5, 7)),
        ({"set": "maps:poland", "until": "2024-01-02"}, (1, 3)),
    ],
)
def test_selections(arguments, numbers):
    assert client_for(Shelf(), page_size=1).identifiers(**arguments) == ids(*numbers)


def test_datestamps_are_whole_seconds_in_utc():
    shelf = Shelf()
    warsaw = timezone(timedelta(hours=1))
    shelf.items = [
        entry(1, datestamp=datetime(2024, 1, 2, 0, 59, 59, 900_000, warsaw)),
        entry(2, datestamp=datetime(2024, 1, 1, 23, 59, 59)),
    ]
    (page,) = client_for(shelf).pages(until="2024-01-01")
    assert page.texts("datestamp") == ["2024-01-01T23:59:59Z"] * 2


def test_a_tombstone_has_its_sets_and_nothing_else():
    shelf = Shelf(1)
    shelf.items = [entry(1, deleted=True, about=b"<unwanted/>")]
    (page,) = client_for(shelf).pages(set="maps")
    assert page.one("header").get("status") == "deleted"
    assert page.texts("setSpec") == ["maps:poland"]
    assert len(page.one("record")) == 1


def test_records_edited_during_a_harvest_come_at_its_end():
    shelf = Shelf(4)
    client = client_for(shelf, page_size=2)
    token = client.pages()[0].token
    shelf.items = [*shelf.items[2:], entry(1, change=5), entry(2, change=6)]
    second = client.ask("ListRecords", resumptionToken=token)
    assert second.one("resumptionToken").get("completeListSize") == "5"
    last = client.ask("ListRecords", resumptionToken=second.token)
    assert last.texts("identifier") == ids(1, 2)
    assert last.one("resumptionToken").get("completeListSize") == "6"


def test_a_list_whose_rest_has_gone_still_ends_properly():
    shelf = Shelf(3)
    client = client_for(shelf, page_size=2)
    token = client.pages()[0].token
    shelf.items.pop()
    last = client.ask("ListRecords", resumptionToken=token)
    assert last.texts("identifier") == ids(1)
    assert last.one("resumptionToken").text is None


def test_a_list_is_counted_once_and_the_clock_is_read_first():
    calls = []

    class Watched(Shelf):
        def now(self):
            calls.append("now")
            return super().now()

        def entries(self, *arguments):
            calls.append("entries")
            return super().entries(*arguments)

        def count(self, selection):
            calls.append("count")

    pages = client_for(Watched(3), page_size=1).pages()
    assert calls == ["now", "entries", "count", "now", "entries", "now", "entries"]
    assert pages[0].one("resumptionToken").get("completeListSize") is None


def test_a_listed_entry_without_metadata_is_never_passed_over():
    shelf = Shelf(3)
    shelf.items[1] = entry(2, metadata=None)
    with pytest.raises(ValueError, match="no metadata"):
        client_for(shelf).pages()


def test_sets_are_paged_and_may_have_any_name():
    shelf = Shelf()
    shelf.known_sets.append(Set("a", "地図 <&\x00]]>", "Mapy & plany"))
    pages = client_for(shelf, page_size=3).pages("ListSets")
    assert [page.texts("setSpec") for page in pages] == [
        ["a", "maps", "maps:poland"],
        ["mapsellers"],
    ]
    assert pages[0].texts("setName")[0] == "地図 <&]]>"
    assert pages[0].texts("{*}description") == ["Mapy & plany"]
