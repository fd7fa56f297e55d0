"""Conversions to and from the objects of pymarc and rdflib."""

import re
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from random import Random

import pymarc
import pytest
import rdflib
from rdflib.compare import isomorphic
from rdflib.namespace import DCTERMS, FOAF

from crosswalks import (
    Crosswalk,
    from_pymarc,
    from_rdflib,
    parse_mapping,
    read_items,
    to_pymarc,
    to_rdflib,
    writer_for,
)

WORDS = ["Lalka", "żółć", "Война", "東京", "a & b", "<i>", '"so"', "back\\slash", "𝔘"]
TURTLE = """@prefix d: <http://purl.org/dc/terms/> . @prefix f: <http://xmlns.com/foaf/0.1/> .
<urn:b:1> d:title "Lalka"@pl ; d:creator [ f:name "Prus, B." ] ; d:subject "z", "a", "m" .
<urn:b:2> d:title "Faraon" ; d:issued 1897 ; d:subject ( "Egypt" "Priests" ) .
"""
CROSSWALK = Crosswalk()


def imported(data):
    return [CROSSWALK.apply(item) for item in read_items(BytesIO(data))]


def said(records):
    return [(record.identifier, record.values) for record in records]


def field(tag, code, text):
    return pymarc.Field(tag, pymarc.Indicators("1", "0"), [pymarc.Subfield(code, text)])


def book(seed):
    random = Random(seed)
    marc = pymarc.Record(leader="00000nam a2200000 a 4500", force_utf8=True)
    marc.add_field(pymarc.Field("001", data=f"b{seed}"))
    for tag in ["245", *random.choices(["500", "650", "700", "999"], k=5)]:
        marc.add_field(field(tag, "a", " ".join(random.choices(WORDS, k=3))))
    return marc


def test_pymarc_records_map_as_their_files_do_and_come_back_whole():
    for marc in map(book, range(30)):
        outcome = from_pymarc(marc)
        assert outcome.status == "live" and not outcome.repairs
        assert said([outcome.record]) == said([imported(marc.as_marc())[0].record])
        assert to_pymarc(outcome.record).as_marc() == marc.as_marc()


def test_a_pymarc_record_may_outgrow_iso_2709():
    marc = book(1)
    marc.add_field(field("520", "a", "long" * 30_000))
    assert to_pymarc(from_pymarc(marc).record)["520"]["a"] == "long" * 30_000


def test_undecoded_marc8_is_decoded():
    marc = pymarc.Record(leader="00000nam  2200000 a 4500")
    marc.add_field(field("245", "a", "Caf?e noir"))
    data = marc.as_marc().replace(b"?", b"\xe2")
    raw = next(pymarc.MARCReader(data[:9] + b" " + data[10:], to_unicode=False))
    assert to_pymarc(from_pymarc(raw).record).title == "Café noir"


def test_what_is_not_a_live_record_is_accounted_for():
    deleted = book(1)
    deleted.leader[5] = "d"
    outcomes = [from_pymarc(each) for each in (None, pymarc.Record(), deleted)]
    assert [each.status for each in outcomes] == ["quarantined", "quarantined", "deleted"]
    assert "pymarc could not read" in outcomes[0].reason


def test_a_mapping_of_ones_own_is_used():
    rule = '[[rule]]\nrole = "subject"\nfrom = "998a"'
    marc = book(1)
    marc.add_field(field("998", "a", "Local"))
    crosswalk = Crosswalk(mapping=parse_mapping(f'extends = "marc21"\n{rule}', "own"))
    assert "Local" in [value.text for value in from_pymarc(marc, crosswalk).record.values]


def test_other_formats_are_built_into_marc():
    marc = to_pymarc(imported(TURTLE.encode())[0].record, uri="http://example.org/1")
    assert (marc.title, marc["856"]["u"]) == ("Lalka", "http://example.org/1")


def test_a_graph_maps_as_its_file_does():
    outcomes = from_rdflib(rdflib.Graph().parse(data=TURTLE))
    expected = imported(TURTLE.encode())
    assert said(each.record for each in outcomes) == said(each.record for each in expected)


def test_records_come_back_from_their_graph():
    records = [from_pymarc(book(seed)).record for seed in range(20)]
    records += [each.record for each in imported(TURTLE.encode())]
    graph = to_rdflib(records)
    export = b"".join(writer_for("turtle").document(records))
    assert isomorphic(graph, rdflib.Graph().parse(data=export))
    assert dict(said(each.record for each in from_rdflib(graph))) == dict(said(records))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_graphs_of_a_dataset_are_merged():
    dataset, work, author = rdflib.Dataset(), rdflib.URIRef("urn:b:1"), rdflib.BNode("odd label.")
    dataset.add((work, DCTERMS.title, rdflib.Literal("Lalka")))
    dataset.graph(rdflib.URIRef("urn:g:1")).add((work, DCTERMS.creator, author))
    dataset.graph(rdflib.URIRef("urn:g:2")).add((author, FOAF.name, rdflib.Literal("Prus")))
    (outcome,) = from_rdflib(dataset)
    assert {value.text for value in outcome.record.values} >= {"Lalka", "Prus"}


def test_neither_library_is_imported_until_it_is_used():
    program = f"""
import io, sys, crosswalks
for item in crosswalks.read_items(io.BytesIO({TURTLE.encode()!r})):
    crosswalks.writer_for("marc21").write(crosswalks.Crosswalk().apply(item).record)
assert not {{"rdflib", "pymarc"}} & set(sys.modules)
crosswalks.to_pymarc
assert "rdflib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(("page", "printed"), [("rdf", "Faraon"), ("marc", book(1).title)])
def test_the_manuals_examples(page, printed, tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs" / f"{page}.md").read_text(encoding="utf-8")
    (tmp_path / "catalogue.ttl").write_text(TURTLE)
    (tmp_path / "export.mrc").write_bytes(book(1).as_marc())
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert printed in capsys.readouterr().out
