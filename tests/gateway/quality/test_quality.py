import csv
import io
import json

import pytest

from gateway.model.audience import Audience
from gateway.quality import findings, reports
from gateway.quality.findings import all_findings, findings_page
from gateway.quality.mojibake import garbled_at
from gateway.quality.reports import EVERYONE, is_current, kept_report, make_report
from schemas import Header, Item, Original, clean_text
from tests.gateway.editing.conftest import edit
from tests.gateway.stocking import deletion, item, qdc, stock


def misread(text, written, read):
    return clean_text(text.encode(written).decode(read, "ignore"))


@pytest.mark.parametrize(
    "text",
    [
        misread("Les Misérables", "utf-8", "cp1252"),
        misread("Żółć i łąka", "utf-8", "cp1250"),
        misread("Война и мир", "utf-8", "cp1251"),
        misread("Война и мир", "utf-8", "cp1252"),
        misread("Преступление", "cp1251", "cp1252"),
        misread("Wrocław", "cp1250", "cp1252"),
        misread("红楼梦研究", "utf-8", "cp1252"),
        misread("Alice’s Adventures", "utf-8", "cp1252"),
        *("Dvo\ufffdák", "Come?die humaine", "Pride &amp; Prejudice", "<p>An abstract</p>"),
    ],
)
def test_damaged_text_is_noticed(text):
    assert garbled_at(text) is not None


@pytest.mark.parametrize(
    "text",
    [
        *("PÓŁNOC I POŁUDNIE", "SÃO JOÃO", "Příliš žluťoučký kůň", "Рівне: історія", "红楼梦"),
        *("Où? À l'été", "Quo vadis?", "https://example.org/a?b=c&d", "R&D; 5 m³ < x", "Þjóðsögur"),
    ],
)
def test_sound_text_is_not(text):
    assert garbled_at(text) is None


def with_shelfmark(key, **roles):
    data = qdc(**roles).replace(b"</qualifieddc>", b"<shelfmark>A 1</shelfmark></qualifieddc>")
    return Item(Original("xml", data), key, Header(key))


@pytest.fixture
def mixed(gateway):
    return stock(
        gateway,
        item("sound", title="Lalka", issued="1890", identifier="https://example.org/1"),
        item("odd", title="=1+1", date="@someday", language="gibberish"),
        with_shelfmark("garbled", creator="MisÃ©rable"),
        deletion("gone"),
        index=False,
    )


def test_each_figure_counts_the_records_that_it_leads_to(gateway, mixed):
    sound, odd, garbled, _ = mixed
    report = make_report(gateway, "local")
    behind = {
        figure.key: [each.record.id for each in all_findings(gateway, "local", figure.key)]
        for figure in report.figures
    }
    assert {f.key: f.records for f in report.figures} == {k: len(v) for k, v in behind.items()}
    assert report.records == 3
    assert behind["unreadable-date"] == behind["unreadable-language"] == [odd]
    assert behind["no-link"] == behind["missing:issued"] == [odd, garbled]
    assert behind["garbled"] == behind["missing:title"] == behind["missing:date"] == [garbled]
    assert behind["missing:creator"] == [sound, odd]
    assert [(f.subject, f.example) for f in report.unmapped] == [("shelfmark", "A 1")]
    assert "missing:abstract" not in behind


def test_pages_of_a_figure_follow_what_was_mended_since(gateway, monkeypatch):
    monkeypatch.setattr(reports, "_FIRST", 4)
    monkeypatch.setattr(findings, "_PAGE", 2)
    monkeypatch.setattr(findings, "_LOOKED_AT", 3)
    dates = ["never" if n % 2 or n < 3 else "1900" for n in range(16)]
    ids = stock(gateway, *(item(str(n), date=date) for n, date in enumerate(dates)))
    report = make_report(gateway, "local", keep=True)
    assert is_current(gateway, report)
    edit(gateway, ids[0], date="1901")
    edit(gateway, ids[1], title="Still undated")
    assert not is_current(gateway, kept_report(gateway, "local"))
    listed, after = [], 0
    while after is not None:
        found, after = findings_page(gateway, "local", report.faults[0], EVERYONE, after)
        listed += [each.record.id for each in found]
    assert listed == [ids[2], *ids[3::2], ids[1]]


def test_unmapped_fields_of_a_large_source_are_sampled(gateway, monkeypatch):
    monkeypatch.setattr(reports, "SAMPLE", 10)
    stock(gateway, *(with_shelfmark(str(n), title="T") for n in range(40)), index=False)
    (sampled,) = make_report(gateway, "local").unmapped
    assert 0 < sampled.records == sampled.of < 20
    first = findings_page(gateway, "local", sampled, EVERYONE)
    assert (len(first.findings), first.next) == (sampled.records, 0)
    assert len(findings_page(gateway, "local", sampled, EVERYONE, 0).findings) == 40
    assert make_report(gateway, "local", thorough=True).unmapped[0].records == 40


def test_a_report_is_kept_for_its_own_audience(gateway, lalka, secret):
    outsider = Audience(frozenset({"vault"}))
    assert make_report(gateway, "local", keep=True).records == 2
    assert kept_report(gateway, "local", outsider) is None
    assert make_report(gateway, "local", outsider).figure("unreadable-date").records == 0


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout_bytes.decode("utf-8-sig"))))


def test_the_command(cli, mixed):
    assert "local: 3 records" in cli("report").stdout
    figures = json.loads(cli("report", "local", "--json").stdout)["figures"]
    assert figures[0] == {"figure": "unreadable-date", "records": 1, "of": 3, "example": "@someday"}
    first = table(cli("report", "--csv"))[0]
    assert (first["percent"], first["example"]) == ("33.3", "'@someday")
    assert table(cli("report", "--records", "unreadable-date", "--csv")) == [
        {"id": mixed[1], "identifier": "odd", "title": "'=1+1", "found": "'@someday"}
    ]
    assert "Did you mean 'garbled'?" in cli("report", "--records", "garble", status=1).stderr
    assert "Did you mean 'local'?" in cli("report", "locl", status=1).stderr
