"""What holds for every kind of package."""

import base64
import hashlib
import io
import json
import random
import tarfile
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from gateway.cli import main
from gateway.editing.undoing import undo_run
from gateway.ingest import quarantine
from gateway.ingest.importing import Inputs, import_files
from gateway.model.audience import Access
from gateway.records.deposits import deposit
from gateway.records.file_access import withdraw_edition
from gateway.records.new_files import NewFile
from gateway.store.stored import public_id
from tests.gateway.depositing import PNG, add, holdings
from tests.gateway.ingest.packing import (
    MODS,
    bag,
    datastream,
    foxml,
    holders,
    latest_files,
    mets,
    openness,
    packed,
    simple_archive,
    take,
    write,
)
from tests.gateway.web.admin.test_import_pages import upload

pytestmark = pytest.mark.usefixtures("no_text")

TEXT = {"a.txt": "spring tide"}
PUBLISHED = "publication.name=Tides\npublication.published=true\n"


def naming(path):
    """A package of each kind whose one file is at `path`."""
    manifest = f"{hashlib.sha256(b'spring tide').hexdigest()}  data/{path}\n"
    return {
        "saf": simple_archive(path),
        "mets": {"mets.xml": mets(path), **TEXT},
        "foxml": {
            "o.xml": foxml(datastream("a.txt", f'<contentLocation REF="{path}"/>')),
            "z.png": PNG,
            **TEXT,
        },
        "bag": bag(TEXT) | {"manifest-sha256.txt": manifest},
        "dlibra": {"publication.properties": f"{PUBLISHED}publication.mainFile={path}", **TEXT},
        "table": {"list.csv": f"id,title,file\n1,Tides,{path}\n", **TEXT},
    }


KINDS = list(naming(""))


@pytest.mark.parametrize(
    ("kind", "form"), [(k, f) for k in KINDS for f in ("folder", "zip")] + [("bag", "gztar")]
)
def test_a_package_is_tried_taken_once_and_undone(gateway, tmp_path, kind, form):
    place = packed(write(tmp_path / "p", naming("a.txt")[kind]), form)
    digest = hashlib.sha256(b"spring tide").hexdigest()
    trial = take(gateway, place, dry_run=True)
    assert gateway.assets.missing({digest})
    report = take(gateway, place)
    assert (report.status, report.counts.added, report.files.public) == ("complete", 1, 1)
    assert (trial.counts, trial.files) == (report.counts, report.files)
    assert latest_files(gateway)["a.txt"].sha256 == digest
    change = gateway.store.changes.state().change
    for dry_run in (True, False):
        again = take(gateway, place, dry_run=dry_run)
        assert (again.counts.unchanged, again.files.public) == (1, 0)
    assert gateway.store.changes.state().change == change
    undo_run(gateway, report.run)
    assert holders(gateway) == []
    assert take(gateway, place).files.public == 1
    assert holders(gateway)[0].editions[-1].is_live()


@pytest.mark.parametrize("kind", KINDS)
def test_no_files_takes_the_same_record_and_the_files_can_follow(gateway, tmp_path, kind):
    place = write(tmp_path / "p", naming("a.txt")[kind])
    report = take(gateway, place, with_files=False)
    assert (report.status, report.counts.added, holders(gateway)) == ("complete", 1, [])
    report = take(gateway, place)
    assert (report.counts.updated, report.files.public) == (1, 1)
    undo_run(gateway, report.run)
    assert take(gateway, place).files.public == 1


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_outside_a_package_is_read(gateway, tmp_path, kind):
    secret = write(tmp_path, {"secret.txt": "spring tide"}) / "secret.txt"
    for number, path in enumerate(
        ["../secret.txt", "x/../../../secret.txt", "link.txt", "up/secret.txt"]
    ):
        place = write(tmp_path / f"p{number}", naming(path)[kind])
        inside = place / "data" if kind == "bag" else place
        if number > 1:
            (inside / path.partition("/")[0]).symlink_to(secret if number == 2 else tmp_path / "q")
            write(tmp_path / "q", {"secret.txt": "spring tide"})
        report = take(gateway, place)
        assert report.counts.quarantined == 1, path
        assert "leaves" in report.rejections[0]
    take(gateway, write(tmp_path / "absolute", naming(str(secret))[kind]))
    assert holders(gateway) == []


