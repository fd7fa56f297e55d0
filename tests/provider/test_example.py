import re
from pathlib import Path

import feedparser
from sickle import Sickle

from tests.provider.oai_client import OaiClient, serving

PAGE = Path(__file__).parents[2] / "docs" / "provider.md"


def test_the_documented_example_is_harvested():
    example = {"__name__": "books"}
    for code in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        exec(code, example)
    with serving(example["app"]) as url:
        novels = Sickle(f"{url}/oai").ListRecords(metadataPrefix="oai_dc", set="novels")
        assert [record.metadata["title"] for record in novels] == [["Lalka"], ["Middlemarch"]]
        assert feedparser.parse(f"{url}/feed.atom").entries[0].title == "Pan Tadeusz"
    client = OaiClient(example["app"])
    reply = client.ask("GetRecord", identifier="oai:books.example.org:3", metadataPrefix="oai_dc")
    assert reply.texts("{*}creator") == ["Mickiewicz, Adam"]
