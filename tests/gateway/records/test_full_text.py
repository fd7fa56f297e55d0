"""However a file arrives, its text becomes searchable, once."""

import shutil

import pytest
from PIL import Image, ImageDraw, ImageFont

from gateway import Gateway
from gateway.derivatives.model import DerivativeError
from gateway.derivatives.pages import page_words
from gateway.jobs.runner import run_waiting_jobs
from gateway.operations.backup import back_up
from gateway.operations.restore import restore
from gateway.records.file_access import publish_edition, withdraw_edition
from gateway.records.file_erasure import erase_files
from gateway.records.full_text import follow_files, make_searchable, read_scans, recover_text
from gateway.records.new_files import NewFile
from gateway.records.sync import catch_up
from gateway.search import Search
from gateway.web import create_app
from tests.gateway.depositing import add
from tests.gateway.derivatives.making import alto, encoded, holding, needs, pdf, picture, texts
from tests.gateway.stocking import on_both_databases


def total(gateway, query):
    catch_up(gateway)
    return gateway.index.search(Search(query, facets=())).total


def scan(text):
    image = Image.new("L", (900, 200), "white")
    ImageDraw.Draw(image).text((50, 70), text, font=ImageFont.load_default(48))
    return encoded(image)


def test_file_add_returns_with_the_text_searchable_unless_later(gateway, cli, tmp_path):
    key = holding(gateway)
    for word in ("walrus", "narwhal"):
        (tmp_path / f"{word}.pdf").write_bytes(pdf(word))
    cli("file", "add", key, tmp_path / "walrus.pdf")
    cli("file", "add", key, tmp_path / "narwhal.pdf", "--later")
    assert (total(gateway, "walrus"), total(gateway, "narwhal")) == (1, 0)
    cli("derive")
    assert total(gateway, "narwhal") == 1
    (tmp_path / "bad.pdf").write_bytes(b"%PDF-1.4\n")
    assert "bad.pdf is kept" in cli("file", "add", key, tmp_path / "bad.pdf").output
    assert "It is damaged." in cli("derive", key, "--again", status=3).output


@on_both_databases
def test_the_background_follows_every_change_and_then_rests(gateway):
    key = holding(gateway, ("a.pdf", pdf("walrus")))
    twin = holding(gateway, ("b.pdf", pdf("walrus")), key="2")
    version = gateway.store.records.get(key).version
    texts(gateway, twin)  # A reader has the file read before the background comes to it.
    follow_files(gateway)
    assert total(gateway, "walrus") == 2
    state = gateway.store.changes.state()
    follow_files(gateway)
    make_searchable(gateway)
    assert gateway.store.changes.state().change == state.change
    assert gateway.store.records.get(key).version == version

    add(gateway, key, "a.pdf", pdf("narwhal"), state="draft")
    follow_files(gateway)
    assert (total(gateway, "walrus"), total(gateway, "narwhal")) == (2, 0)
    publish_edition(gateway, key)
    assert (total(gateway, "walrus"), total(gateway, "narwhal")) == (1, 1)
    withdraw_edition(gateway, key)
    assert (total(gateway, "walrus"), total(gateway, "narwhal")) == (2, 0)


def test_records_without_files_leave_nothing(gateway):
    holding(gateway)
    follow_files(gateway)
    assert make_searchable(gateway) == []
    assert not (gateway.home / "assets").exists()


def test_text_comes_back_after_a_restore_and_goes_with_an_erasure(gateway, tmp_path):
    key = holding(gateway, ("a.pdf", pdf("walrus")))
    follow_files(gateway)
    back_up(gateway, tmp_path / "backup")
    restore(tmp_path / "backup", tmp_path / "new")
    with Gateway(tmp_path / "new") as restored:
        follow_files(restored)
        assert total(restored, "walrus") == 1
    erase_files(gateway, key, ["a.pdf"])
    kept = (path.read_bytes() for path in gateway.home.rglob("*") if path.is_file())
    assert not any(b"walrus" in data for data in kept)


