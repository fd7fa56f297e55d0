"""The official validator reads one page of the first set that has any headers."""

import pytest

from gateway.web import create_app
from tests.gateway.stocking import deletion, item, stock
from tests.provider.oai_client import OaiClient


@pytest.mark.parametrize("source", ["trial", "town"])
@pytest.mark.parametrize("collections", [(), ("attic",)])
def test_the_first_set_shows_a_live_record_at_once(make_gateway, source, collections):
    gateway, keys = make_gateway(oai_page_size=5), [f"trial{n}" for n in range(12)]
    if collections:
        gateway.store.documents.put("collection", "attic", '{"spec": "attic", "name": "Attic"}')
    trial = {"source": "trial", "collections": collections, "index": False}
    stock(gateway, *(item(key, title=key) for key in keys), **trial)
    stock(gateway, *map(deletion, keys), **trial)
    stock(gateway, *(item(f"r{n}", title="Real") for n in range(7)), source=source, index=False)
    oai = OaiClient(create_app(gateway))
    specs = [each.text for each in oai.ask("ListSets").all("setSpec")]
    first = oai.ask("ListIdentifiers", metadataPrefix="oai_dc", set=specs[0])
    assert any(header.get("status") is None for header in first.all("header"))
    pages = oai.pages("ListIdentifiers", set="source")
    listed = [each.text for page in pages for each in page.all("identifier")]
    assert len(listed) == len(set(listed)) == 19
