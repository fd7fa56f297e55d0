import threading
from dataclasses import replace

import pytest

from gateway.harvesting.harvests import harvest_source, harvest_sources
from gateway.harvesting.sources import add_source, claim_name, edit_source, partner_sets
from gateway.model.audience import Audience
from tests.gateway.harvesting.conftest import lines, mirror, rows
from tests.gateway.stocking import on_both_databases
from tests.oai_server import OaiServer, answer, error, identifier


def cut_every_list(partner):
    partner.obeys_dates = False
    partner.fault(error("noRecordsMatch"), page=2, verb=None, times=None)


@on_both_databases
def test_a_source_is_harvested_in_full_and_then_for_its_changes(gateway, partner, cli):
    (first,) = lines(cli("harvest", "--json"))
    assert first.items() >= {"source": "partner", "status": "complete", "added": 10}.items()
    assert (first["received"], first["announced"], first["full"]) == (10, 10, True)
    partner.put(1, "Edited")
    partner.delete(2)
    partner.put(11)
    (second,) = lines(cli("harvest", "partner", "--json"))
    assert [second[key] for key in ("seen", "added", "updated", "deleted")] == [3, 1, 1, 1]
    assert mirror(gateway) == partner.live()
    assert len(list(gateway.index.matching_ids("edited", Audience()))) == 1


@on_both_databases
def test_a_server_that_ignores_from_moves_no_datestamp(gateway, partner):
    partner.obeys_dates = False
    harvest_source(gateway, "partner")
    before = rows(gateway)
    assert harvest_source(gateway, "partner").counts.unchanged == 10
    assert rows(gateway) == before


@on_both_databases
def test_a_broken_run_goes_on_from_its_token_and_then_catches_up(gateway, partner, cli):
    partner.fault(lambda right: partner.requests[2:] and answer(b"Down", 502)(right), times=None)
    assert "HTTP 502" in cli("harvest", status=3).stderr
    partner.heal()
    partner.put(1, "Edited meanwhile")
    partner.requests.clear()
    report = harvest_source(gateway, "partner")
    assert (report.status, report.resumed, report.counts.seen) == ("complete", True, 5)
    assert "resumptionToken" in partner.requests[0]
    assert mirror(gateway) == partner.live()


@on_both_databases
def test_the_next_from_is_kept_only_after_a_complete_run(gateway, partner):
    cut_every_list(partner)
    assert harvest_source(gateway, "partner").status == "partial"
    partner.heal()
    partner.requests.clear()
    assert harvest_source(gateway, "partner").counts.added == 7
    assert not any("from" in request for request in partner.requests)


@on_both_databases
def test_a_long_wait_is_kept_between_runs(gateway, partner, cli):
    partner.fault(answer(status=503, Retry_After="3600"), page=2)
    (first,) = lines(cli("harvest", "--json", status=3))
    partner.requests.clear()
    (second,) = lines(cli("harvest", "--json", status=3))
    assert (first["status"], second["status"], partner.requests) == ("deferred", "deferred", [])
    assert second["not_before"] == first["not_before"]
    cli("harvest", "--force")
    assert mirror(gateway) == partner.live()


@on_both_databases
def test_bad_records_are_repaired_or_quarantined_and_the_rest_go_in(gateway, partner, cli):
    partner.put(1, "One\x0btwo")
    partner.put(2, "")
    partner.put(3, "<unclosed>Open")
    (report,) = lines(cli("harvest", "--json", status=3))
    assert (report["status"], report["added"], report["quarantined"]) == ("complete", 8, 2)
    assert report["repairs"] == {"control-character": 1}
    assert "no metadata" in gateway.store.quarantine.entries()[0].reason


@on_both_databases
def test_partners_sets_are_kept_beneath_the_source_with_their_names(gateway, partner):
    partner.set_names = {"maps": "Mapy i plany", "??": "Odd"}
    partner.put(1, sets=("maps", "??"))
    harvest_source(gateway, "partner")
    assert partner_sets(gateway, "partner") == {"maps": "Mapy i plany", "~3F~3F": "Odd"}
    assert rows(gateway)[0].sets == (
        "source:partner",
        "source:partner:maps",
        "source:partner:~3F~3F",
    )


@on_both_databases
def test_sources_run_at_once_and_fail_apart(gateway, partner, cli):
    both = threading.Barrier(2, timeout=20)
    with OaiServer(2) as broken:
        add_source(gateway, "broken", broken.url)
        for each in (partner, broken):
            each.fault(lambda right: both.wait() * 0 or right, page=1)
        broken.fault(answer(status=403))
        reports = lines(cli("harvest", "--json", status=3))
    assert {r["source"]: r["status"] for r in reports} == {
        "broken": "failed",
        "partner": "complete",
    }
    assert not both.broken
    cli("harvest", "broken", status=1)


