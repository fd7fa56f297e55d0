import json

import pytest

from gateway.harvesting.sources import add_source
from gateway.model.sets import source_set
from tests.oai_server import OaiServer

QUICK = {"harvest_backoff": 0, "harvest_retries": 1, "harvest_overlap": 0}


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(**QUICK)


@pytest.fixture
def server():
    """Ten records in four pages."""
    with OaiServer(10) as running:
        yield running


@pytest.fixture
def partner(gateway, server):
    """`server`, added as the source ``partner``."""
    add_source(gateway, "partner", server.url)
    server.requests.clear()
    return server


def rows(gateway, source="partner"):
    return [
        row for batch in gateway.store.records.batches(spec=source_set(source)) for row in batch
    ]


def mirror(gateway, source="partner"):
    """The title of each live record, by the partner's identifier."""
    live = (row for row in rows(gateway, source) if not row.deleted)
    return {row.identifier: gateway.attributes.title(row.record) for row in live}


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]