def test_a_link_in_an_archive_is_refused(gateway, tmp_path):
    place = write(tmp_path / "p", simple_archive("link.txt"))
    with zipfile.ZipFile(zipped := packed(place, "zip"), "a") as archive:
        link = zipfile.ZipInfo("link.txt")
        link.external_attr = 0o120777 << 16
        archive.writestr(link, "../secret.txt")
    (place / "link.txt").symlink_to("../secret.txt")
    with tarfile.open(tmp_path / "p.tar", "w") as archive:
        archive.add(place, "p")
    for each in (zipped, tmp_path / "p.tar"):
        assert "is a link" in take(gateway, each).rejections[0]


def test_an_upload_names_no_file_of_the_server(gateway, tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, TEXT))
    report = import_files(gateway, Inputs([io.BytesIO(b"title,file\nTides,a.txt\n")], name="l.csv"))
    assert (report.counts.added, holders(gateway)) == (1, [])
    assert "none is there" in report.warnings[0]


MD5 = hashlib.md5(b"spring tide").hexdigest()


@pytest.mark.parametrize(
    ("files", "path"),
    [
        (bag(TEXT), "data/a.txt"),
        ({"mets.xml": mets(attributes=f'CHECKSUM="{MD5}" CHECKSUMTYPE="MD5"'), **TEXT}, "a.txt"),
        ({"l.csv": f"title,file,md5\nTides,a.txt,{MD5}\n", **TEXT}, "a.txt"),
        (
            {
                "o": foxml(
                    datastream(
                        "A",
                        f'<contentDigest DIGEST="{MD5}"/><contentLocation REF="t:1+A+A.0"/>',
                    )
                ),
                "datastreams/t_1+A+A.0": "spring tide",
            },
            "datastreams/t_1+A+A.0",
        ),
    ],
)
def test_a_damaged_package_waits_in_the_quarantine_for_a_sound_one(gateway, tmp_path, files, path):
    place = write(tmp_path / "p", files | {path: "spring tidE"})
    assert take(gateway, place, dry_run=True).counts.quarantined == 1
    report = take(gateway, place)
    assert (report.status, report.counts.seen) == ("failed", 1)
    assert quarantine.retry(gateway)[0].counts.added == 0
    [entry] = quarantine.entries(gateway)
    assert "checksum" in entry.reason
    assert take(gateway, write(place, files)).counts.added == 1
    assert list(quarantine.entries(gateway)) == []


def test_one_faulty_package_holds_up_no_other(gateway, tmp_path):
    write(tmp_path / "all/1", simple_archive("a.txt\ngone.pdf"))
    write(tmp_path / "all/2", bag(TEXT))
    report = take(gateway, tmp_path / "all")
    assert (report.counts.added, report.counts.quarantined, report.files.public) == (1, 1, 1)
    assert "'gone.pdf' is missing" in report.rejections[0]


def field(element, qualifier, text):
    return f'<dcvalue element="{element}" qualifier="{qualifier}">{text}</dcvalue>'


def context(attributes, display="true"):
    rights = f'<Context {attributes}><Permissions DISPLAY="{display}"/></Context>'
    return {"mets.xml": mets(rights=f"<RightsDeclarationMD>{rights}</RightsDeclarationMD>"), **TEXT}


def fedora(*streams, state="A"):
    return {
        "o.xml": foxml(
            datastream("a.txt", "<binaryContent>dGlkZQ==</binaryContent>", state=state), *streams
        )
    }


def relation(text):
    return datastream(
        "RELS-EXT", f"<xmlContent><RDF><Description>{text}</Description></RDF></xmlContent>"
    )


