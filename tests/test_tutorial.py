import requests

from tests.tutorial import following


def test_the_tutorial_ends_in_a_searchable_and_harvestable_library(tmp_path):
    with following(tmp_path) as link:
        site = link.partition("/admin/")[0]
        found = requests.get(f"{site}/api/search?q=pan+tadeusz", timeout=60).json()
        assert {hit["source"] for hit in found["hits"]} == {"town", "partner"}
        listed = requests.get(f"{site}/oai?verb=ListIdentifiers&metadataPrefix=oai_dc", timeout=60)
        assert listed.text.count("<identifier>oai:town.example.org:") == 44
        assert "Town Library" in requests.get(link, timeout=60).text
