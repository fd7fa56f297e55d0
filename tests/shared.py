"""The real files and official schemas that lie beside the checkout, where there are any."""

import csv
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

SHARED = Path(__file__).resolve().parents[2] / "shared"
CORPUS = SHARED / "corpus"
XSD = SHARED / "xsd"

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="../shared/corpus is absent")
needs_xsd = pytest.mark.skipif(not XSD.is_dir(), reason="../shared/xsd is absent")


def manifest():
    """The rows of the corpus manifest, or none if the corpus is absent."""
    if not CORPUS.is_dir():
        return []
    with (CORPUS / "MANIFEST.tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


class _Catalogue(etree.Resolver):
    """Finds the schemas that others import by URL in the local catalogue."""

    def __init__(self):
        entries = etree.parse(XSD / "catalog.xml").iter("{*}system")
        self.files = {entry.get("systemId"): XSD / entry.get("uri") for entry in entries}

    def resolve(self, url, public_id, context):
        file = self.files.get(url)
        return self.resolve_filename(str(file), context) if file else None


@cache
def xml_schema(path="bundle-oai.xsd"):
    """A compiled XSD, named by its file in ../shared/xsd or by an absolute path."""
    if not XSD.is_dir():
        pytest.skip("../shared/xsd is absent")
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Catalogue())
    return etree.XMLSchema(etree.parse(XSD / path, parser))