def dlibra(line):
    return {"publication.properties": f"{PUBLISHED}publication.mainFile=a.txt\n{line}", **TEXT}


def row(access, embargo=""):
    return {"l.csv": f"title,File,Access,Embargo\nTides,a.txt,{access},{embargo}\n", **TEXT}


EVERYBODY = 'CONTEXTCLASS="GENERAL PUBLIC"'
EMBARGOED = field("rights", "none", "info:eu-repo/semantics/embargoedAccess")
RULES = {
    "public": [
        simple_archive("a.txt\tpermissions:-r 'Anonymous'"),
        simple_archive(fields=EMBARGOED + field("date", "embargoEnd", "2001-01-01")),
        simple_archive(fields=field("rights", "none", "All rights reserved")),
        context(EVERYBODY),
        dlibra("publication.actorsRights.Użytkownicy\\ publiczni=pv"),
        row("Open Access", "none"),
    ],
    "embargoed": [
        simple_archive(fields=field("embargo", "liftdate", "2999-01-01")),
        simple_archive(fields=EMBARGOED + field("date", "available", "2999-01-01T00:00:00Z")),
        context(f'{EVERYBODY} start-date="2999-01-01"'),
        fedora(relation("<embargo-until>2999-01-01T00:00:00Z</embargo-until>")),
        bag(TEXT, "Embargo-Until: 2999"),
        row("", "2999-05"),
    ],
    "restricted": [row("restricted"), bag({"mets.xml": mets(), **TEXT}, "Access: Restricted")],
    "private": [
        simple_archive("a.txt\tpermissions:-r 'Faculty'"),
        simple_archive("a.txt\tbundle:LICENSE"),
        simple_archive("a.txt bundle:SWORD"),
        simple_archive("a.txt\tsecret:yes"),
        simple_archive(fields=EMBARGOED + field("date", "available", "2001-01-01")),
        simple_archive(fields=field("embargo", "terms", "forever")),
        simple_archive(**{"metadata_local.xml": "<dublin_core><dcvalue element="}),
        context(EVERYBODY, "false"),
        context('CONTEXTCLASS="MANAGED GRP"'),
        context(f'{EVERYBODY} start-date="soon"'),
        {"mets.xml": mets(rights="<ours>staff</ours>"), **TEXT},
        {"mets.xml": mets(attributes='ADMID="lost"'), **TEXT},
        fedora(
            datastream("POLICY", '<xmlContent><Policy><Rule Effect="Deny"/></Policy></xmlContent>')
        ),
        fedora(relation("<isViewableByRole>staff</isViewableByRole>")),
        fedora(state="I"),
        dlibra("publication.actorsRights.czytelnia=pv"),
        row("reading room"),
        row("public", "01/02/2031"),
    ],
}


@pytest.mark.parametrize("expected", RULES)
def test_a_packages_rules_are_honoured_or_its_files_closed(gateway, tmp_path, expected):
    for number, files in enumerate(RULES[expected]):
        before = gateway.store.changes.state().change
        report = take(gateway, write(tmp_path / str(number), files), source=f"s{number}")
        [stored] = holders(gateway, before)
        assert openness(latest_files(gateway, stored)["a.txt"]) == expected, files
        assert report.files.public == (expected == "public")


def test_a_rule_that_is_not_understood_is_quoted_and_can_be_corrected(gateway, tmp_path):
    table = "id,title,file,access\n1,Tides,a.txt,{}\n"
    place = write(tmp_path / "p", {"l.csv": table.format("pubic"), **TEXT})
    assert any("access: pubic" in each for each in take(gateway, place).warnings)
    assert take(gateway, write(place, {"l.csv": table.format("public")})).files.public == 1
    assert openness(latest_files(gateway)["a.txt"]) == "public"


