"""Each fault of the model partner alone, and pairs that need a particular rung."""

import json

import pytest

from harvester import Memory, State
from tests.harvester.conftest import harvest
from tests.model_partner import FAULTS, ModelPartner

PAIRS = [
    ("poison", "no ListIdentifiers"),
    ("poison", "one datestamp"),
    ("poison in MARC", "no GetRecord"),
    ("poison in MARC", "no ListIdentifiers", "ignores dates"),
    ("tokens expire", "until is exclusive"),
    ("tokens expire", "local time"),
    ("tokens expire", "days only"),
    ("deep pages fail", "one datestamp"),
    ("capped", "until finds nothing"),
    ("unstable order", "no size"),
    ("trailing token", "no size"),
    ("boastful", "poison"),
]


def run(partner, **options):
    options = {"memory": Memory(), "fallbacks": ["oai_dc"], "limits": {"retries": 0}, **options}
    partner.requests.clear()
    return harvest(partner, prefix="marc21", **options)


@pytest.mark.parametrize("faults", [(f,) for f in FAULTS if f != "flaky"] + PAIRS, ids=", ".join)
def test_all_that_can_be_read_arrives(faults):
    with ModelPartner(faults, records=20) as partner:
        result = run(partner)
    assert result.titles.keys() == partner.readable().keys()
    uncertain = "poison" in faults
    assert result.status == ("partial" if uncertain else "complete"), result.verdict
    assert len(partner.requests) < (500 if "no ListIdentifiers" in faults else 200)


def test_an_unreadable_record_is_named_with_the_servers_words_and_tried_again():
    with ModelPartner(["poison"]) as partner:
        first = run(partner).verdict
        assert first.lacking.keys() == partner.marked
        assert min(partner.marked) in first.problem and "NullPointerException" in first.problem
        partner.faults.clear()
        second = run(partner, since=first.next_since, memory=first.memory)
    assert (second.status, second.titles.keys()) == ("complete", partner.marked)
    assert second.verdict.memory.retry == {}


def test_a_record_from_another_format_is_replaced_once_its_own_works():
    with ModelPartner(["poison in MARC"]) as partner:
        first = run(partner).verdict
        assert "came as oai_dc" in first.warnings[-1]
        partner.faults.clear()
        second = run(partner, since=first.next_since, memory=first.memory)
    assert second.titles.keys() == partner.marked and second.verdict.warnings == ()
    assert all(b"<leader>" in item.original.data for item in second.items)


@pytest.mark.parametrize("fault", ["tokens expire", "boastful", "token needs prefix", "capped"])
def test_what_worked_is_remembered(fault):
    with ModelPartner([fault], records=40) as partner:
        memory = run(partner).verdict.memory
        asked = len(partner.requests)
        again = run(partner, memory=memory)
    assert (again.status, again.titles.keys()) == ("complete", partner.live().keys())
    assert len(partner.requests) < asked


def test_a_harvest_that_is_stopped_on_any_page_of_a_fallback_can_go_on():
    with ModelPartner(["tokens expire"], records=14) as partner:
        pages = run(partner).pages
        for number, page in enumerate(pages, 1):
            had = {item.header.identifier for each in pages[:number] for item in each.items}
            rest = run(partner, resume=State.from_json(page.state.to_json()))
            assert (rest.status, had.union(rest.titles)) == ("complete", partner.live().keys())


def test_single_requests_are_spread_over_runs():
    limits, titles, resume = {"single_requests": 12, "retries": 0}, {}, None
    with ModelPartner(["ignores dates"]) as partner:
        partner.fault(lambda right: setattr(right, "status", 500), times=None)
        for status in ("partial", "complete"):
            result = run(partner, limits=limits, resume=resume)
            titles, resume = titles | result.titles, result.pages[-1].state
            assert result.status == status, result.verdict.problem
    assert titles.keys() == partner.live().keys()


def test_a_healthy_partner_is_asked_nothing_extra():
    with ModelPartner() as partner:
        verdict = run(partner).verdict
        assert len(partner.requests) == 6
        verdict = run(partner, since=verdict.next_since, memory=verdict.memory).verdict
        run(partner, since=verdict.next_since, memory=verdict.memory)
    assert [request["verb"] for request in partner.requests] == ["Identify", "ListRecords"]


def test_date_windows_that_release_0_1_stored_are_read(server):
    times = [f"2024-01-01T{time}Z" for time in ("05:00:00", "07:00:00", "07:00:01")]
    windows = [[None, *times[:2], True], [None, times[2], None, True]]
    stored = json.dumps({"windows": windows, "token": "x", "received": 4, "seams": []})
    result = harvest(server, resume=State.from_json(stored))
    assert (result.status, len(result.titles)) == ("complete", 6)
