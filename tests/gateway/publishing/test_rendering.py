import psutil
import requests
from lxml import etree

from gateway.web import create_app
from tests.gateway.stocking import deletion, item, on_both_databases, stock


def records(page):
    return [etree.tostring(each) for each in etree.fromstring(page).iter("{*}record")]


def renderers():
    # An earlier test may have left a dead child, whose command line cannot be read.
    lines = {each: each.as_dict(["cmdline"], [])["cmdline"] for each in psutil.Process().children()}
    return [each for each, line in lines.items() if "gateway.system.processes" in line]


@on_both_databases
def test_child_processes_write_the_same_page_and_their_death_costs_nothing(make_gateway, serve):
    gateway = make_gateway(processes=2, base_url="http://library.example.org")
    stock(gateway, *(item(str(n), title=f"Report {n}") for n in range(301)), index=False)
    stock(gateway, deletion("7"), index=False)
    path = "/oai?verb=ListRecords&metadataPrefix=mods"
    expected = records(create_app(gateway).test_client().get(path).data)
    assert len(expected) == 301

    url = serve(gateway) + path
    assert records(requests.get(url, timeout=30).content) == expected
    children = renderers()
    assert len(children) == 2
    for child in children:
        child.kill()
    for _ in range(2):
        assert records(requests.get(url, timeout=30).content) == expected
    assert set(renderers()).isdisjoint(children)
