"""Whole harvests by other people's clients."""

import re
import shutil
import subprocess

import pytest
from oaipmh_scythe import Scythe
from sickle import Sickle

from tests.gateway.publishing.harvesting import PREFIX
from tests.gateway.stocking import deletion, item, on_both_databases, stock


def by_sickle(url):
    records = Sickle(url, http_method="POST").ListRecords(metadataPrefix="oai_dc")
    return {r.header.identifier: None if r.deleted else r.metadata["title"][0] for r in records}


def by_scythe(url):
    with Scythe(url) as scythe:
        records = list(scythe.list_records(metadata_prefix="oai_dc"))
    return {r.header.identifier: None if r.deleted else r.metadata["title"][0] for r in records}


def by_oai_pmh(url):
    if not shutil.which("oai_pmh"):
        pytest.skip("oai_pmh (libhttp-oai-perl) is not installed")
    output = subprocess.run(["oai_pmh", url], capture_output=True, check=True).stdout.decode()
    return {
        re.match(r"identifier: (\S+)", text)[1]: next(iter(re.findall(r"title>(.+?)<", text)), None)
        for text in output.split("\f")[:-1]
    }


@on_both_databases
@pytest.mark.parametrize("harvest", [by_sickle, by_scythe, by_oai_pmh])
def test_a_whole_harvest(gateway, serve, harvest):
    titles = ["Lalka", "Łódź", "紅樓夢", "Война и мир", "Emma", "Beloved"]
    items = (item(title, ["a:b"], title=title) for title in titles)
    ids = stock(gateway, *items, deletion("gone"), index=False)
    expected = {PREFIX + id_: title for id_, title in zip(ids, [*titles, None], strict=True)}
    assert harvest(f"{serve(gateway)}/oai") == expected
