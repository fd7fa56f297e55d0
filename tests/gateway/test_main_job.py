"""The whole job over real HTTP: import into A, harvest A with stock Sickle and with B, search B."""

import json
from collections import Counter
from importlib.resources import files

import pymarc
import pytest
import requests
from lxml import etree
from sickle import Sickle
from sickle.iterator import OAIResponseIterator

from tests.shared import CORPUS, needs_corpus, needs_xsd, xml_schema

FORMATS = ("oai_dc", "qdc", "marc21", "rdf")
OAI = "{http://www.openarchives.org/OAI/2.0/}"


def titles(gateway):
    attributes = gateway.attributes
    rows = (row for rows in gateway.store.records.batches(original=False) for row in rows)
    return Counter(attributes.title(row.record) for row in rows if not row.deleted)


def book(number, title, status="n"):
    record = pymarc.Record(leader=f"00000{status}am a2200000 a 4500", force_utf8=True)
    title_field = pymarc.Field("245", pymarc.Indicators("0", "0"), [pymarc.Subfield("a", title)])
    record.add_field(pymarc.Field("001", data=number), title_field)
    return record.as_marc()


@pytest.fixture
def main_job(make_gateway, serve, cli):
    def run(paths, *, validate):
        a = make_gateway(repository_identifier="a.example.org")
        b = make_gateway(repository_identifier="b.example.org")

        def command(gateway, *arguments, **options):
            return json.loads(cli(*arguments, "--json", home=gateway.home, **options).stdout)

        for number, path in enumerate(paths):
            command(a, "import", path, "--source", f"catalogue-{number}")
        command(a, "import", "-", input=book("1", "Zzyzx road") + book("2", "Qwghlm island"))
        size, url = titles(a).total(), f"{serve(a)}/oai"

        for prefix in FORMATS:
            identifiers = []
            for page in Sickle(url, iterator=OAIResponseIterator).ListRecords(
                metadataPrefix=prefix
            ):
                document = etree.fromstring(page.http_response.content)
                if validate and prefix in ("oai_dc", "marc21"):
                    xml_schema().assertValid(document)
                identifiers += [
                    record.findtext(f"{OAI}header/{OAI}identifier")
                    for record in document.iter(f"{OAI}record")
                    if len(record.find(f"{OAI}metadata"))
                ]
            assert len(identifiers) == len(set(identifiers)) == size

        cli("source", "add", "a", url, home=b.home)
        first = command(b, "harvest")
        assert (first["status"], first["added"], first["seen"]) == ("complete", size, size)
        assert titles(b) == titles(a)

        changes = book("1", "Zzyzx road revisited") + book("2", "Qwghlm island", "d")
        command(a, "import", "-", input=changes)
        second = command(b, "harvest")
        assert (second["added"], second["updated"], second["deleted"]) == (0, 1, 1)
        assert titles(b) == titles(a)

        command(b, "import", "-", input=book("1", "A guide to Zzyzx"))
        found = requests.get(f"{serve(b)}/api/search?q=zzyzx", timeout=30).json()
        assert {hit["title"] for hit in found["hits"]} == {
            "Zzyzx road revisited",
            "A guide to Zzyzx",
        }
        assert len(found["facets"]["source"]) == 2
        assert command(b, "search", "qwghlm")["total"] == 0
        return size - 2

    return run


def test_the_main_job_on_the_demo_sample(main_job):
    sample = files("gateway.demo") / "sample"
    assert main_job(sorted(map(str, sample.iterdir())), validate=False) == 64


@needs_corpus
@needs_xsd
def test_the_main_job_on_real_catalogues(main_job):
    paths = [*sorted((CORPUS / "bulk").glob("*.mrc")), CORPUS / "bulk" / "rero-marcxml.xml"]
    assert main_job(paths, validate=True) == 1063 + 993 + 752 + 1447 + 2000 + 442
