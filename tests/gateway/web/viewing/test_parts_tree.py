import json
import random

from gateway.ingest.importing import Inputs, import_files
from gateway.store.stored import public_id
from gateway.web.viewing import parts_tree
from tests.gateway.web.site.library import Page


def journal(gateway, tmp_path, *parts, **own):
    rows = [{"title": "Notes", "type": "Journal", **own}, *parts]
    random.Random(1).shuffle(rows)
    path = tmp_path / "journal.jsonl"
    path.write_text("".join(json.dumps({"id": row["title"], **row}) + "\n" for row in rows))
    import_files(gateway, Inputs([path]), source="local")
    return f"/record/{public_id('local', 'Notes')}"


def article(title, date, whole="Notes", **details):
    return {"title": title, "type": "Article", "date": date, "isPartOf": whole, **details}


def outline(client, url):
    return Page(client, url).texts("#parts :is(summary, .tally) bdi")


def test_articles_that_name_only_the_journal_get_years_and_issues(gateway, client, tmp_path):
    url = journal(
        gateway,
        tmp_path,
        article("Z", "1921", volume="1", issue="2", pages="9-10"),
        article("A", "1921", volume="1", issue="2", pages="11-20"),
        article("M", "1921", volume="1", issue="10", pages="1"),
        article("B", "1922", volume="2", issue="1"),
        article("Undated", ""),
    )
    assert outline(client, url) == [
        *("1921", "Volume 1, No. 2", "Z", "A", "Volume 1, No. 10", "M"),
        *("1922", "Volume 2, No. 1", "B", "Undated"),
    ]


def test_each_part_stands_once_beneath_its_nearest_whole(gateway, client, tmp_path, monkeypatch):
    url = journal(
        gateway,
        tmp_path,
        {"title": "Issue 10", "date": "1921", "isPartOf": "Notes"},
        {"title": "Issue 9", "date": "1921", "isPartOf": "Notes"},
        article("Both", "1921", ["Notes", "Issue 10"]),
        article("One", "1921", "Issue 9"),
        isPartOf="Issue 9",
    )
    assert outline(client, url) == ["Issue 9", "One", "Issue 10", "Both"]
    monkeypatch.setattr(parts_tree, "PARTS_AT_ONCE", 2)
    later = Page(client, url).link("Later parts")
    assert {*outline(client, url), *outline(client, url + later)} >= {"Issue 9", "Issue 10", "Both"}


def test_listed_parts_keep_their_order(gateway, client, tmp_path):
    parts = [{"title": title} for title in ("A", "B", "C")]
    url = journal(gateway, tmp_path, *parts, hasPart=["C", "A", "B"])
    assert outline(client, url) == ["C", "A", "B"]
