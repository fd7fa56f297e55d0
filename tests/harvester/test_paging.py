import itertools
import re
import threading
from dataclasses import replace

import pytest

from harvester import Client, Harvest, HarvestError, State, recheck
from tests.harvester.conftest import QUICK, harvest, without_identifiers
from tests.oai_server import Answer, OaiServer, answer, envelope, error, identifier, rewrite


def token_page(token):
    return Answer(
        envelope(f"<ListRecords><resumptionToken>{token}</resumptionToken></ListRecords>")
    )


def test_a_healthy_list_is_complete(server):
    run = harvest(server)
    assert run.titles == server.live()
    assert (run.status, run.verdict.received, run.verdict.announced) == ("complete", 10, 10)
    assert (run.verdict.warnings, len(server.requests)) == ((), 4)
    assert run.items[4].position == f"{server.url}, page 2, record 2"


def test_a_refused_token_restarts_the_list(server):
    server.fault(error("badResumptionToken"), page=2)
    run = harvest(server)
    assert (run.status, run.titles, run.verdict.received) == ("complete", server.live(), 10)
    assert "begun again" in run.verdict.warnings[0]


@pytest.mark.parametrize("seconds", [True, False])
@pytest.mark.parametrize("life", [1, 2])
def test_tokens_that_keep_expiring_lead_to_date_windows(seconds, life):
    with OaiServer() as server:
        for number in (7 * n % 23 for n in range(23)):
            server.put(number)
            server.tick(hours=9)
        server.seconds, server.token_life = seconds, life
        run = harvest(server)
    assert (run.status, run.titles) == ("complete", server.live())
    assert (run.verdict.received, run.verdict.announced) == (23, 23)


def test_a_window_that_cannot_be_cut_is_partial_and_the_rest_arrives(server):
    for number in range(1, 8):
        server.entries[identifier(number)].datestamp = "2024-01-01T00:30:00Z"
    server.token_life = 1
    run = harvest(server)
    assert (run.status, run.verdict.next_since) == ("partial", None)
    assert set(run.titles) == {identifier(n) for n in (1, 2, 3, 8, 9, 10)}


def test_windows_end_when_the_server_ignores_dates(server):
    server.token_life, server.obeys_dates = 1, False
    assert harvest(server).status == "partial"
    assert len(server.requests) < 40


def test_a_harvest_goes_on_from_a_stored_state(server):
    first = harvest(server)
    server.requests.clear()
    rest = harvest(server, resume=State.from_json(first.pages[1].state.to_json()))
    assert list(rest.titles) == list(first.titles)[6:]
    assert (rest.verdict, len(server.requests)) == (first.verdict, 2)


@pytest.mark.parametrize("refusal", [error("noRecordsMatch"), answer(b"gone", 404)])
def test_a_stored_token_that_has_died_restarts_the_list(server, refusal):
    state = harvest(server).pages[1].state
    server.fault(refusal, page=3, times=2)
    run = harvest(server, resume=state)
    assert (run.status, run.titles) == ("complete", server.live())


@pytest.mark.parametrize("fresh_tokens", [False, True])
def test_a_list_that_goes_in_circles_is_partial(server, fresh_tokens):
    page = server.respond({"verb": "ListRecords", "metadataPrefix": "oai_dc"}, {}).body
    tokens = itertools.count(step=fresh_tokens)
    without_identifiers(server)
    server.fault(
        lambda _: Answer(re.sub(rb"[\w=-]+(?=</resum)", b"t%d" % next(tokens), page)), times=None
    )
    run = harvest(server)
    assert (run.status, len(run.titles), run.verdict.resumable) == ("partial", 3, False)
    assert "never ends" in run.verdict.problem
    assert len(server.requests) < 40


def test_a_cursor_that_keeps_its_token_is_followed_while_it_advances(server):
    pages = iter(
        f"<ListRecords>{server._record(name, 'oai_dc')}<resumptionToken>{token}</resumptionToken>"
        "</ListRecords>"
        for name, token in zip(server.entries, ["same"] * 9 + [""], strict=True)
    )
    server.fault(lambda _: Answer(envelope(next(pages))), times=None)
    run = harvest(server)
    assert (run.status, run.titles) == ("complete", server.live())


def test_pages_with_only_a_token_are_followed(server):
    server.page_size = 10
    page = server.respond({"verb": "ListRecords", "metadataPrefix": "oai_dc"}, {})
    pages = iter([*map(token_page, range(60)), page])
    server.fault(lambda _: next(pages), times=None)
    run = harvest(server)
    assert (run.status, run.titles) == ("complete", server.live())


def test_endless_empty_pages_are_partial(server):
    pages = map(token_page, itertools.count())
    without_identifiers(server)
    server.fault(lambda _: next(pages), times=None)
    assert harvest(server, limits={"empty_pages": 5}).status == "partial"


def test_an_edit_during_the_run_comes_with_the_next(server):
    server.fault(lambda _: server.put(1, "Edited"), page=2)
    server.fault(lambda _: server.put(10, "Later still"), page=3)
    first = harvest(server, overlap=60)
    assert first.verdict.next_since == "2024-01-03T09:59:01Z"
    second = harvest(server, since=first.verdict.next_since)
    assert sorted(second.titles.values()) == ["Edited", "Later still"]


@pytest.mark.parametrize("by_date", [False, True])
def test_a_list_that_skips_a_record_as_it_shifts_is_read_again(server, by_date):
    server.by_offset, server.by_date = True, by_date
    server.fault(lambda _: server.put(1) if by_date else server.vanish(1), page=1)
    run = harvest(server)
    assert run.status == "complete"
    assert run.titles.items() >= server.live().items()


