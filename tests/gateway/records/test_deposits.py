import hashlib
import io
import json

import pytest

from gateway.assets.errors import AssetError, ChecksumError
from gateway.catalogue.editions import current_edition
from gateway.model.audience import Access
from gateway.records.deposits import deposit
from gateway.records.errors import ConflictError, EditError
from gateway.records.file_access import publish_edition, set_file_access, withdraw_edition
from gateway.records.new_files import NewFile, clean_path, receive
from tests.gateway.depositing import FAR, PDF, PNG, add, holdings, new_record
from tests.gateway.stocking import item, on_both_databases, stock


@on_both_databases
def test_each_change_makes_an_edition_that_shares_the_rest(gateway):
    key = new_record(gateway)
    first = add(gateway, key, "book.pdf")
    assert (first.edition.main.media_type, first.edition.main.pronom) == (
        "application/pdf",
        "fmt/18",
    )
    assert not add(gateway, key, "book.pdf").changed
    add(gateway, key, "notes/a.txt", io.BytesIO(b"notes"))
    last = deposit(gateway, key, (), remove=["book.pdf"])
    assert holdings(gateway, key) == [
        (1, "published", ["book.pdf"]),
        (2, "published", ["book.pdf", "notes/a.txt"]),
        (3, "published", ["notes/a.txt"]),
    ]
    assert (last.record.version, last.edition.main.path) == (4, "notes/a.txt")
    assert len(list(gateway.store.files.assets())) == 2
    stock(gateway, item("1", title="A new description"))
    assert len(holdings(gateway, key)) == 3
    with pytest.raises(ConflictError):
        deposit(gateway, key, [NewFile("b", b"b")], version=4)


def test_a_draft_is_amended_and_never_published_in_passing(gateway):
    key = new_record(gateway)
    add(gateway, key, "a")
    add(gateway, key, "b", state="draft")
    add(gateway, key, "c", state="draft")
    add(gateway, key, "d")
    assert holdings(gateway, key)[1:] == [
        (2, "draft", ["a", "b", "c"]),
        (3, "published", ["a", "d"]),
    ]
    assert publish_edition(gateway, key).number == 4
    withdraw_edition(gateway, key)
    assert current_edition(gateway.store.records.get(key)).number == 3


def test_files_that_wait_for_a_date_go_on_waiting_in_the_next_edition(gateway):
    key = new_record(gateway)
    add(gateway, key, "a")
    add(gateway, key, "b", b"b", state="draft")
    publish_edition(gateway, key, since=FAR)
    files = add(gateway, key, "c", b"c").files
    assert [(each.path, each.embargo) for each in files] == [("a", 0), ("b", FAR), ("c", 0)]


def test_closing_reaches_replaced_files_and_opening_does_not(gateway, client):
    key = new_record(gateway)
    add(gateway, key, "a.txt", b"with a home address")
    add(gateway, key, "a.txt", b"without")
    urls = [f"/record/{key}/editions/{number}/files/a.txt" for number in (1, 2)]
    set_file_access(gateway, key, ["a.txt"], access=Access.PRIVATE)
    assert [client.head(url).status_code for url in urls] == [404, 404]
    set_file_access(gateway, key, access=Access.PUBLIC)
    assert [client.head(url).status_code for url in urls] == [404, 200]
    set_file_access(gateway, key, embargo=FAR)
    assert add(gateway, key, "a.txt", b"a third").edition.main.embargo == FAR


@pytest.mark.parametrize(
    ("declared", "problem"),
    [
        ({"checksums": {"MD5": "0" * 32}}, "md5 checksum"),
        ({"checksums": {"tiger": "0"}}, "cannot be checked"),
        ({"size": 3}, "3 were declared"),
    ],
)
def test_a_file_that_is_not_as_declared_is_not_kept(gateway, declared, problem):
    key = new_record(gateway)
    with pytest.raises(ChecksumError, match=problem):
        add(gateway, key, "book.pdf", **declared)
    assert holdings(gateway, key) == []
    assert [each for each in (gateway.home / "assets").rglob("*") if each.is_file()] == []
    assert add(
        gateway, key, "a", checksums={"SHA-1": hashlib.sha1(PDF).hexdigest().upper()}
    ).changed


