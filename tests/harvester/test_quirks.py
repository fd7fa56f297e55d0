"""Servers that a person would call fine, and servers that lose records without a sign."""

from datetime import UTC, datetime, timedelta
from urllib.parse import unquote

import pytest

from harvester import State
from tests.harvester.conftest import harvest, without_identifiers
from tests.oai_server import Answer, cut, envelope, error, identifier, rewrite

OLD = "2020-01-01T00:00:00Z"


def page_of(records, token="", size=""):
    ending = f'<resumptionToken completeListSize="{size}">{token}</resumptionToken>'
    return Answer(envelope(f"<ListRecords>{''.join(records)}{ending}</ListRecords>"))


def record(server, number):
    return server._record(identifier(number), "oai_dc")


def serve_pages(server, pages, size=""):
    """Answer with these pages, whose tokens are their numbers."""

    def page(_):
        number = int(server.requests[-1].get("resumptionToken", 0))
        return page_of(pages[number], number + 1 if pages[number + 1 :] else "", size)

    server.fault(page, times=None)


def test_a_server_that_takes_only_post(server):
    server.only_post = True
    run = harvest(server, url=server.url + "?site=main")
    assert (run.status, run.titles) == ("complete", server.live())


@pytest.mark.parametrize("token", [" a b ", "a%7Cb%2F"])
def test_a_token_is_respelled_for_a_server_that_refuses_it(server, token):
    def page(_):
        sent = server.requests[-1].get("resumptionToken")
        if sent is None:
            return page_of([record(server, 1)], token)
        if sent == unquote(token):
            return page_of([record(server, 2)])
        return error("badResumptionToken")(None)

    server.fault(page, times=None)
    run = harvest(server)
    assert (run.status, len(run.titles), run.verdict.warnings) == ("complete", 2, ())


def test_a_server_error_dressed_as_a_protocol_error_is_retried(server):
    server.fault(error("internalError", 500), page=2)
    assert harvest(server).titles == server.live()


def test_the_size_of_each_page_announced_as_the_size_of_the_list(server):
    for page, size in enumerate((3, 3, 3, 1), 1):
        server.fault(rewrite(b'Size="10"', b'Size="%d"' % size), page=page)
    assert (harvest(server).status, len(server.requests)) == ("complete", 4)


@pytest.mark.parametrize(
    ("pages", "status"),
    [
        ([[1, 2, 1], [3, 4]], "complete"),
        # An unstable order repeats one record in place of another.
        ([[1, 2, 3], [3, 4]], "partial"),
        ([[1, 2, 3], [4, 1]], "partial"),
    ],
)
def test_repeats_that_are_counted_in_the_announced_size(server, pages, status):
    serve_pages(server, [[record(server, number) for number in page] for page in pages], size=5)
    without_identifiers(server)
    run = harvest(server)
    assert (run.status, len(run.titles)) == (status, 4)


@pytest.mark.parametrize("deleted", [True, False])
def test_an_outdated_entry_does_not_replace_the_current_one(server, deleted):
    current = record(server, 1)
    server.put(1, "Outdated", deleted=deleted)
    server.entries[identifier(1)].datestamp = OLD
    serve_pages(server, [[current], [record(server, 1), record(server, 2)]])
    server.fault(error("badVerb"), verb="GetRecord", times=None)
    run = harvest(server)
    assert (run.status, len(run.items), run.titles[identifier(1)]) == ("complete", 2, "Title 1")
    assert ("newest entries" if deleted else "outdated") in run.verdict.warnings[0]


@pytest.mark.parametrize(("sets", "deleted"), [(["a", "b"], False), (["a"], True)])
def test_a_record_that_left_one_set_lives_on_in_another(server, sets, deleted):
    live = record(server, 1)
    server.entries[identifier(1)].deleted = True
    entries = iter([live, record(server, 1)])
    if deleted:
        serve_pages(server, [list(entries)])
    else:
        server.fault(lambda _: page_of([next(entries)]), times=None)
    assert harvest(server, sets=sets).items[-1].header.deleted == deleted


def test_a_local_time_passed_off_as_utc_does_not_skip_changes(server):
    server.clock = datetime.now(UTC) + timedelta(hours=2)
    next_since = harvest(server, overlap=0).verdict.next_since
    assert datetime.fromisoformat(next_since) <= datetime.now(UTC)


def test_a_list_of_unknown_size_that_skips_as_a_record_moves_is_read_again(server):
    server.by_offset, server.by_date, server.announces = True, True, False
    server.fault(lambda _: server.put(1), page=1)
    run = harvest(server)
    assert (run.status, run.titles) == ("complete", server.live())


@pytest.mark.parametrize("size", ["", 5])
@pytest.mark.parametrize("mishap", ["cut", "killed"])
def test_a_page_lost_to_a_server_that_keeps_our_place_is_fetched_again(server, size, mishap):
    place = 0

    def page(_):
        nonlocal place
        place = place + 1 if "resumptionToken" in server.requests[-1] else 1
        return page_of([record(server, place)], "session" if place < 5 else "", size)

    server.fault(page, times=None)
    resume = None
    if mishap == "cut":
        server.fault(lambda right: cut(right) if len(server.requests) == 3 else right, times=None)
    else:
        resume, place = State.from_json(harvest(server).pages[0].state.to_json()), 2
    run = harvest(server, resume=resume)
    assert (run.status, len(run.titles)) == ("complete", 5)
