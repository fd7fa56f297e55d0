"""The real packages that lie beside the checkout, and BagIt's conformance suite."""

import csv

import pytest

from crosswalks.files import read_packages
from crosswalks.readers import Reading
from tests.gateway.ingest.packing import holders, latest_files, openness, packed, take
from tests.shared import SHARED

OBJECTS = SHARED / "objects"
pytestmark = pytest.mark.skipif(not OBJECTS.is_dir(), reason="../shared/objects is absent")

# Records added, public files and closed files.
COUNTS = {
    "foxml/demo-SmileyBucket.xml": (1, 0, 2),
    "foxml/demo-SmileyGreetingCard.xml": (1, 0, 2),
    "foxml/demo-SmileyStuff.xml": (1, 0, 3),
    "foxml/export-1.xml": (1, 2, 2),
    "foxml/export-2.xml": (1, 0, 0),
    "foxml/export-3.xml": (1, 1, 0),
    "foxml/fedora3-akubra/": (1, 0, 1),
    "foxml/fedora3-store/": (1, 2, 2),
    "mets/dfg-pembroke/": (1, 195, 0),
    "mets/dspace-aip-item-2701.zip": (1, 1, 2),
    "mets/dspace-aip-item-2703.zip": (1, 1, 2),
    "mets/dspace-sip.zip": (1, 3, 0),
    "mets/kitodo-newspaper-anchor.xml": (1, 9, 0),
    "mets/kitodo-pages.xml": (1, 8, 0),
    "mets/ocrd-kant-jp2/": (1, 2, 1),
    "mets/ocrd-kant/": (1, 6, 1),
    "saf/brage-awkward-names.zip": (1, 6, 5),
    "saf/brage-five-bundles.zip": (1, 1, 4),
    "saf/dspace-bitstreams.zip": (1, 1, 0),
    "saf/dspace-relationships.zip": (1, 0, 0),
}


def rows(*folders):
    with (OBJECTS / "MANIFEST.tsv").open(encoding="utf-8", newline="") as file:
        found = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row for row in found if row["file"].startswith(folders)]


def test_the_conformance_suite_as_folders_and_as_zips(tmp_path):
    for row in rows("bagit/"):
        (link := tmp_path / row["file"].split("/")[1]).symlink_to(OBJECTS / row["file"])
        for place in (link, packed(link, "zip")):
            [package] = read_packages(place, None, Reading(""))
            verdict = "invalid" if package.problem else "warning" if package.notes else "valid"
            # The suite has a leading ./ once as valid and once as a warning.
            expected = "warning" if "leading-dot-slash" in row["file"] else row["expected"]
            assert verdict == expected, place


@pytest.mark.usefixtures("no_text")
def test_every_bag_of_a_folder_is_taken_or_quarantined(gateway):
    verdicts = [row["expected"] for row in rows("bagit/")]
    counts = take(gateway, OBJECTS / "bagit").counts
    assert (counts.seen, counts.quarantined) == (len(verdicts), verdicts.count("invalid"))
    assert take(gateway, OBJECTS / "bagit").counts.unchanged == counts.seen - counts.quarantined


def test_each_package_gives_its_files_and_pages_and_is_found_by_its_phrase(gateway, client):
    for number, row in enumerate(rows("foxml/", "mets/", "saf/")):
        before, name = gateway.store.changes.state().change, row["file"]
        report = take(gateway, OBJECTS / name, source=f"s{number}")
        assert report.status == "complete", name
        assert (report.counts.added, report.files.public, report.files.closed) == COUNTS[name], name
        if row["kind"] in ("mets", "mets-bag"):
            files = latest_files(gateway, *holders(gateway, before)).values()
            pages = [each.page for each in files if each.page and each.use == "original"]
            assert pages == list(range(1, int(row["pages"]) + 1)), name
        if row["phrase"]:
            query = {"q": f'"{row["phrase"]}"', "source": f"s{number}"}
            [hit] = client.get("/api/search", query_string=query).json["hits"]
            if row["phrase_page"]:
                assert int(row["phrase_page"]) in [each["page"] for each in hit["pages"]], name
        if "-aip-" in name:
            [stored] = holders(gateway, before)
            assert openness(latest_files(gateway, stored)["license.txt"]) == "private"
            for address in ("/record/{}", "/record/{}/original", "/api/records/{}"):
                assert b"@example.org" not in client.get(address.format(stored.id)).data
