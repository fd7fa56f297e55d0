"""Damaged packages, and ones that only look like ours."""

import json
import shutil
from hashlib import sha256

import pytest

from crosswalks.privacy import Privacy
from gateway.access.policy import Policy, change_policy, current_policy
from gateway.archival.exporting import export_packages
from gateway.catalogue.collections import Collections
from gateway.catalogue.privacy import save_privacy
from gateway.ingest.importing import Inputs, import_files
from gateway.model.audience import Audience, Visibility
from gateway.records.erasure import erase_records
from tests.gateway.archival.libraries import library_of, restore
from tests.gateway.depositing import add, new_record
from tests.gateway.stocking import item, stock


@pytest.fixture
def bag(gateway, tmp_path):
    Collections(gateway.store).add("maps")
    change_policy(gateway, restricted=("maps",))
    record_id = new_record(gateway, collections=["maps"], index=False)
    add(gateway, record_id, "a.pdf")
    export_packages(gateway, "bagit", tmp_path / "out")
    return tmp_path / "out" / record_id


def forge(bag, change):
    """Change what the package says, and make the bag valid again."""
    path = bag / "data/gateway-record.json"
    document = json.loads(path.read_bytes())
    change(document)
    path.write_text(json.dumps(document))
    for each in (*bag.glob("*manifest-*"), bag / "bag-info.txt"):
        each.unlink(missing_ok=True)
    files = (each for each in (bag / "data").rglob("*") if each.is_file())
    lines = (f"{sha256(f.read_bytes()).hexdigest()}  {f.relative_to(bag)}\n" for f in files)
    (bag / "manifest-sha256.txt").write_text("".join(lines))


def first_file(document):
    return document["record"]["editions"][0]["files"][0]


FORGERIES = {
    "does not follow": lambda d: d["record"].update(id="0" * 20),
    "not its own": lambda d: d["record"]["sets"].append("source:other"),
    "nothing to do with": lambda d: d["library"]["restricted"].append("other"),
    "a source not its own": lambda d: d["library"]["sources"].append({"name": "other"}),
    "later release": lambda d: d.update(format=2),
    "not as an export writes": lambda d: d["record"].update(values=7),
    "illegal in XML": lambda d: d["record"].update(values=[["title", "\x01"]]),
    "NUL": lambda d: d["record"].update(mapping="\0"),
    "not a path within": lambda d: (
        first_file(d).update(path="../a"),
        d["record"]["editions"][0].update(main=None),
    ),
    "faulty entry": lambda d: first_file(d).update(media_type="text/plain\r\nX: y"),
    "were declared": lambda d: first_file(d).update(size=1),
    "lacks": lambda d: d["record"]["original"].update(path="../bagit.txt"),
    "checksum": lambda d: (
        d["record"].update(assets=dict.fromkeys(d["record"]["assets"], "mets.xml"))
        or first_file(d).update(size=d["mets"])
    ),
}


def test_what_no_export_writes_is_refused_whole(bag, make_gateway, tmp_path):
    new, size = make_gateway(), (bag / "data/mets.xml").stat().st_size
    for place, (reason, change) in enumerate(FORGERIES.items()):
        copy = shutil.copytree(bag, tmp_path / str(place))
        forge(copy, lambda document: document.update(mets=size))
        forge(copy, change)
        report = restore(new, copy)
        assert report.status == "failed", reason
        assert reason in report.errors[0]
    assert not new.store.records.after(0)
    assert not new.store.sources.all()


def test_a_package_grants_nothing(bag, make_gateway):
    def greedy(document):
        document["library"]["grants"] = [[["user", "eve"], "manage", "source"]]
        document["library"]["settings"]["base_url"] = "https://example.org"
        document["library"]["sources"][0]["options"] = {"password_env": "KEY", "schedule": "daily"}

    forge(bag, greedy)
    assert restore(new := make_gateway(), bag).counts.added == 1
    assert current_policy(new) == Policy(restricted=("maps",))
    assert (new.settings.base_url, new.store.sources.get("local").options) == ("", {})


def test_a_stored_or_erased_record_is_never_overwritten(gateway, bag):
    forge(bag, lambda d: d["record"].update(values=[["title", "Defaced"]]))
    for _ in range(2):
        before = library_of(gateway)
        assert "keeps it so" in restore(gateway, bag, merge=True).errors[0]
        assert library_of(gateway) == before
        erase_records(gateway, [bag.name])


def test_an_upload_or_ordinary_import_restores_nothing(bag, make_gateway, tmp_path):
    new = make_gateway()
    for packing in ("zip", "gztar", None):
        given = shutil.make_archive(tmp_path / "upload", packing, bag) if packing else bag
        report = import_files(new, Inputs([given]), source="mine")
        assert report.status == "failed", packing
        assert "Only an administrator" in report.errors[0]
        assert (new.store.records.after(0), current_policy(new)) == ([], Policy())


def test_merging_closes_the_record_and_not_the_home(bag, make_gateway):
    new = make_gateway()
    Collections(new.store).add("maps")
    [own] = stock(new, item("own", title="Ours"), collections=["maps"])
    assert "--merge" in restore(new, bag).errors[0]
    assert "withheld by itself" in restore(new, bag, merge=True).warnings[0]
    assert new.store.records.get(bag.name).visibility == Visibility.HIDDEN
    assert new.store.records.get(own).shown_to(Audience(frozenset(current_policy(new).restricted)))


def test_merging_waits_for_private_fields(bag, make_gateway):
    forge(bag, lambda d: d["library"].update(private_fields=["donor"]))
    new_record(new := make_gateway(), "own")
    assert "gateway private add" in restore(new, bag, merge=True).errors[0]
    save_privacy(new, Privacy(("donor",)))
    assert restore(new, bag, merge=True).counts.added == 1


@pytest.mark.parametrize("to", ["bagit", "ocfl"])
def test_damage_and_loss_are_told_and_the_rest_comes_back(gateway, make_gateway, tmp_path, to):
    for name in "abcd":
        add(gateway, new_record(gateway, name, index=False), f"{name}.txt", name.encode())
    export_packages(gateway, to, out := tmp_path / "out")
    next(out.rglob("a.txt")).write_bytes(b"x")
    next(out.rglob("b.txt")).unlink()
    shutil.rmtree(next(out.rglob("c.txt")).parents[3 if to == "bagit" else 4])
    report = restore(make_gateway(), out)
    assert (report.status, report.counts.added, report.counts.skipped) == ("partial", 1, 2)
    for words in ("a.txt", "b.txt", "had 4 packages"):
        assert any(words in each for each in report.errors)