@pytest.mark.parametrize(
    ("claims", "sent"),
    [(False, ["2024-01-01"]), (True, ["2024-01-01T13:00:00Z", "2024-01-01"])],
)
def test_days_are_used_where_times_are_not_taken(server, claims, sent):
    server.seconds, server.takes_seconds = claims, False
    run = harvest(server, since="2024-01-01T13:00:00Z")
    assert [*dict.fromkeys(each["from"] for each in server.requests if "from" in each)] == sent
    assert (run.status, len(run.titles)) == ("complete", 10)


def test_a_server_that_refuses_every_date_is_asked_for_everything(server):
    server.fault(error("badArgument"), times=2)
    run = harvest(server, since="2024-01-02T13:00:00Z")
    assert (run.status, len(run.titles)) == ("complete", 10)


@pytest.mark.parametrize(
    "empty",
    [error("noRecordsMatch"), error("noRecordsMatch", 422), answer(envelope("<ListRecords/>"))],
)
def test_an_empty_list_is_complete_and_a_lost_set_is_noticed(server, empty):
    server.fault(empty, times=None)
    server.set_names = {"maps:old": "Old maps"}
    run = harvest(server, sets=["maps", "gone"])
    assert (run.status, run.items) == ("complete", [])
    assert run.verdict.next_since == "2024-06-01T11:50:00Z"
    assert run.verdict.warnings == ("The repository no longer lists the set 'gone'.",)


@pytest.mark.parametrize(
    ("announced", "accept", "status"),
    [
        (b"6", False, "complete"),
        (b"10", False, "partial"),
        (b"", False, "partial"),
        (b"10", True, "complete"),
    ],
)
def test_no_records_match_later_in_the_list(server, announced, accept, status):
    server.fault(rewrite(b'Size="10"', b'Size="%b"' % announced), times=None)
    server.fault(error("noRecordsMatch"), page=3, times=None)
    server.obeys_dates = False
    without_identifiers(server)
    assert harvest(server, accept_short=accept).status == status


@pytest.mark.parametrize(("checkable", "status"), [(True, "complete"), (False, "partial")])
def test_a_size_is_taken_to_be_wrong_only_if_other_ways_agree(server, checkable, status):
    server.fault(rewrite(b'Size="10"', b'Size="25"'), verb=None, times=None)
    server.obeys_dates = checkable
    verdict = harvest(server).verdict
    assert (verdict.status, verdict.received, verdict.announced) == (status, 10, 25)
    assert "accept" not in verdict.advice


def test_a_list_that_shrinks_and_grows_back_is_read_again(server):
    server.by_offset = True
    server.fault(lambda _: server.vanish(1), page=1)
    server.fault(lambda _: server.put(11), page=2)
    run = harvest(server)
    assert run.status == "complete" and run.titles.items() >= server.live().items()


@pytest.mark.parametrize("page", [0, 1])
@pytest.mark.parametrize("shifts", [True, False])
def test_a_list_is_read_again_only_if_it_shifted_during_a_break(server, page, shifts):
    server.by_offset = True
    state = State.from_json(harvest(server).pages[page].state.to_json())
    server.vanish(1 if shifts else 9)
    server.put(11)
    run = harvest(server, resume=state)
    assert (run.status, run.titles == server.live()) == ("complete", shifts)


@pytest.mark.parametrize("sizes", [(10, 7, 4, 1), (4, 7, 10, 10), (10, 11, 12, 13)])
def test_sizes_that_count_down_or_grow_are_no_cause_for_doubt(server, sizes):
    for page, size in enumerate(sizes, 1):
        server.fault(rewrite(b'Size="10"', b'Size="%d"' % size), page=page)
    assert (harvest(server).status, len(server.requests)) == ("complete", 4)


def test_several_sets_are_read_in_turn(server):
    for number, sets in {1: ("a",), 2: ("a", "b"), 3: ("b",)}.items():
        server.put(number, sets=sets)
    run = harvest(server, sets=["a", "b"])
    assert (run.status, list(run.titles)) == ("complete", [identifier(n) for n in (1, 2, 3)])


def test_exactly_one_page_is_fetched_ahead_and_an_abandoned_harvest_is_partial(server):
    second = threading.Event()
    server.fault(lambda _: second.set(), page=2)
    with Client(server.url) as client:
        run = Harvest(client)
        pages = iter(run)
        next(pages)
        assert second.wait(10)
        pages.close()
    assert (len(server.requests), run.verdict.status) == (2, "partial")


def test_stopping_ends_a_stalled_request(server):
    stop = threading.Event()
    server.fault(lambda right: stop.set() or replace(right, wait=600), page=2)
    with Client(server.url, stop=stop) as client:
        run = Harvest(client)
        assert len(list(run)) == 1
    assert (run.verdict.status, run.verdict.resumable) == ("partial", True)


@pytest.mark.parametrize("get_record_works", [True, False])
def test_recheck_tells_the_gone_from_the_skipped(server, get_record_works):
    server.vanish(2)
    if not get_record_works:
        server.fault(error("badVerb"), verb="GetRecord", times=None)
    with Client(server.url) as client:
        found = recheck(client, [identifier(1), identifier(2)])
        assert [item.header.deleted for item in found] == [False, True]


def test_recheck_deletes_nothing_on_a_doubt(server):
    server.fault(answer(status=500), verb=None, times=None)
    with Client(server.url, limits=QUICK) as client, pytest.raises(HarvestError):
        next(recheck(client, [identifier(1)]))
