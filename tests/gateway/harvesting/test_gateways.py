from gateway.harvesting.checking import check_repository
from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from tests.gateway.harvesting.conftest import QUICK, mirror, rows
from tests.oai_server import OaiServer


def test_two_gateways_that_harvest_each_other_come_to_rest(gateway, partner, make_gateway, serve):
    other = make_gateway(**QUICK)
    partner.delete(10)
    harvest_source(gateway, "partner")
    with OaiServer(2) as second:
        second.formats = ["oai_dc", "marc21"]
        add_source(other, "own", second.url)
        harvest_source(other, "own")
    url = serve(gateway).rstrip("/") + "/oai"
    add_source(other, "peer", url)
    add_source(gateway, "peer", serve(other).rstrip("/") + "/oai")

    def exchange():
        reports = [harvest_source(each, "peer", full=True) for each in (other, gateway)]
        assert [report.status for report in reports] == ["complete"] * 2
        return reports[1], [each.store.changes.state().change for each in (other, gateway)]

    report, _ = exchange()
    assert report.counts.added == 2 and report.counts.skipped >= 9
    assert sorted(mirror(other, "peer").values()) == sorted(partner.live().values())
    assert {row.values for row in rows(gateway, "peer") if not row.deleted} == {
        row.values for row in rows(other, "own")
    }
    partner.delete(1)
    harvest_source(gateway, "partner")
    assert exchange()[1] == exchange()[1]
    assert len(mirror(other, "peer")) == 8
    assert check_repository(other, url).faults == []