def test_what_staff_did_outlasts_the_next_import(gateway, tmp_path):
    place = write(tmp_path / "p", simple_archive())
    take(gateway, place)
    [stored] = holders(gateway)
    deposit(gateway, stored.id, [NewFile("a.txt", b"spring tide", access=Access.PRIVATE)])
    add(gateway, stored.id, "errata.pdf")
    withdraw_edition(gateway, stored.id, 1)
    assert take(gateway, place).counts.unchanged == 1
    for text in ("neap tide", "ebb tide"):
        report = take(gateway, write(place, {"a.txt": text}))
        assert (report.counts.updated, report.files.public, report.files.closed) == (1, 0, 1)
        assert openness(latest_files(gateway)["a.txt"]) == "private"


def test_a_new_embargo_covers_the_earlier_edition(gateway, client, tmp_path):
    take(gateway, place := write(tmp_path / "p", simple_archive()))
    embargoed = simple_archive(fields=field("embargo", "liftdate", "2999-01-01"))
    report = take(gateway, write(place, embargoed | {"a.txt": "neap tide"}))
    address = f"/record/{holders(gateway)[0].id}/editions/1/files/a.txt"
    assert client.get(address).status_code == 403
    undo_run(gateway, report.run)
    assert client.get(address, buffered=True).data == b"spring tide"


def test_packages_with_one_key_keep_their_own_files(gateway, tmp_path):
    for text in ("spring", "neap"):
        write(tmp_path / "all" / text, simple_archive(**{"a.txt": text}))
    assert take(gateway, tmp_path / "all").counts.added == 2
    assert {latest_files(gateway, each)["a.txt"].size for each in holders(gateway)} == {4, 6}
    assert take(gateway, tmp_path / "all").counts.unchanged == 2


def test_fedoras_versions_are_editions_and_only_new_ones_are_added(gateway, tmp_path):
    texts = [
        f"<binaryContent>{base64.b64encode(b'tide' * n).decode()}</binaryContent>"
        for n in (1, 2, 3, 4)
    ]
    for count in (2, 4):
        take(gateway, write(tmp_path / "p", {"o.xml": foxml(datastream("OBJ", *texts[:count]))}))
        assert [each.main.size for each in holders(gateway)[0].editions] == [4, 8, 12, 16][:count]
    assert holders(gateway)[0].editions[0].created == 1262304000


@pytest.mark.parametrize("size", [0, 1, 196_607, 13_000_000])
def test_base64_of_any_size_comes_out_whole(gateway, tmp_path, size):
    data = random.Random(size).randbytes(size)
    encoded = base64.encodebytes(data).decode().replace("\n", "&#13;\n" if size < 10**6 else "\n")
    files = {
        "f.xml": foxml(datastream("OBJ", f"<binaryContent>{encoded}</binaryContent>")),
        "m.xml": mets(content=f"<FContent><binData>{encoded}</binData></FContent>"),
    }
    take(gateway, write(tmp_path / "p", files if size < 10**6 else {"f.xml": files["f.xml"]}))
    assert {each.editions[0].main.sha256 for each in holders(gateway)} == {
        hashlib.sha256(data).hexdigest()
    }
    assert all(len(each.original_data) < 1000 for each in holders(gateway))


def test_damaged_base64_is_not_guessed_at(gateway, tmp_path):
    files = {"o.xml": foxml(datastream("OBJ", "<binaryContent>dGl?kZQ=</binaryContent>"))}
    assert "Base64" in take(gateway, write(tmp_path / "p", files)).rejections[0]


def test_a_bag_is_named_by_its_description_its_info_or_its_folder(gateway, tmp_path):
    write(tmp_path / "all/1", bag({"mods.xml": MODS, "LICENSE": "terms", "50%.txt": "half"}))
    write(tmp_path / "all/2", bag(TEXT, "Title: Storms\n  at sea\nContact-Email: a@example.org"))
    write(tmp_path / "all/Harbour", bag(TEXT))
    take(gateway, tmp_path / "all")
    found = {gateway.attributes.title(each.record): each for each in holders(gateway)}
    assert set(found) == {"Tides", "Storms at sea", "Harbour"}
    files = latest_files(gateway, found["Tides"])
    assert {p: openness(f) for p, f in files.items()} == {"50%.txt": "public", "LICENSE": "private"}
    assert b"example.org" not in found["Storms at sea"].original_data


