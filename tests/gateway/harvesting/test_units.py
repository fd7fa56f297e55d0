"""A harvested finding aid becomes a record for each unit, and stays in step with its source."""

import re

import pytest

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from gateway.model.audience import Audience
from tests.crosswalks.formats.xml.dialects.samples import EAD
from tests.gateway.harvesting.conftest import mirror, rows
from tests.oai_server import OaiServer, identifier


class Archive(OaiServer):
    """Under ``oai_ead``, an entry's title is the whole payload."""

    def _record(self, name, prefix):
        entry = self.entries[name]
        dublin_core = '<dc xmlns="http://purl.org/dc/elements/1.1/"><title>Papers</title></dc>'
        payload = entry.title if prefix == "oai_ead" else dublin_core
        metadata = "" if entry.deleted else f"<metadata>{payload}</metadata>"
        return f"<record>{self._header(name)}{metadata}</record>"


@pytest.fixture
def archive(gateway):
    with Archive() as server:
        server.formats = ["oai_dc", "oai_ead"]
        server.delivers = set(server.formats)
        server.put(1, EAD)
        add_source(gateway, "partner", server.url)
        assert harvest_source(gateway, "partner").counts.added == 6
        yield server


def test_units_come_and_go_with_their_finding_aid(gateway, archive):
    assert mirror(gateway)[identifier(1)] == "Lee papers"
    archive.put(1, re.sub('<c01 id="b">.*?</c01>', "", EAD, flags=re.DOTALL))
    assert harvest_source(gateway, "partner").counts.deleted == 3
    assert sorted(mirror(gateway).values()) == ["1902", "Lee papers", "Letters"]
    archive.delete(1)
    harvest_source(gateway, "partner")
    assert mirror(gateway) == {}


def test_a_full_harvest_keeps_units_until_their_finding_aid_vanishes(gateway, archive):
    archive.put(2, EAD)
    harvest_source(gateway, "partner", full=True)
    assert len(mirror(gateway)) == 12
    archive.vanish(2)
    harvest_source(gateway, "partner", full=True, confirm_deletions=True)
    assert len(mirror(gateway)) == 6


def test_units_link_up_and_down_though_their_titles_are_alike(gateway, archive):
    unit = {row.identifier.partition("#unit-")[2]: row for row in rows(gateway)}
    index, anyone = gateway.index, Audience()
    (loose,) = index.parts(unit["b"], anyone, limit=1)
    assert gateway.attributes.title(loose.record) == "Loose"
    assert [row.id for row in index.parents(loose, anyone)] == [unit["b"].id]
    assert [row.id for row in index.parts(unit[""], anyone)] == [unit["a"].id, unit["b"].id]
