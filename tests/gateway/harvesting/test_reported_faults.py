"""Harvests of partners with faults that are reported from the field."""

import itertools
import random
from dataclasses import replace

import pytest

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from tests.gateway.harvesting.conftest import lines, mirror
from tests.model_partner import ModelPartner
from tests.oai_server import answer, envelope, identifier, rewrite


def report_of(cli):
    return lines(cli("harvest", "--json"))[0]


def follows_changes(gateway, server, cli):
    cli("source", "add", "partner", server.url)
    assert (report_of(cli)["status"], mirror(gateway)) == ("complete", server.live())
    for number in range(11, 16):
        server.put(number)
    server.delete(2)
    assert (report_of(cli)["status"], mirror(gateway)) == ("complete", server.live())


def test_namespaces_spelt_with_https(gateway, server, cli):
    """DSpace/xoai#71"""
    server.fault(rewrite(b'="http://', b'="https://'), verb=None, times=None)
    follows_changes(gateway, server, cli)


def test_php_notices_after_the_envelope(gateway, server, cli):
    """findsorguk/findsorguk#843"""
    notice = b"<br />\n<b>Notice</b>: Undefined index: creator in <b>OaiDc.php</b><br />\n"
    server.fault(lambda right: replace(right, body=right.body + notice * 3), times=None)
    follows_changes(gateway, server, cli)


def test_every_token_gives_the_first_page_again(gateway, server, cli, monkeypatch):
    """coneda/kor#55"""
    listing = server._list
    monkeypatch.setattr(
        server, "_list", lambda query, **how: listing({**query, "after": ""}, **how)
    )
    follows_changes(gateway, server, cli)


def test_long_responses_break_off_at_changing_places(gateway, server, cli):
    """eScholarship/jschol#898"""
    chance = random.Random(1)
    server.fault(lambda r: replace(r, body=r.body[: chance.randint(800, 1000)]), times=None)
    follows_changes(gateway, server, cli)


def test_a_token_is_now_and_then_an_illegal_argument(gateway, server, cli):
    """code4lib/ruby-oai#107"""
    refusal = envelope('<error code="badArgument">Illegal argument resumptionToken</error>')
    for page in (2, 3):
        turns = itertools.cycle([answer(refusal), lambda right: right])
        server.fault(lambda right, turns=turns: next(turns)(right), page=page, times=None)
    follows_changes(gateway, server, cli)


def test_a_source_with_a_mapping_falls_back_to_dc_only_if_allowed(gateway, cli):
    with ModelPartner(["poison in MARC"], records=9) as partner:
        cli("source", "add", "partner", partner.url, "--prefix", "marc21", "--mapping", "marc21")
        assert harvest_source(gateway, "partner").lacking.keys() == partner.marked
        cli("source", "edit", "partner", "--allow-dc")
        assert (report_of(cli)["status"], mirror(gateway)) == ("complete", partner.live())


def test_the_first_stray_tombstone_is_not_believed(gateway, partner):
    harvest_source(gateway, "partner")
    partner.put(11)
    partner.delete(2)
    stray = (
        f'<record><header status="deleted"><identifier>{identifier(1)}</identifier>'
        f"<datestamp>{partner.tick(hours=1)}</datestamp></header></record></ListRecords>"
    )
    partner.fault(rewrite(b"</ListRecords>", stray.encode()), times=None)
    report = harvest_source(gateway, "partner")
    assert (report.status, report.counts.deleted) == ("complete", 1)
    assert mirror(gateway) == partner.live()
    assert any(identifier(1) in warning for warning in report.warnings)


@pytest.mark.parametrize("status", [403, 500])
def test_tombstones_are_applied_where_get_record_fails(gateway, partner, status):
    harvest_source(gateway, "partner")
    partner.fault(answer(b"Withdrawn", status), verb="GetRecord", times=None)
    for number in range(1, 6):
        partner.delete(number)
    assert harvest_source(gateway, "partner").status == "complete"
    assert mirror(gateway) == partner.live()
    assert len({request["identifier"] for request in partner.asked("GetRecord")}) == 3


def test_a_partner_that_lists_only_by_set_settles(gateway):
    with ModelPartner(["only by set", "no size"], records=9) as partner:
        add_source(gateway, "partner", partner.url)
        assert "in no set may be missing" in " ".join(harvest_source(gateway, "partner").warnings)
        for changes in (("add", "delete"), (), ()):
            for kind in changes:
                partner.change(kind)
            partner.tick(days=1)
            report = harvest_source(gateway, "partner")
            assert (report.status, report.full) == ("complete", False)
            assert mirror(gateway) == partner.live()
        partner.faults.add("from finds nothing")
        partner.change("add")
        assert harvest_source(gateway, "partner").status == "complete"
        assert mirror(gateway) == partner.live()


def test_a_bad_first_record_does_not_hide_a_partner_that_needs_dates(gateway):
    with ModelPartner(["needs from", "poison"], records=9) as partner:
        partner.marked = {identifier(1)}
        add_source(gateway, "partner", partner.url, prefix="oai_dc")
        assert harvest_source(gateway, "partner").lacking.keys() == partner.marked
        assert mirror(gateway) == partner.readable()
