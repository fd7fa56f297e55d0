"""The list of formats is sound, and refuses an entry that would break something."""

import subprocess
import sys
from dataclasses import replace

import pytest

from crosswalks import builtin_names
from crosswalks.readers import READER_NAMES, reader_for
from crosswalks.registry import BUILT_IN, Format, LazySyntax, SruSchema, XmlRoot, check_distinct

MODS = next(each for each in BUILT_IN if each.name == "mods")
NEW = Format("new", "New", "new", "text/plain", writer=MODS.writer)


@pytest.mark.parametrize("entry", BUILT_IN, ids=lambda entry: entry.name)
def test_a_built_in_format_passes_the_checks_that_a_plugin_must(entry):
    entry.check()
    check_distinct(entry, [other for other in BUILT_IN if other is not entry])
    if entry.reader:
        assert reader_for(entry.name).name == entry.name
    if entry.roots and not entry.document:
        assert entry.name in builtin_names()


def test_readers_that_accept_much_are_tried_last():
    released = "iso2709 mrk alephseq marcjson rdfxml xml jsonld jsonl ntriples turtle xlsx csv"
    assert " ".join(name for name in READER_NAMES if name in released.split()) == released


def test_the_released_names_of_xml_formats_choose_the_xml_reader():
    names = "marcxml marcxchange oai oai-pmh sru dc oai_dc qdc MODS mets dim xoai foxml datacite"
    assert set(map(reader_for, names.split())) == {reader_for("xml")}


def test_listing_the_formats_imports_none_of_them():
    code = "import sys, crosswalks.registry as r; r.formats(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "crosswalks.registry" in loaded
    assert "crosswalks.formats" not in loaded


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "My format"}, "lower-case"),
        ({"suffix": ".new"}, "lower-case"),
        ({"writer": ""}, "needs a reader, roots or a writer"),
        ({"writer": "", "roots": MODS.roots, "oai": True}, "needs a writer"),
        ({"suffix": "", "link": True}, "needs a suffix"),
        ({"originals": {"new": "txt"}}, "needs a syntax"),
        ({"aliases": ("rdf",)}, "name 'rdf' belongs to RDF/XML"),
        ({"suffix": "ttl", "link": True}, "suffix 'ttl' belongs to Turtle"),
        ({"sru": SruSchema("DC", "urn:new")}, "SRU schema 'dc' belongs to Dublin Core"),
        ({"syntax": LazySyntax("marc", "other:SYNTAX")}, "syntax 'marc' belongs to"),
        ({"reader": MODS.writer}, "is not a Reader"),
        ({"writer": ".citations.ris:RisWriter", "oai": True}, "is not an XmlWriter"),
        ({}, "must have the format's name and media type"),
    ],
)
def test_an_unfit_entry_is_refused_with_the_reason(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        entry = replace(NEW, **change)
        check_distinct(entry, list(BUILT_IN))
        entry.check()


@pytest.mark.parametrize(
    ("root", "namespace", "child", "fits"),
    [
        (XmlRoot("a"), "", "b", True),
        (XmlRoot("a"), "urn:any", "", True),
        (XmlRoot("a"), "", "", False),
        (XmlRoot("a", ("Mine",), ("b",)), "urn:MINE:2", "c", True),
        (XmlRoot("a", ("mine",), ("b",)), "urn:other", "b", True),
        (XmlRoot("a", ("mine",), ("b",)), "urn:other", "c", False),
        (XmlRoot("a", ("mine",), ("b",), any_namespace=False), "urn:other", "b", False),
        (XmlRoot("a", ("mine",), ("b",), any_namespace=False), "", "b", True),
    ],
)
def test_a_root_is_recognised_by_its_namespace_or_first_child(root, namespace, child, fits):
    assert root.fits(namespace, child) is fits
