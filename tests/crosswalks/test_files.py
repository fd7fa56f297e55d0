import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile
from hashlib import sha256

import pytest

from crosswalks.files import read_items, source_size
from crosswalks.readers import READER_NAMES, ReadError, archives, reader_for
from crosswalks.readers.streams import stream_of
from tests.crosswalks.formats.xml.samples import (
    CROSSWALK,
    collection,
    dc,
    texts,
    titles_in,
    titles_of,
)


def document(*titles):
    return collection(*map(dc, titles)).encode()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(f"./{name}")
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


@pytest.fixture(params=["folder", "zip", "tar"])
def holding(request, tmp_path):
    """Makes a folder or an archive of some files."""

    def make(files):
        path = tmp_path / "brought"
        if request.param != "folder":
            path.write_bytes((zipped if request.param == "zip" else tarred)(files))
            return path
        for name, data in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(data)
        return path

    return make


@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"a": gzip.compress(data)}),
    ],
)
def test_packing_is_told_by_content_in_files_and_pipes(pack, tmp_path, monkeypatch):
    data = pack(document("Emma"))
    (path := tmp_path / "wrong.mrc").write_bytes(data)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream_of([data])))
    assert titles_of(read_items(path)) == titles_of(read_items("-")) == ["Emma"]


def test_files_come_in_natural_order_without_litter(holding):
    litter = dict.fromkeys(
        [".DS_Store", "__MACOSX/._a", "Thumbs.db", ".git/x", "~$a.xlsx"], b"\0\1"
    )
    pages = {name: document(name) for name in ("page10.xml", "page2.xml", "More/a.xml")}
    assert titles_of(read_items(holding(litter | pages))) == [
        "More/a.xml",
        "page2.xml",
        "page10.xml",
    ]


def test_reading_goes_on_after_an_unreadable_file(holding):
    errors, notes, read = [], [], []
    files = {
        "a": document("Emma"),
        "b": b"\0\1\2",
        "c": b"",
        "README.md": b"x",
        "d": document("Kim"),
    }
    path = holding(files)
    items = read_items(path, on_error=errors.append, notify=notes.append, progress=read.append)
    assert titles_of(items) == ["Emma", "Kim"]
    assert len(errors) == 1 and "brought/b is in no format" in str(errors[0])
    assert "README.md" in notes[0] and "c is empty" in notes[1]
    assert sum(read) == source_size(path)
    with pytest.raises(ReadError, match="brought/b"):
        list(read_items(path))


def test_a_simple_archive_item_is_one_record_and_its_content_is_passed_over(holding):
    field = (
        '<dublin_core schema="{}"><dcvalue element="{}" qualifier="none">{}</dcvalue></dublin_core>'
    )
    notes = []
    files = {
        "item_1/dublin_core.xml": field.format("dc", "title", "Emma").encode(),
        "item_1/metadata_dcterms.xml": field.format("dcterms", "issued", "1815").encode(),
        "item_1/contents": b"data.xml",
        "item_1/data.xml": document("Not a record"),
        "item_2/dublin_core.xml": field.format("dc", "title", "Kim").encode(),
    }
    items = list(read_items(holding(files), notify=notes.append))
    assert titles_of(items) == ["Emma", "Kim"]
    assert texts(CROSSWALK.apply(items[0]).record, "issued") == ["1815"]
    assert "item_1/contents, " in notes[0] and "item_1/data.xml" in notes[0]


def test_a_cut_off_archive_keeps_the_records_before_the_cut():
    titles = [sha256(bytes([number])).hexdigest() for number in range(200)]
    data = gzip.compress(document(*titles))
    errors = []
    found = titles_in(data[: len(data) // 2], on_error=errors.append)
    assert found[:80] == titles[:80]
    assert len(errors) == 1 and "damaged or cut off" in str(errors[0])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "is empty"),
        (b"%PDF-1.7 ...", "a PDF document"),
        (b"PK\x03\x04 and no more", "damaged or cut off"),
        (zipped({"[Content_Types].xml": "<a/>"}), "office document"),
        (zipped({}), "holds no files"),
    ],
)
def test_what_cannot_be_read_is_named(data, message):
    with pytest.raises(ReadError, match=message):
        titles_in(data)


def test_a_missing_file(tmp_path):
    with pytest.raises(ReadError, match="There is no file or folder"):
        list(read_items(tmp_path / "absent.mrc"))


def test_nesting_is_limited():
    data = document("Emma")
    for _ in range(archives.MAX_NESTING):
        data = gzip.compress(data)
    assert titles_in(data) == ["Emma"]
    with pytest.raises(ReadError, match="levels deep"):
        titles_in(zipped({"a": data}))


def test_expansion_is_limited_for_the_archive_as_a_whole(monkeypatch):
    monkeypatch.setattr(archives, "FREE_BYTES", 100_000)
    padded = gzip.compress(b"<records>" + b" " * 1_000_000 + b"</records>")
    errors = []
    assert titles_in(zipped(dict.fromkeys("abcde", padded)), on_error=errors.append) == []
    assert len(errors) == 1 and "500 times" in str(errors[0])


def test_format_names():
    assert [reader_for(name).name for name in READER_NAMES] == list(READER_NAMES)
    assert titles_in(document("Emma"), format="oai_dc") == ["Emma"]
    with pytest.raises(ReadError, match="Did you mean 'turtle'"):
        read_items("anything", format="turtel")