def test_a_lost_asset_does_not_hold_up_the_others(gateway):
    holding(gateway, ("a.pdf", pdf("walrus")))
    shutil.rmtree(gateway.home / "assets" / "sha256")
    holding(gateway, ("b.pdf", pdf("narwhal")), key="2")
    follow_files(gateway)
    assert total(gateway, "narwhal") == 1
    assert "is missing" in make_searchable(gateway)[0].reason


def test_descriptions_are_indexed_while_storage_fails_and_the_text_follows(gateway):
    key = holding(gateway, ("a.pdf", pdf("walrus")))
    follow_files(gateway)
    assets = gateway.home / "assets"
    away = assets.rename(gateway.home / "away")
    assets.touch()
    holding(gateway, key="2", title="Tides")
    assert [total(gateway, word) for word in ("atlas", "tides", "walrus")] == [1, 1, 0]
    client = create_app(gateway).test_client()
    pages = "/", "/search?q=atlas", f"/record/{key}", "/oai?verb=ListRecords&metadataPrefix=oai_dc"
    assert [client.get(each).status_code for each in pages] == [200] * len(pages)
    assets.unlink()
    away.rename(assets)
    recover_text(gateway)
    assert total(gateway, "walrus") == 1
    state = gateway.store.changes.state()
    recover_text(gateway)
    assert gateway.store.changes.state().change == state.change


def test_a_limit_is_named_on_the_page_and_raising_it_is_enough(make_gateway):
    strict = make_gateway(derivative_pixels=100, ocr=False)
    key = holding(strict, ("large.png", picture()))
    follow_files(strict)
    client = create_app(strict).test_client()
    assert (
        "large.png could not be read in full. It has 60 by 40" in client.get(f"/record/{key}").text
    )
    assert client.get(f"/record/{key}/thumbnail").status_code == 404
    with Gateway(strict.home, derivative_pixels=10_000) as lenient:
        follow_files(lenient)
    assert "could not be read" not in client.get(f"/record/{key}").text


def test_the_page_says_what_to_install(make_gateway, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    gateway = make_gateway(derivative_seconds=77)  # Its workers are then new, and have this PATH.
    key = holding(gateway, ("a.djvu", b"AT&TFORM\0\0\0\x04DJVU"), ("b.png", picture()))
    follow_files(gateway)
    page = create_app(gateway).test_client().get(f"/record/{key}").text
    assert "Install the package djvulibre-bin" in page and "tesseract-ocr" in page
    assert gateway.store.jobs.open() == []


@needs("tesseract")
def test_one_job_reads_the_scans_that_came_without_text(gateway):
    key = holding(gateway, ("1.png", scan("The walrus slept")), language="eng")
    make_searchable(gateway)
    holding(gateway, ("1.png", scan("unread")), NewFile("1.xml", alto("given"), use="ocr"), key="2")
    holding(gateway, ("dot.png", picture(size=(9, 9))), key="3")
    follow_files(gateway)
    [job] = gateway.store.jobs.open()
    assert total(gateway, "walrus") == 0
    run_waiting_jobs(gateway)
    assert gateway.store.jobs.find(job.id).result == {"pages": 2}
    assert [total(gateway, word) for word in ("walrus", "given", "unread")] == [1, 1, 0]
    first = page_words(gateway, texts(gateway, key)[0])[0]
    assert first.text == "The" and abs(first.x - 50) < 10
    follow_files(gateway)
    assert gateway.store.jobs.open() == []


@needs("tesseract")
def test_a_language_that_is_missing_is_named(make_gateway):
    gateway = make_gateway(ocr_languages="eng+xx_old")
    holding(gateway, ("1.png", picture()))
    make_searchable(gateway)
    with pytest.raises(DerivativeError, match="Install tesseract-ocr-xx-old"):
        read_scans(gateway)
