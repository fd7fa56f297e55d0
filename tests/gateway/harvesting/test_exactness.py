"""Runs that keep the copy exact against the odds, and surprises that they announce."""

import time
from dataclasses import replace

import pytest

from crosswalks.meaning import work_url
from gateway.harvesting.harvests import _to_start, harvest_source
from gateway.harvesting.sources import add_source, edit_source
from gateway.store.sources import Source
from schemas.namespaces import DC, OAI, OAI_DC
from tests.gateway.harvesting.conftest import lines, mirror, rows
from tests.gateway.stocking import on_both_databases
from tests.model_partner import ModelPartner
from tests.oai_server import Entry, answer, envelope, error, identifier, rewrite


def harvest(gateway, **options):
    return harvest_source(gateway, "partner", **options)


def surprise(cli, *options):
    (report,) = lines(cli("harvest", "--json", *options, status=3))
    (said,) = report["surprises"]
    assert said in report["warnings"] and f"`gateway undo {report['run']}`" in said
    assert lines(cli("runs", str(report["run"]), "--json"))[0]["surprises"] == [said]
    return said


def test_a_stuck_full_run_does_not_stop_the_changes(gateway, partner):
    harvest(gateway)
    partner.fault(answer(b"No deep paging", 403), page=3, times=None)
    for number in (11, 12):
        partner.put(number)
        partner.delete(number - 10)
        assert harvest(gateway, full=number == 11).status == "partial"
        assert mirror(gateway) == partner.live()


def test_after_two_incomplete_full_runs_the_next_is_incremental_and_warns(gateway):
    with ModelPartner() as partner:
        add_source(gateway, "partner", partner.url)
        harvest(gateway)
        partner.faults = {"capped", "until finds nothing", "no GetRecord"}
        partner.set_names = {}
        assert [harvest(gateway, full=True).status, harvest(gateway).status] == ["partial"] * 2
        report = harvest(gateway)
    assert (report.status, report.full) == ("complete", False)
    assert "may not be exact" in report.warnings[-1]


def test_an_unreadable_record_is_kept_and_the_sweep_goes_on(gateway):
    with ModelPartner() as partner:
        add_source(gateway, "partner", partner.url)
        harvest(gateway)
        partner.faults = {"poison"}
        del partner.entries[min(partner.entries.keys() - partner.marked)]
        report = harvest(gateway, full=True)
        assert (report.status, report.lacking.keys()) == ("partial", partner.marked)
        assert mirror(gateway) == partner.live()
        partner.faults = set()
        report = harvest(gateway)
    assert (report.status, report.full, report.lacking) == ("complete", False, {})


def test_a_sweep_does_not_believe_a_get_record_that_denies_everything(gateway, partner):
    harvest(gateway)
    partner.by_offset, partner.announces = True, False
    partner.fault(lambda _: partner.vanish(1), page=1)
    partner.fault(error("idDoesNotExist"), verb="GetRecord", times=None)
    harvest(gateway, full=True)
    assert identifier(4) in mirror(gateway)


@pytest.mark.parametrize("fault", ["local time", "from finds nothing", "wrong quiet code"])
def test_changes_arrive_whatever_the_partner_makes_of_from(make_gateway, fault):
    gateway = make_gateway(harvest_backoff=0)
    with ModelPartner([fault]) as partner:
        add_source(gateway, "partner", partner.url)
        for changes in ((), (), ("add", "delete"), ("edit",)):
            for kind in changes:
                partner.change(kind)
            assert (harvest(gateway).status, mirror(gateway)) == ("complete", partner.live())


def test_the_margin_for_local_time_ends_once_a_fresh_record_shows_utc(make_gateway, server):
    gateway = make_gateway()
    add_source(gateway, "partner", server.url)
    harvest(gateway)
    server.put(1, "Fresh")
    assert harvest(gateway).counts.seen == 1
    server.tick(hours=1)
    assert [harvest(gateway).counts.seen for _ in range(2)] == [1, 0]