@on_both_databases
def test_two_sources_on_one_host_take_turns(gateway, partner):
    add_source(gateway, "twin", partner.url)
    partner.fault(lambda right: replace(right, wait=0.01), times=None)
    assert [report.status for report in harvest_sources(gateway)] == ["complete"] * 2
    assert partner.most_at_once == 1


@on_both_databases
def test_two_runs_of_a_source_cannot_overlap(gateway, partner, cli):
    with gateway.store.claims.hold(claim_name("partner")):
        assert "under way" in cli("harvest", status=3).stderr
        assert "being harvested" in cli("source", "remove", "partner", status=1).stderr
    assert partner.requests == []


@on_both_databases
def test_a_run_whose_claim_was_taken_over_stores_nothing_more(gateway, partner):
    def lose_claim(*_):
        gateway.store.database.execute_many("DELETE FROM claims WHERE ? = 1", [(1,)])

    report = harvest_source(gateway, "partner", on_progress=lose_claim)
    assert (report.status, len(mirror(gateway))) == ("failed", 3)


@on_both_databases
def test_runs_are_kept_and_shown(partner, cli):
    partner.fault(answer(b"Go away", 403))
    cli("harvest", status=1)
    cli("harvest")
    assert [run["status"] for run in lines(cli("runs", "partner", "--json"))] == [
        "complete",
        "failed",
    ]
    assert "Go away" in cli("runs", "1").stdout
    assert all(
        word in cli("source", "show", "partner").stdout for word in ("failed", "Test Library")
    )
    assert "Did you mean 'partner'" in cli("runs", "--source", "partnr", status=1).stderr


@on_both_databases
def test_a_sweep_finds_silent_deletions_but_only_after_a_complete_list(gateway, partner):
    harvest_source(gateway, "partner")
    partner.vanish(1, 2)
    partner.put(3, "")
    assert harvest_source(gateway, "partner").counts.deleted == 0
    cut_every_list(partner)
    assert harvest_source(gateway, "partner", full=True).counts.deleted == 0
    partner.heal()
    assert harvest_source(gateway, "partner", full=True).counts.deleted == 2
    assert mirror(gateway).keys() == partner.live().keys()


@on_both_databases
def test_a_sweep_spares_a_record_that_the_list_skipped(gateway, partner):
    harvest_source(gateway, "partner")
    partner.by_offset, partner.announces = True, False
    partner.fault(lambda _: partner.vanish(1), page=1)
    assert harvest_source(gateway, "partner", full=True).counts.deleted == 0
    assert identifier(4) in mirror(gateway)


@on_both_databases
def test_a_record_that_leaves_the_chosen_set_is_swept(gateway, partner):
    for number in (1, 2, 3):
        partner.put(number, sets=("maps",))
    edit_source(gateway, "partner", sets=["maps"])
    harvest_source(gateway, "partner")
    partner.put(3, sets=("books",))
    harvest_source(gateway, "partner", full=True)
    assert list(mirror(gateway)) == [identifier(1), identifier(2)]


@on_both_databases
@pytest.mark.parametrize("left", [2, 0])
def test_a_mass_deletion_waits_for_confirmation(gateway, partner, cli, left):
    partner.page_size = 60
    for number in range(11, 101):
        partner.put(number)
    cli("harvest")
    partner.vanish(*range(left + 1, 101))
    held = cli("harvest", "--full", "--json", status=3)
    assert (lines(held)[0]["held"], len(mirror(gateway))) == (100 - left, 100)
    assert "gateway harvest partner --confirm-deletions" in held.stderr
    assert "deletions are held" in cli("harvest").stderr
    (done,) = lines(cli("harvest", "partner", "--confirm-deletions", "--json"))
    assert (done["deleted"], done["held"], mirror(gateway)) == (100 - left, 0, partner.live())


@on_both_databases
def test_held_deletions_lapse_when_the_records_come_back(gateway, partner):
    harvest_source(gateway, "partner")
    entries, partner.entries = partner.entries, {}
    assert harvest_source(gateway, "partner", full=True).held == 10
    partner.entries = entries
    report = harvest_source(gateway, "partner", full=True)
    assert (report.status, report.held, report.counts.unchanged) == ("complete", 0, 10)