def test_dlibras_folders_become_groups(gateway, tmp_path):
    rdf = (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:d="http://d.example/">'
        '<rdf:Description><d:Title xml:lang="pl">Nr 1</d:Title></rdf:Description></rdf:RDF>'
    )
    files = {
        "publication.properties": PUBLISHED,
        "1/publication.properties": "publication.mainFile=nr.txt",
        "1/nr.rdf": rdf,
        "1/nr.txt": "one",
        "2/publication.properties": "publication.mainFile.T=T/2.txt\npublication.published=no",
        "2/metadata.properties": "pl.Title.0=\\u017beglarz",
        "2/T/2.txt": "two",
    }
    assert take(gateway, write(tmp_path / "p", files)).counts.added == 3
    found = {gateway.attributes.title(each.record): each for each in holders(gateway)}
    assert holdings(gateway, found["Nr 1"].id) == [(1, "published", ["nr.txt"])]
    assert holdings(gateway, found["Żeglarz"].id) == [(1, "draft", ["T/2.txt"])]
    [key] = {
        v.text
        for each in found.values()
        for v in gateway.attributes.values(each.record, "isPartOf")
    }
    assert (
        gateway.attributes.title(gateway.store.records.get(public_id("local", key)).record)
        == "Tides"
    )


@pytest.mark.parametrize("form", ["folder", "zip"])
def test_a_row_names_files_and_folders_as_people_write_them(gateway, tmp_path, form):
    files = {
        "list.csv": "title;file\nTides;scans/|Data\\Żuraw.CSV|https://example.org/t.pdf\nStorms;\n",
        "scans/10.png": PNG,
        "scans/2.png": PNG,
        "data/Z\u0307uraw.csv": "title,year\nNot a record,1900\n",
    }
    report = take(gateway, packed(write(tmp_path / "p", files), form))
    assert (report.status, report.counts.added, report.warnings) == ("complete", 2, [])
    pages = {path: file.page for path, file in latest_files(gateway).items()}
    assert pages == {"scans/2.png": 1, "scans/10.png": 2, "Data/Żuraw.CSV": 0, "t.pdf": 0}


def test_the_command_counts_public_files(tmp_path):
    place = write(
        tmp_path / "p", simple_archive("a.txt\nl.txt\tbundle:LICENSE", **{"l.txt": "terms"})
    )

    def run(*options):
        arguments = ["--home", str(tmp_path / "home"), "import", str(place), *options]
        return CliRunner().invoke(main, arguments).stdout

    assert "files:" not in run("--no-files")
    assert "2 files: 1 public, 1 closed" in run("--dry-run")
    assert json.loads(run("--json"))["files"] == {"stored": 2, "public": 1, "closed": 1}


def test_a_closed_files_name_is_not_in_the_public_original(gateway, client, tmp_path):
    for number, files in enumerate([row("private"), context(EVERYBODY, "false")]):
        take(gateway, write(tmp_path / str(number), files))
    for stored in holders(gateway):
        answer = client.get(f"/record/{stored.id}/original")
        assert b"Tides" in answer.data
        assert b"a.txt" not in answer.data


def test_a_zip_is_previewed_and_imported_in_the_workbench(gateway, librarian, tmp_path):
    zipped = Path(packed(write(tmp_path / "p", row("public")), "zip"))
    page = upload(librarian, zipped.read_bytes(), "p.zip")
    assert "Files that everybody may read: 1." in page.text
    assert holders(gateway) == []
    assert page.press("Import these records").tally == {"Added": 1}
    assert list(latest_files(gateway)) == ["a.txt"]