def test_a_backdated_record_arrives_within_a_month(gateway, partner, monkeypatch):
    harvest(gateway)
    partner.entries[identifier(11)] = Entry("Backdated", "2020-01-01T00:00:00Z")
    assert harvest(gateway).counts.added == 0
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 31 * 86_400)
    assert harvest(gateway).counts.added == 1


@on_both_databases
def test_tombstones_for_much_of_a_source_are_applied_and_announced(gateway, partner, cli):
    harvest(gateway)
    for number in range(1, 8):
        partner.delete(number)
    assert "7 of the 10" in surprise(cli)
    assert len(mirror(gateway)) == 3
    cli("harvest")


@on_both_databases
@pytest.mark.parametrize("renamed", [True, False])
def test_renamed_identifiers_are_told_from_new_records(gateway, partner, cli, renamed):
    harvest(gateway)
    for number in range(1, 11):
        partner.put(number + 100, f"Title {number}" if renamed else None)
    assert "renamed" in surprise(cli) if renamed else not harvest(gateway).surprises


def test_records_from_outside_the_set_are_announced(gateway, partner, cli):
    for number in range(1, 11):
        partner.put(number, sets=("maps",))
    edit_source(gateway, "partner", sets=["maps"])
    partner.fault(rewrite(b"<setSpec>maps", b"<setSpec>theses"), page=2, times=None)
    assert "3 records came from outside" in surprise(cli)


@pytest.mark.parametrize("newer", [1, 9])
def test_different_records_under_one_identifier_are_announced(partner, cli, newer):
    partner.put(newer, "Salt roads")
    partner.tick(hours=1)
    partner.fault(rewrite(b":0009<", b":0001<"), times=None)
    assert "Salt roads" in surprise(cli)


def test_two_versions_under_one_identifier_only_warn(gateway, partner):
    partner.fault(rewrite(b":0009<", b":0001<"), times=None)
    report = harvest(gateway)
    assert (report.surprises, mirror(gateway)[identifier(1)]) == ([], "Title 9")
    assert "two titles" in report.warnings[-1]


def test_changes_during_an_empty_spell_are_asked_for_again(gateway, partner):
    harvest(gateway)
    partner.put(11)
    partner.fault(error("noRecordsMatch"), times=None)
    assert "no records at all" in harvest(gateway).warnings[0]
    partner.heal()
    assert harvest(gateway).counts.added == 1


def test_identifiers_that_pass_to_other_records_are_announced(gateway, partner, cli):
    harvest(gateway)
    for number in range(1, 11):
        partner.put(number, f"Another{number}")
    assert "stand for different records" in surprise(cli)


def test_an_empty_first_harvest_warns(gateway, partner):
    partner.entries.clear()
    assert "gave no records" in harvest(gateway).warnings[0]


@on_both_databases
def test_a_record_deleted_by_hand_that_comes_back_warns(gateway, partner, cli):
    harvest(gateway)
    cli("record", "delete", rows(gateway)[2].id)
    assert identifier(3) in harvest(gateway, full=True).warnings[0]


def test_a_format_with_no_mapping_warns(gateway, server):
    server.formats, server.delivers = ["odd"], {"odd", "oai_dc"}
    server.fault(rewrite(b"purl.org/dc", b"example.org/odd"), times=None)
    server.fault(rewrite(b"oai_dc/", b"odd/"), times=None)
    server.fault(rewrite(b"oai_dc:dc", b"oai_dc:odd"), times=None)
    assert "no mapping for the format odd" in add_source(gateway, "odd", server.url).warnings[0]


@on_both_databases
def test_a_discarded_record_is_skipped_until_it_changes(gateway, partner, cli):
    partner.put(3, "<unclosed>")
    harvest(gateway)
    cli("quarantine", "discard", "--all")
    assert lines(cli("harvest", "--full", "--json"))[0]["skipped"] == 1
    partner.put(3, "<unclosed>again")
    assert harvest(gateway).counts.quarantined == 1


