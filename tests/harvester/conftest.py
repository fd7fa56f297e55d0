from dataclasses import replace
from types import SimpleNamespace

import pytest

from harvester import Client, Harvest, Limits
from schemas.xml_repair import parse_strict
from tests.oai_server import OaiServer, error

QUICK = Limits(backoff=0, retries=2, timeout=10)


@pytest.fixture
def server():
    """Ten records in four pages."""
    with OaiServer(10) as running:
        yield running


def without_identifiers(server):
    server.fault(error("badVerb"), verb="ListIdentifiers", times=None)


def harvest(server, url=None, access=None, limits=None, **options):
    """Harvest to the end, and gather what came."""
    with Client(url or server.url, access, replace(QUICK, **limits or {})) as client:
        run = Harvest(client, **options)
        pages = list(run)
    items = [item for page in pages for item in page.items]
    titles = {
        item.header.identifier: "".join(parse_strict(item.original.data).itertext())
        for item in items
        if item.original and not item.problem
    }
    return SimpleNamespace(
        pages=pages, items=items, titles=titles, verdict=run.verdict, status=run.verdict.status
    )
