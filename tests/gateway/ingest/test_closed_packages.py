"""What an import must not make public, or bring back."""

import hashlib
from pathlib import Path

import pytest

from gateway.access.identity import OPERATOR
from gateway.access.restrictions import set_restricted
from gateway.records.erasure import erase_records
from gateway.records.file_erasure import erase_files
from tests.gateway.depositing import add
from tests.gateway.ingest.packing import (
    holders,
    latest_files,
    openness,
    packed,
    simple_archive,
    take,
    write,
)
from tests.gateway.stocking import item, stock
from tests.gateway.web.admin.test_import_pages import upload

pytestmark = pytest.mark.usefixtures("no_text")

NAMES = hashlib.sha256(b"names").hexdigest()


@pytest.mark.parametrize("dry_run", [True, False])
@pytest.mark.parametrize("how", ["restricted", "hidden"])
def test_no_file_of_a_closed_source_counts_as_public(gateway, cli, tmp_path, how, dry_run):
    stock(gateway, item("1", title="Atlas"))
    if how == "restricted":
        set_restricted(gateway, "source:local", True, by=OPERATOR)
    else:
        cli("hide", "--source", "local")
    report = take(gateway, write(tmp_path / "p", simple_archive()), dry_run=dry_run)
    assert (report.files.public, report.files.closed) == (0, 1)


def test_an_erased_file_comes_back_only_by_hand(gateway, tmp_path):
    place = write(
        tmp_path / "p", simple_archive("a.txt\nb.txt\tprimary:true", **{"b.txt": "names"})
    )
    take(gateway, place)
    [stored] = holders(gateway)
    erase_files(gateway, stored.id, ["b.txt"])
    renamed = {"contents": "a.txt\nc.txt\tprimary:true", "c.txt": "names", "a.txt": "neap tide"}
    for change in ({}, renamed, {"contents": "c.txt"}):
        report = take(gateway, write(place, change))
        assert any("erased here" in each for each in report.warnings)
        assert list(latest_files(gateway)) == ["a.txt"]
        assert gateway.assets.missing([NAMES])
    add(gateway, stored.id, "c.txt", b"names")
    take(gateway, place)
    assert list(latest_files(gateway)) == ["c.txt"]
    erase_records(gateway, [stored.id])
    assert take(gateway, place).counts.skipped == 1
    assert gateway.assets.missing([NAMES])


def test_a_tab_that_is_spelt_out_still_closes_a_licence(gateway, tmp_path):
    files = simple_archive("a.txt\nl.txt\\tbundle:LICENSE", **{"l.txt": "terms"})
    take(gateway, write(tmp_path / "p", files))
    assert openness(latest_files(gateway)["l.txt"]) == "private"


def test_the_workbench_can_take_descriptions_only(gateway, librarian, tmp_path):
    zipped = Path(packed(write(tmp_path / "p", simple_archive()), "zip"))
    page = upload(librarian, zipped.read_bytes(), "p.zip", no_files="on")
    assert "Left out of this import" in page.text
    assert page.press("Import these records").tally == {"Added": 1}
    assert holders(gateway) == []
