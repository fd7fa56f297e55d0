import pytest

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from tests.model_partner import ModelPartner


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(harvest_retries=0)


def test_the_pages_of_a_source_and_a_run_say_what_is_lacking_and_why(gateway, admin):
    with ModelPartner() as partner:
        add_source(gateway, "partner", partner.url)
        harvest_source(gateway, "partner")
        partner.faults = {"poison"}
        for name in sorted(partner.entries.keys() - partner.marked)[:10]:
            partner.delete(int(name[-4:]))
        run = harvest_source(gateway, "partner", full=True).run
    for path in ("/admin/sources/partner", f"/admin/runs/{run}"):
        page = admin.get(path, follow_redirects=True).text
        assert f"does not deliver: {len(partner.marked)}" in page
        assert "NullPointerException" in page and "<body>Null" not in page
        assert "tombstones for 10 of the 22" in page