@pytest.mark.parametrize(
    ("sent", "title"),
    [
        ("K&amp;#246;ln &amp;amp; Bonn, p &amp;lt; 0.01", "Köln & Bonn, p < 0.01"),
        ("Caf&amp;amp;eacute; &amp;unknown; R&amp;D", "Café &unknown; R&D"),
        ("Delta<br>epsilon <b>open", "Delta epsilon open"),
        ("<p>One<p>two</i>", "One two"),
    ],
)
def test_entities_and_stray_html_are_mended(gateway, partner, sent, title):
    partner.put(1, sent)
    assert harvest(gateway).counts.quarantined == 0
    assert mirror(gateway)[identifier(1)] == title


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("doi:10.5555/ABC", "https://doi.org/10.5555/abc"),
        ("hdl:1902.1/77", "https://hdl.handle.net/1902.1/77"),
        ("oai:example.org:123456789/5", None),
    ],
)
def test_a_number_that_is_only_in_the_header_gives_a_link(gateway, partner, cli, name, link):
    partner.entries = {name: partner.entries[identifier(1)]}
    harvest(gateway)
    cli("remap", "partner")
    assert work_url(rows(gateway)[0].record, gateway.attributes) == link


def test_many_sets_are_not_read_again_by_each_run(gateway, server):
    server.set_names = {f"s{number}": "Set" for number in range(300)}
    add_source(gateway, "partner", server.url, sets=["s1"])
    server.put(1, sets=("s1", "unlisted"))
    server.requests.clear()
    assert [harvest(gateway).status for _ in range(3)] == ["complete"] * 3
    assert server.asked("ListSets") == []


def static_file(titles):
    records = "".join(
        f"<o:record><o:header><o:identifier>oai:s:{number}</o:identifier><o:datestamp>2020-01-01"
        f"</o:datestamp></o:header><o:metadata><d:dc><dc:title>{title}</dc:title></d:dc>"
        "</o:metadata></o:record>"
        for number, title in titles.items()
    )
    return (
        f'<Repository xmlns="{OAI}static-repository" xmlns:o="{OAI}" xmlns:d="{OAI_DC}" '
        f'xmlns:dc="{DC}"><Identify><o:repositoryName>Small</o:repositoryName></Identify>'
        f"<ListRecords metadataPrefix='oai_dc'>{records}</ListRecords></Repository>"
    ).encode()


def test_a_static_repository_is_fetched_once_a_run_and_swept(gateway, server):
    files = [static_file({1: "One", 2: "R&D", 11: "Eleven"})]
    server.fault(lambda right: replace(right, body=files[-1]), verb=None, times=None)
    assert add_source(gateway, "partner", server.url).source.title == "Small"
    assert harvest(gateway).counts.added == 3
    files.append(static_file({2: "Two", 11: "Eleven"}))
    server.requests.clear()
    assert (harvest(gateway).status, len(server.requests)) == ("complete", 1)
    assert mirror(gateway) == {"oai:s:2": "Two", "oai:s:11": "Eleven"}
    files.append(files[-1][:-30])
    assert "breaks off" in harvest(gateway).error


def test_the_partners_own_words_are_shown(gateway, partner):
    said = envelope('<error code="internalError">Solr is down</error>')
    partner.fault(answer(said, 500), verb=None, times=None)
    assert "Solr is down" in harvest(gateway).error


def test_sources_on_a_busy_host_leave_a_worker_for_other_hosts():
    slow = [Source(f"j{n}", "harvest", url=f"http://slow.example/{n}") for n in range(6)]
    other = Source("other", "harvest", url="http://other.example/oai")
    assert _to_start([*slow, other], [], 4) == [slow[0], other, slow[1]]
    assert _to_start(slow[3:], slow[:3], 4) == []
    assert _to_start(slow, [], 1) == slow[:1]
