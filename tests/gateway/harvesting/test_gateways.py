from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.repository_report import check_repository
from gateway.harvesting.sources import add_source
from tests.gateway.harvesting.conftest import QUICK, mirror, rows
from tests.gateway.stocking import on_both_databases
from tests.oai_server import OaiServer, rewrite


@on_both_databases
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


@on_both_databases
def test_another_gateway_passes_on_authorities_and_relators(gateway, server, make_gateway, serve):
    illustrator = (
        b'<datafield tag="700" ind1="1" ind2=" "><subfield code="a">Tenniel, John</subfield>'
        b'<subfield code="4">ill</subfield>'
        b'<subfield code="0">http://example.org/names/tenniel</subfield></datafield>'
    )
    server.fault(rewrite(b"</datafield>", b"</datafield>" + illustrator), times=None)
    server.fault(rewrite(b'tag="245"', b'tag="500"'), page=4, times=None)
    add_source(gateway, "partner", server.url, prefix="marc21")
    harvest_source(gateway, "partner")
    other = make_gateway(**QUICK)
    add_source(other, "peer", serve(gateway).rstrip("/") + "/oai")
    assert harvest_source(other, "peer").counts.added == 10
    assert {row.values for row in rows(other, "peer")} == {row.values for row in rows(gateway)}
    values = rows(other, "peer")[0].values
    assert ("illustrator", "http://example.org/names/tenniel") in [
        (value.qualifier, value.uri) for value in values
    ]