def test_editions_come_back_with_their_numbers_dates_and_states(gateway):
    key = new_record(gateway)
    file = receive(gateway, NewFile("a.pdf", PDF))
    exact = {"whole": True, "number": 3, "created": 10, "published": 20, "state": "withdrawn"}
    edition = deposit(gateway, key, [file], **exact).edition
    assert (edition.number, edition.created, edition.published) == (3, 10, 20)
    assert not deposit(gateway, key, [file], **exact).changed
    with pytest.raises(EditError, match="with other files"):
        deposit(gateway, key, [NewFile("b", b"b")], **exact)


def test_bytes_that_were_collected_meanwhile_get_no_row(gateway):
    key = new_record(gateway)
    file = receive(gateway, NewFile("a.pdf", PDF))
    gateway.assets.remove(file.sha256)
    with pytest.raises(AssetError, match="again"):
        deposit(gateway, key, [file])
    assert holdings(gateway, key) == []


@pytest.mark.parametrize(
    "path",
    ["", "..", "a/../../b", "/etc/x", "C:\\x", "a\nb", "a\udcff", "x" * 256, "a\u202efdp.exe"],
)
def test_an_unfit_path_is_refused(path):
    with pytest.raises(EditError):
        clean_path(path)


@pytest.mark.parametrize(
    ("name", "content", "media_type"),
    [
        ("misnamed.txt", PDF, "application/pdf"),
        ("no suffix", PNG, "image/png"),
        ("table.csv", b"a,b\n1,2\n", "text/csv"),
        ("part.html", b"<p>A fragment</p>", "text/html"),
        ("broken.pdf", bytes(range(256)), "application/octet-stream"),
        ("empty.pdf", b"", "application/octet-stream"),
    ],
)
def test_the_media_type_is_told_from_the_content(gateway, name, content, media_type):
    assert receive(gateway, NewFile(name, content)).media_type == media_type


def test_the_commands(gateway, cli, tmp_path):
    key, scans = new_record(gateway), tmp_path / "scans"
    scans.mkdir()
    for name in ("10.png", "2.png", ".DS_Store"):
        (scans / name).write_bytes(PNG + name.encode())
    (tmp_path / "10.xml").write_text("<alto/>")
    (scans / "outside.xml").symlink_to(tmp_path / "10.xml")
    assert (
        "public: 0"
        in cli("file", "add", key, scans, "https://example.org/a%20b.pdf", "--draft").stderr
    )
    cli("file", "add", key, tmp_path / "10.xml", "--use", "ocr", "--draft")
    cli("edition", "publish", key)
    listed = json.loads(cli("file", "list", key, "--json").stdout)
    pages = [(each["path"], each["page"]) for each in listed]
    assert pages == [("2.png", 1), ("10.png", 2), ("a b.pdf", None), ("10.xml", 2)]
    assert cli("file", "get", key, "10.png").stdout_bytes == PNG + b"10.png"
    cli("file", "access", key, "2.png", "--to", "restricted", "--embargo", "2090-01-01")
    assert "2090-01-01" in cli("file", "list", key).stdout
    cli("file", "remove", key, "2.png")
    assert "edition 1" in cli("edition", "withdraw", key).stderr
    assert "withdrawn" in cli("edition", "list", key).stdout
    assert "no file or folder" in cli("file", "add", key, tmp_path / "none", status=1).stderr
    assert "not a date" in cli("file", "add", key, scans, "--embargo", "soon", status=1).stderr
    manifest = json.loads((gateway.home / f"assets/records/{key[:2]}/{key}.json").read_text())
    assert [each["state"] for each in manifest["editions"]] == ["published", "withdrawn"]
